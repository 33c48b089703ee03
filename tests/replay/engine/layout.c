#include "replay/engine/layout.h"

#include "common/random.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* Each event has one position, on its rank and in order, and each is the child of its parent once.
 */
static void check_layout(const rw_graph *graph, uint32_t ranks) {
    rw_mapping mapping = rw_test_block_mapping(graph->lps, ranks);
    rw_layout layout;
    cr_assert(rw_layout_build(&layout, graph, &mapping, (rw_grouping){0}, &(rw_error){0}));
    uint32_t seen = layout.root_count, placed = 0;
    rw_vtime lookahead = INFINITY;
    bool sound = true;
    for (uint32_t rank = 0; rank < ranks; rank++)
        for (uint32_t position = layout.first_position[rank];
             position + 1 < layout.first_position[rank + 1]; position++, placed++) {
            const rw_node *node = &layout.nodes[position];
            uint32_t previous = node->event;
            sound &= node->event < node[1].event && rw_rank_at(&layout, position) == rank &&
                     mapping.lp_rank[graph->lp[node->event]] == rank;
            sound &= rw_group_at(&layout, position) == layout.lp_group[graph->lp[node->event]];
            rw_children children = rw_children_of(&layout, node);
            for (uint32_t child; (child = rw_next_child(&children)); seen++) {
                const uint32_t event = layout.nodes[child].event;
                sound &= graph->parent[event] == node->event && event > previous;
                previous = event;
                if (mapping.lp_rank[graph->lp[event]] != rank)
                    lookahead = fmin(lookahead, graph->vtime[event] - graph->vtime[node->event]);
            }
        }
    for (uint32_t i = 0; i < layout.root_count; i++)
        sound &= graph->parent[layout.nodes[layout.roots[i]].event] == RW_NO_INDEX;
    cr_expect(sound && seen == graph->count && placed == graph->count);
    cr_expect_eq(layout.lookahead, lookahead);
    rw_layout_free(&layout);
    rw_mapping_free(&mapping);
}

Test(layout, holds_the_whole_graph) {
    for (uint64_t seed = 0; seed < 30; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 9000);
        check_layout(&graph, 1 + seed % 14);
        rw_graph_free(&graph);
    }
}

Test(layout, threads_find_children_in_each_others_parts) {
    rw_graph graph = rw_test_phold_graph(500, 0.5, 450000);
    rw_random random = rw_random_seed(1, 0);
    for (uint32_t e = 1; e < graph.count; e += 1 + rw_random_below(&random, 5))
        graph.parent[e] = rw_random_below(&random, e);
    omp_set_num_threads(3);
    check_layout(&graph, 37);
    rw_graph_free(&graph);
}
