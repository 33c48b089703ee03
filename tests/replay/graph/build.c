#include "common/random.h"
#include "formats/memory_trace.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static rw_error error;

static rw_trace *new_trace(uint32_t lps) {
    rw_trace *trace = rw_trace_new("test", &(rw_trace_info){.lps = lps}, &error);
    cr_assert_not_null(trace);
    return trace;
}

static void add(rw_trace *trace, uint64_t event, uint64_t parent, uint32_t lp, double vtime,
                rw_fate fate) {
    if (!RW_ADD_ROW(trace, &error, RW_FIELD(RW_EXEC_EVENT, event), RW_FIELD(RW_EXEC_PARENT, parent),
                    RW_FIELD(RW_EXEC_LP, lp), RW_FIELD(RW_EXEC_VTIME, vtime),
                    RW_FIELD(RW_EXEC_FATE, fate)))
        cr_assert_fail("%s", error.message);
}

static bool has_note(rw_trace *trace, const char *words) {
    const rw_notes *notes = rw_trace_notes(trace);
    for (size_t i = 0; i < notes->count; i++)
        if (strstr(notes->lines[i], words))
            return true;
    return false;
}

Test(graph, ties_go_by_depth_and_then_by_identifier) {
    rw_trace *trace = new_trace(5);
    add(trace, 1, 7, 3, 2.0, RW_COMMITTED);
    add(trace, 9, RW_NO_ID, 2, 2.0, RW_COMMITTED);
    add(trace, 0, 1, 4, 3.0, RW_COMMITTED);
    add(trace, 7, 50, 1, 2.0, RW_COMMITTED);
    add(trace, 7, 50, 1, 1.5, RW_UNDONE);
    add(trace, 50, RW_NO_ID, 0, 1.0, RW_COMMITTED);
    rw_graph graph;
    cr_assert(rw_graph_build(&graph, trace, RW_NO_INDEX, &error));
    const uint32_t lps[] = {0, 1, 2, 3, 4}, parents[] = {RW_NO_INDEX, 0, RW_NO_INDEX, 1, 3};
    cr_assert_eq(graph.count, 5);
    cr_expect_arr_eq(graph.lp, lps, sizeof lps);
    cr_expect_arr_eq(graph.parent, parents, sizeof parents);
    cr_expect_float_eq(rw_graph_mean_delay(&graph), 2.0 / 3, 1e-12);
    rw_graph_free(&graph);
    rw_trace_close(trace);
}

Test(graph, cycles_late_parents_and_orphans_become_initial_events) {
    rw_trace *trace = new_trace(1);
    add(trace, 1, 2, 0, 1.0, RW_COMMITTED);
    add(trace, 2, 3, 0, 1.0, RW_COMMITTED);
    add(trace, 3, 1, 0, 1.0, RW_COMMITTED);
    add(trace, 4, 5, 0, 2.0, RW_COMMITTED);
    add(trace, 5, 5, 0, 3.0, RW_COMMITTED);
    add(trace, 6, 99, 0, 4.0, RW_COMMITTED);
    rw_graph graph;
    cr_assert(rw_graph_build(&graph, trace, RW_NO_INDEX, &error));
    const uint32_t parents[] = {RW_NO_INDEX, 0, 1, RW_NO_INDEX, RW_NO_INDEX, RW_NO_INDEX};
    cr_expect_arr_eq(graph.parent, parents, sizeof parents);
    cr_expect(has_note(trace, "3 events come before their parent"));
    cr_expect(has_note(trace, "1 events name a parent"));
    rw_graph_free(&graph);
    rw_trace_close(trace);
}

static int compare_rows(const void *left, const void *right, void *vtime) {
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    const double x = ((double *)vtime)[a], y = ((double *)vtime)[b];
    return x != y ? (x > y) - (x < y) : (a > b) - (a < b);
}

/* Large enough for three threads. The times are negative too, of any size, and often tied. Each
 * event has an LP of its own, which shows where it went. */
Test(graph, threads_order_a_large_trace_as_qsort_does) {
    enum { EVENTS = 450000 };
    double *vtime = calloc(EVENTS, sizeof *vtime);
    uint64_t *event = calloc(EVENTS, sizeof *event);
    uint32_t *lp = calloc(EVENTS, sizeof *lp);
    rw_random random = rw_random_seed(5, 0);
    for (uint32_t i = 0; i < EVENTS; i++) {
        const double sign = i % 7 ? 1 : -1, size = rw_random_below(&random, i % 3 ? 90000 : 40);
        vtime[i] = sign * size * (i % 1000 ? 0.25 : 1e200);
        event[i] = lp[i] = i;
    }
    rw_trace *trace = new_trace(EVENTS);
    const rw_block block = {
        RW_EXECUTIONS, .rows = EVENTS,
        .column = {[RW_EXEC_VTIME] = vtime, [RW_EXEC_EVENT] = event, [RW_EXEC_LP] = lp}};
    rw_graph graph;
    omp_set_num_threads(3);
    cr_assert(rw_trace_append(trace, &block, &error) &&
              rw_graph_build(&graph, trace, RW_NO_INDEX, &error));
    qsort_r(lp, EVENTS, sizeof *lp, compare_rows, vtime);
    cr_expect(memcmp(graph.lp, lp, EVENTS * sizeof *lp) == 0);
    rw_graph_free(&graph);
    rw_trace_close(trace);
    free(vtime);
    free(event);
    free(lp);
}

Test(graph, a_shuffled_trace_gives_its_graph_back) {
    for (uint64_t seed = 1; seed < 90; seed += 3) {
        rw_graph original = rw_test_random_graph(seed, 3000), built;
        /* One far outlier crowds all other events into a single bucket of the sort. */
        original.vtime[original.count - 1] += seed % 2 ? 1e300 : 0;
        rw_trace *trace = new_trace(original.lps);
        const uint64_t scatter = seed % 4 ? 0x9e3779b97f4a7c15U : 1;
        for (uint64_t i = 0; i < original.count; i++) {
            const uint32_t e = (uint32_t)(i * 7919 % original.count), parent = original.parent[e];
            add(trace, e * scatter, parent == RW_NO_INDEX ? RW_NO_ID : parent * scatter,
                original.lp[e], original.vtime[e], RW_COMMITTED);
        }
        cr_assert(rw_graph_build(&built, trace, RW_NO_INDEX, &error));
        cr_assert_eq(built.count, original.count);
        cr_assert_arr_eq(built.vtime, original.vtime, built.count * sizeof *built.vtime);
        cr_assert_arr_eq(built.lp, original.lp, built.count * sizeof *built.lp);
        cr_assert_arr_eq(built.parent, original.parent, built.count * sizeof *built.parent);
        rw_graph_free(&built);
        rw_graph_free(&original);
        rw_trace_close(trace);
    }
}

Test(graph, a_slice_keeps_the_links_within_it) {
    rw_vtime vtime[] = {1, 2, 3, 4, 5};
    uint32_t lp[] = {0, 1, 0, 1, 0}, parent[] = {RW_NO_INDEX, 0, 0, 1, 3};
    rw_graph slice;
    cr_assert(rw_graph_slice(&slice, &(rw_graph){5, 2, vtime, lp, .parent = parent}, 1, 3, &error));
    const uint32_t parents[] = {RW_NO_INDEX, RW_NO_INDEX, 0};
    cr_expect_arr_eq(slice.parent, parents, sizeof parents);
    cr_expect_arr_eq(slice.vtime, vtime + 1, 3 * sizeof *vtime);
    rw_graph_free(&slice);
}
