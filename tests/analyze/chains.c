#include "analyze/parallelism/chains.h"
#include "analyze/parallelism/parallelism.h"

#include "tests/support/graphs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NONE RW_NO_INDEX

/* LP 0 has a; b and c from a; d from c; e from LP 1, sent early; and f from e. */
Test(chains, a_small_graph) {
    const rw_graph graph = {7,
                            2,
                            (rw_vtime[]){0, 1, 2, 3, 4, 5, 6},
                            (uint32_t[]){0, 1, 0, 0, 0, 0, 0},
                            (uint32_t[]){NONE, NONE, 0, 0, 3, 1, 5},
                            .wall_ns = NULL};
    const uint64_t expected[RW_CHAIN_KINDS][RW_CHAIN_LENGTHS] = {
        [RW_LOCAL_CHAIN] = {4, 1},        /* a, bc, d, f, and LP 1's */
        [RW_LINKED_CHAIN] = {2, 0, 0, 1}, /* abcd, f */
        [RW_GLOBAL_CHAIN] = {3, 2}};      /* a, bc, de, f */
    rw_event_chains chains;
    cr_assert(rw_event_chains_find(&chains, &graph, &(rw_error){0}));
    cr_expect_arr_eq(chains.count, expected, sizeof expected);
    cr_expect_eq(chains.mean_length[RW_LINKED_CHAIN], 2);
}

typedef struct {
    rw_vtime sent, received;
    bool own;
} arrival;

/* From an LP's own list, by the definitions of desMetrics. */
static void count_plainly(const arrival *at, size_t count, int kind, uint64_t *lengths) {
    for (size_t i = 0, j; i < count; i = j) {
        j = i + 1;
        if (kind != RW_GLOBAL_CHAIN && !at[i].own)
            continue;
        while (j < count && (kind == RW_GLOBAL_CHAIN || at[j].own) &&
               (kind == RW_LINKED_CHAIN ? at[j].sent <= at[j - 1].received
                                        : at[j].sent < at[i].received))
            j++;
        lengths[j - i < RW_CHAIN_LENGTHS ? j - i - 1 : RW_CHAIN_LENGTHS - 1]++;
    }
}

Test(chains, agree_with_a_walk_over_each_lp) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 600);
        arrival *list = calloc(graph.count, sizeof *list);
        uint64_t expected[RW_CHAIN_KINDS][RW_CHAIN_LENGTHS] = {0};
        for (uint32_t lp = 0; lp < graph.lps; lp++) {
            size_t count = 0;
            for (uint32_t e = 0, parent; e < graph.count; e++)
                if (parent = graph.parent[e], graph.lp[e] == lp)
                    list[count++] =
                        (arrival){parent == NONE ? -INFINITY : graph.vtime[parent], graph.vtime[e],
                                  parent == NONE || graph.lp[parent] == lp};
            for (int kind = 0; kind < RW_CHAIN_KINDS; kind++)
                count_plainly(list, count, kind, expected[kind]);
        }
        rw_event_chains chains;
        cr_assert(rw_event_chains_find(&chains, &graph, &(rw_error){0}));
        cr_expect_arr_eq(chains.count, expected, sizeof expected, "seed %lu", seed);
        free(list);
        rw_graph_free(&graph);
    }
}

Test(course, one_late_event_does_not_crowd_the_others_into_one_stretch) {
    rw_graph graph = rw_test_phold_graph(16, 0.5, 20000);
    graph.vtime[graph.count - 1] = 1e12;
    rw_parallelism result;
    cr_assert(rw_parallelism_make(&result, &graph, &(rw_error){0}));
    cr_assert_eq(result.slice_count, RW_MAX_SLICES);
    for (size_t i = 0; i < result.slice_count; i++)
        cr_expect_eq(result.slices[i].events, graph.count / RW_MAX_SLICES);
    cr_expect_eq(result.slices[RW_MAX_SLICES - 1].to, 1e12);
    rw_parallelism_free(&result);
    rw_graph_free(&graph);
}
