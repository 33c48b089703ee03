#include "replay/search/sample.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

static double remote_share(const rw_graph *graph) {
    double crossing = 0;
    for (uint32_t e = 0; e < graph->count; e++)
        crossing += graph->parent[e] != RW_NO_INDEX && graph->lp[graph->parent[e]] != graph->lp[e];
    return crossing / graph->count;
}

/* Each event's duration is its number, by which a sample's events are known again. */
Test(sample, is_a_graph_of_events_that_the_other_sample_lacks) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 500), samples[2];
        float *own = graph.wall_ns, *numbers = graph.wall_ns = calloc(graph.count, sizeof *numbers);
        bool *taken = calloc(graph.count, sizeof *taken);
        const rw_sampling sampling = {(uint32_t)fmin(1 + (double)(seed % 5), graph.count / 2.0), 0};
        for (uint32_t e = 0; e < graph.count; e++)
            numbers[e] = (float)e;
        for (int odd = 0; odd < 2; odd++) {
            rw_graph *sample = &samples[odd];
            cr_assert(
                rw_sample_take(sample, &graph, sampling, odd, 20 + (uint32_t)seed, &(rw_error){0}));
            for (uint32_t e = 0; e < sample->count; e++) {
                const uint32_t source = (uint32_t)sample->wall_ns[e], parent = sample->parent[e];
                cr_assert(!taken[source] && sample->lp[e] == graph.lp[source]);
                cr_assert(e == 0 || sample->vtime[e] >= sample->vtime[e - 1]);
                cr_assert(parent == RW_NO_INDEX ||
                          (parent < e && sample->lp[parent] == graph.lp[graph.parent[source]]));
                taken[source] = true;
            }
            rw_graph_free(sample);
        }
        graph.wall_ns = own;
        free(numbers);
        free(taken);
        rw_graph_free(&graph);
    }
}

Test(sample, keeps_the_traffic_and_does_not_grow_with_the_graph) {
    rw_graph small = rw_test_torus_graph(32, 250000), large = rw_test_torus_graph(32, 750000),
             sample;
    const rw_sampling sampling = rw_sampling_for(&large, 2);
    cr_assert_eq(sampling.events, rw_sampling_for(&small, 2).events);
    cr_assert(rw_sample_take(&sample, &large, sampling, true, sampling.events, &(rw_error){0}));
    cr_assert_leq(sample.count, sampling.events);
    cr_assert_float_eq(remote_share(&sample), remote_share(&large), 0.02);
    cr_assert_float_eq(rw_graph_mean_delay(&sample) / rw_graph_mean_delay(&large), 1, 0.15);
    rw_graph_free(&sample);
    rw_graph_free(&small);
    rw_graph_free(&large);
}
