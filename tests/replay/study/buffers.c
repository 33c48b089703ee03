#include "replay/study/buffers.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>

/* Looks at every event just before each runs. */
static uint64_t most_pending(const rw_graph *graph, const rw_mapping *mapping) {
    uint64_t most = 0;
    for (uint32_t now = 0; now < graph->count; now++) {
        for (uint32_t rank = 0; rank < mapping->ranks; rank++) {
            uint64_t pending = 0;
            for (uint32_t e = now; e < graph->count; e++)
                pending += mapping->lp_rank[graph->lp[e]] == rank &&
                           (graph->parent[e] == RW_NO_INDEX || graph->parent[e] < now);
            most = pending > most ? pending : most;
        }
    }
    return most;
}

Test(buffers, cover_the_pending_and_the_uncommitted_events_of_the_fullest_rank) {
    for (uint64_t seed = 0; seed < 80; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 150);
        rw_mapping mapping = rw_test_block_mapping(graph.lps, 1 + seed % 4);
        rw_platform platform = rw_preset(0);
        platform.setting.ranks = mapping.ranks;
        platform.model.event_buffers = 15.0 * (double)seed;
        const rw_study study = {&graph, &mapping, &platform, 1, .threads = 1};
        rw_estimate run = rw_baseline(&platform);
        rw_buffers buffers;
        rw_error error;
        cr_assert(rw_study_run(&study, &run, 1, &error) &&
                  rw_buffers_count(&buffers, &study, &run, &error));
        cr_assert_eq(buffers.pending, most_pending(&graph, &mapping), "seed %d", (int)seed);
        cr_assert_geq(run.median.rank_peak_uncommitted * mapping.ranks,
                      run.median.peak_uncommitted);
        cr_assert_geq(buffers.needed, buffers.pending + run.median.rank_peak_uncommitted);
        cr_assert_geq(buffers.extra + 15 * seed, buffers.needed);
        cr_assert_lt(buffers.extra + 15 * seed, buffers.needed + 1000);
        rw_mapping_free(&mapping);
        rw_graph_free(&graph);
    }
}
