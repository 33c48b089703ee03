/* A bound of some kilobytes puts nearly every array into a scratch file, and makes laps short. */
#include "common/paging.h"
#include "formats/memory_trace.h"
#include "tests/replay/engine/replaying.h"

#include <string.h>

enum { SETTINGS = 5 };

static rw_error error;

static void start_paging(uint64_t bound) {
    rw_paging_open(bound);
    cr_assert(rw_paging_expect(1, &error) && rw_paging_bound() == bound);
}

/* The baseline, and policies that change with the seed. That is more replays than fit one pass. */
static void study(const rw_graph *graph, const rw_platform *platform, uint32_t ranks, uint64_t seed,
                  rw_estimate estimates[SETTINGS]) {
    rw_mapping mapping = rw_test_block_mapping(graph->lps, ranks);
    for (size_t i = 0; i < SETTINGS; i++) {
        estimates[i] = rw_baseline(platform);
        const char *policy = rw_policies.kinds[(seed * SETTINGS + i) % rw_policies.count]->name;
        estimates[i].config.policy = rw_spec_named(&rw_policies, i ? policy : "none");
        estimates[i].config.groups += i == 2;
    }
    const rw_study all = {graph, &mapping, platform, 4, seed, .threads = 1 + (seed % 8 == 0)};
    cr_assert(rw_study_run(&all, estimates, SETTINGS, &error), "%s", error.message);
    rw_mapping_free(&mapping);
}

Test(streaming, a_study_has_the_results_that_it_has_in_memory) {
    uint64_t rolled_back = 0;
    for (uint64_t seed = 0; seed < 36; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 8000);
        const rw_platform platform = any_platform(seed);
        rw_estimate held[SETTINGS], streamed[SETTINGS];
        study(&graph, &platform, 2 + seed % 3, seed, held);
        start_paging(20000 + 5000 * seed);
        study(&graph, &platform, 2 + seed % 3, seed, streamed);
        rw_paging_close();
        for (size_t i = 0; i < SETTINGS; i++) {
            cr_assert_arr_eq(&held[i].median, &streamed[i].median, sizeof(rw_replay_result),
                             "seed %lu", (unsigned long)seed);
            cr_assert_arr_eq(&held[i].seconds, &streamed[i].seconds, sizeof(rw_range));
        }
        rolled_back += held->median.rolled_back;
        rw_graph_free(&graph);
    }
    cr_assert_gt(rolled_back, 10000);
}

/* Long enough for whole pages of the bitmap to go. */
Test(streaming, a_replay_needs_nothing_that_it_forgets) {
    rw_graph graph = rw_test_phold_graph(32, 0.3, 150000);
    for (uint64_t seed = 0; seed < 8; seed++) {
        rw_platform platform = any_platform(seed);
        platform.setting.cancellation = seed & 1 ? RW_LAZY : !RW_LAZY;
        platform.model.wrong_path_sends = seed & 2 ? 1.5 : 1;
        platform.setting.checkpoint_interval = seed & 4 ? 7 : 1;
        const rw_replay_result held = replay_on(&graph, 2, &platform, "window:size=2", seed);
        start_paging(10000);
        const rw_replay_result streamed = replay_on(&graph, 2, &platform, "window:size=2", seed);
        rw_paging_close();
        cr_assert_gt(held.rolled_back, 0);
        cr_assert_arr_eq(&held, &streamed, sizeof held, "seed %lu", (unsigned long)seed);
    }
    rw_graph_free(&graph);
}

/* Rows in any order, with ties, repeated and missing identifiers, orphans and cycles. */
static rw_trace *wild_trace(uint64_t seed) {
    rw_random random = rw_random_seed(seed, 3);
    rw_trace *trace = rw_trace_new("test", &(rw_trace_info){.lps = 9}, &error);
    const uint32_t rows = 1 + rw_random_below(&random, 3000);
    for (uint32_t row = 0; row < rows; row++) {
        uint64_t ids[2];
        for (int i = 0; i < 2; i++) {
            const uint64_t number = rw_random_below(&random, rows);
            ids[i] = number % 50 == 7 ? RW_NO_ID : seed % 4 ? rw_mix(number) : number;
        }
        cr_assert(RW_ADD_ROW(trace, &error, RW_FIELD(RW_EXEC_EVENT, ids[0]),
                             RW_FIELD(RW_EXEC_PARENT, ids[1]), RW_FIELD(RW_EXEC_LP, row % 9),
                             RW_FIELD(RW_EXEC_VTIME, (double)rw_random_below(&random, 200)),
                             RW_FIELD(RW_EXEC_WALL_DURATION, row),
                             RW_FIELD(RW_EXEC_FATE, row % 5 == 4 ? RW_UNDONE : RW_COMMITTED)));
    }
    return trace;
}

Test(streaming, a_graph_and_its_notes_are_those_built_in_memory) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        rw_trace *traces[] = {wild_trace(seed), wild_trace(seed)};
        rw_graph held, streamed;
        cr_assert(rw_graph_build(&held, traces[0], RW_NO_INDEX, &error));
        rw_paging_open(1000 + 2000 * seed);
        cr_assert(rw_graph_build(&streamed, traces[1], RW_NO_INDEX, &error) && rw_paging_bound());
        cr_assert_eq(held.count, streamed.count);
        cr_assert_arr_eq(held.vtime, streamed.vtime, held.count * sizeof *held.vtime);
        cr_assert_arr_eq(held.lp, streamed.lp, held.count * sizeof *held.lp);
        cr_assert_arr_eq(held.parent, streamed.parent, held.count * sizeof *held.parent);
        cr_assert_arr_eq(held.wall_ns, streamed.wall_ns, held.count * sizeof *held.wall_ns);
        const rw_notes *notes[] = {rw_trace_notes(traces[0]), rw_trace_notes(traces[1])};
        cr_assert_eq(notes[0]->count, notes[1]->count);
        for (size_t i = 0; i < notes[0]->count; i++)
            cr_assert_str_eq(notes[0]->lines[i], notes[1]->lines[i]);
        rw_graph_free(&held);
        rw_graph_free(&streamed);
        rw_paging_close();
        rw_trace_close(traces[0]);
        rw_trace_close(traces[1]);
    }
}

Test(streaming, only_a_trace_that_would_not_fit_starts_it) {
    rw_paging_open(UINT64_C(1) << 36);
    cr_assert(rw_paging_expect(1000000, &error) && !rw_paging_bound());
    cr_assert(rw_paging_expect(RW_MAX_EVENTS, &error) && rw_paging_bound());
    rw_paging_close();
}
