#include "analyze/parallelism/parallelism.h"

#include "common/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

#define NONE RW_NO_INDEX

/* LP 0: a -> c -> e. LP 1: b, then d (sent by a), which takes long. LP 2: f (sent by b). */
Test(parallelism, a_small_graph) {
    const rw_graph graph = {6,
                            3,
                            (rw_vtime[]){0, 0, 1, 2, 3, 4},
                            (uint32_t[]){0, 1, 0, 1, 0, 2},
                            (uint32_t[]){NONE, NONE, 0, 0, 2, 1},
                            .wall_ns = (float[]){10, 20, 10, 100, 10, 10}};
    rw_parallelism result;
    rw_error error;
    cr_assert(rw_parallelism_make(&result, &graph, &error));
    cr_expect(result.critical_path == 3 && result.parallelism == 2);
    cr_expect_float_eq(result.critical_seconds, 120e-9, 1e-18);
    cr_expect_float_eq(result.speedup_bound, 160.0 / 120, 1e-12);
    cr_expect(result.lp_critical[0] == 0 && result.lp_critical[1] == 2);
    double bound = 0;
    cr_assert(rw_speedup_bound(&result, &(rw_mapping){3, 2, .lp_rank = (uint32_t[]){0, 0, 1}},
                               &bound, &error));
    cr_expect_float_eq(bound, 160.0 / 150, 1e-12);
    rw_parallelism_free(&result);

    rw_lp_channels channels;
    cr_assert(rw_lp_channels_find(&channels, &graph, 2, &error));
    cr_assert(channels.count == 2 && channels.zero_lookahead == 0);
    cr_expect(channels.items[0].destination == 1 && channels.items[0].lookahead == 2);
    cr_expect(channels.items[1].source == 1 && channels.items[1].lookahead == 4);
    free(channels.items);
}

enum { EVENTS = 400, LPS = 7 };

/* Every pair of events, with no memory of each LP's latest. */
static double plain_path(const rw_graph *graph, const float *cost, rw_vtime from, rw_vtime to) {
    double finish[EVENTS] = {0}, longest = 0;
    for (uint32_t i = 0; i < EVENTS; i++) {
        if (graph->vtime[i] < from || graph->vtime[i] >= to)
            continue;
        for (uint32_t j = 0; j < i; j++)
            if (graph->parent[i] == j || graph->lp[i] == graph->lp[j])
                finish[i] = fmax(finish[i], finish[j]);
        longest = fmax(longest, finish[i] += cost ? cost[i] : 1);
    }
    return longest;
}

static void check_channels(const rw_graph *graph) {
    rw_lp_channels channels;
    cr_assert(rw_lp_channels_find(&channels, graph, SIZE_MAX, &(rw_error){0}));
    for (const rw_lp_channel *at = channels.items; at < channels.items + channels.count; at++) {
        double least = INFINITY;
        uint32_t messages = 0;
        for (uint32_t i = 0; i < EVENTS; i++)
            if (graph->parent[i] != NONE && graph->lp[graph->parent[i]] == at->source &&
                graph->lp[i] == at->destination) {
                least = fmin(least, graph->vtime[i] - graph->vtime[graph->parent[i]]);
                messages++;
            }
        cr_expect(at->lookahead == least && at->messages == messages);
        cr_expect_eq(least == 0, (size_t)(at - channels.items) < channels.zero_lookahead);
    }
    free(channels.items);
}

Test(parallelism, agrees_with_brute_force_on_random_graphs) {
    for (uint64_t seed = 0; seed < 20; seed++) {
        rw_random random = rw_random_seed(seed, 1);
        rw_vtime vtime[EVENTS];
        uint32_t lp[EVENTS], parent[EVENTS], events = 0;
        float cost[EVENTS];
        for (uint32_t i = 0; i < EVENTS; i++) {
            vtime[i] = i ? vtime[i - 1] + rw_random_below(&random, 3) : 0;
            lp[i] = rw_random_below(&random, LPS);
            parent[i] = i < 10 ? NONE : i - 1 - rw_random_below(&random, 10);
            cost[i] = (float)rw_random_below(&random, 100);
        }
        const rw_graph graph = {EVENTS, LPS, vtime, lp, parent, .wall_ns = cost};
        rw_parallelism result;
        cr_assert(rw_parallelism_make(&result, &graph, &(rw_error){0}));
        cr_expect_eq(result.critical_path, plain_path(&graph, NULL, 0, INFINITY));
        cr_expect_eq(result.critical_work, plain_path(&graph, cost, 0, INFINITY));
        cr_expect_gt(result.slice_count, 1);
        for (size_t i = 0; i < result.slice_count; i++) {
            const rw_slice *slice = &result.slices[i];
            const rw_vtime to = i + 1 < result.slice_count ? slice->to : INFINITY;
            cr_expect_eq(slice->critical_path, plain_path(&graph, NULL, slice->from, to));
            events += slice->events;
        }
        cr_expect_eq(events, EVENTS);
        check_channels(&graph);
        rw_parallelism_free(&result);
    }
}

Test(parallelism, the_bound_in_words_leaves_out_a_descheduled_event) {
    rw_vtime vtime[EVENTS];
    uint32_t lp[EVENTS], parent[EVENTS];
    float cost[EVENTS];
    for (uint32_t i = 0; i < EVENTS; i++) {
        vtime[i] = i;
        lp[i] = i % 2;
        parent[i] = NONE;
        cost[i] = 100;
    }
    const rw_graph graph = {EVENTS, 2, vtime, lp, parent, .wall_ns = cost};
    for (int descheduled = 0; descheduled < 2; descheduled++) {
        cost[3] = descheduled ? 4e6F : 100;
        rw_parallelism result;
        char text[RW_BOUND_TEXT];
        cr_assert(rw_parallelism_make(&result, &graph, &(rw_error){0}));
        cr_expect_float_eq(result.speedup_bound, descheduled ? 1 : 2, 0.05);
        cr_expect_float_eq(rw_parallelism_say(&result, text), 2, 0.05, "%s", text);
        rw_parallelism_free(&result);
    }
}
