/* The trace of a run, read back through the selection of each of its branches. */
#include "formats/branch_tree.h"
#include "formats/lineage.h"
#include "record/cluster.h"
#include "tests/sims/branching/twins.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(branch_history, .init = scratch_begin, .fini = scratch_end);

typedef struct {
    size_t executions, messages;
    uint64_t *id, *event, *parent, *carried, *sender;
    uint32_t *lp, *cell, *message_cell;
    double *vtime;
} columns;

static rw_trace *record(const rw_branch_world *world, rw_branch_options options,
                        rw_branch_result *result) {
    const char *path = scratch_path("run.h5");
    rewarp_record_options wanted = rewarp_new_record_options();
    wanted.lps = world->lps;
    wanted.replace = true;
    rw_error error;
    options.recorder = rw_record_open(&RW_CLUSTER_ALONE, path, &wanted, &error);
    cr_assert(options.recorder, "%s", error.message);
    *result = run_alone(world, options);
    cr_assert(rw_record_close(&RW_CLUSTER_ALONE, options.recorder, &error), "%s", error.message);
    rw_trace *trace = rw_trace_open(path, &error);
    cr_assert(trace, "%s", error.message);
    return trace;
}

static columns load(rw_trace *trace) {
    rw_error error;
    return (columns){
        rw_trace_rows(trace, RW_EXECUTIONS),          rw_trace_rows(trace, RW_MESSAGES),
        rw_trace_load(trace, RW_EXEC_ID, &error),     rw_trace_load(trace, RW_EXEC_EVENT, &error),
        rw_trace_load(trace, RW_EXEC_PARENT, &error), rw_trace_load(trace, RW_MSG_EVENT, &error),
        rw_trace_load(trace, RW_MSG_SENDER, &error),  rw_trace_load(trace, RW_EXEC_LP, &error),
        rw_trace_load(trace, RW_EXEC_BRANCH, &error), rw_trace_load(trace, RW_MSG_BRANCH, &error),
        rw_trace_load(trace, RW_EXEC_VTIME, &error)};
}

static void unload(columns *all) {
    void *arrays[] = {all->id, all->event, all->parent,       all->carried, all->sender,
                      all->lp, all->cell,  all->message_cell, all->vtime};
    for (size_t i = 0; i < RW_LENGTH(arrays); i++)
        free(arrays[i]);
}

static size_t matches(const uint64_t *column, const size_t *rows, size_t count, uint64_t value,
                      size_t *last) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (column[rows[i]] == value) {
            *last = rows[i];
            found++;
        }
    return found;
}

/* Returns the first flaw of a finished history, and writes how many events each LP ran. */
static const char *flaw_of(const columns *all, const rw_lineage *lineage, size_t expected,
                           char counts[64]) {
    size_t rows[64], count = 0, remote = 0, messages = 0, at = 0;
    unsigned ran[RELAY_LPS] = {0};
    for (size_t i = 0; i < all->executions && count < RW_LENGTH(rows); i++)
        if (rw_lineage_holds(lineage, all->cell[i]))
            rows[count++] = i;
    for (size_t i = 0; i < count; i++) {
        const size_t row = rows[i];
        ran[all->lp[row]]++;
        if (matches(all->event, rows, count, all->event[row], &at) != 1)
            return "an event ran twice";
        if (all->parent[row] == RW_NO_ID)
            continue;
        if (!matches(all->event, rows, count, all->parent[row], &at))
            return "a parent is missing";
        if (all->vtime[at] > all->vtime[row])
            return "a child is before its parent";
        remote += all->lp[at] != all->lp[row];
    }
    for (size_t i = 0; i < all->messages; i++)
        if (rw_lineage_holds(lineage, all->message_cell[i])) {
            messages++;
            if (!matches(all->id, rows, count, all->sender[i], &at))
                return "a sender is missing";
            if (!matches(all->event, rows, count, all->carried[i], &at))
                return "a message was never executed";
        }
    snprintf(counts, 64, "%u %u %u ", ran[0], ran[1], ran[2]);
    return count != expected ? "wrong number of events" : messages != remote ? "messages" : NULL;
}

static size_t check_histories(rw_trace *trace, const rw_outcomes *outcomes, size_t events) {
    rw_branch_tree tree;
    rw_error error;
    cr_assert(rw_branch_tree_load(&tree, trace, &error), "%s", error.message);
    columns all = load(trace);
    size_t merged = 0;
    for (size_t i = 0; i < tree.count; i += 1 + tree.count / 25) {
        rw_lineage lineage;
        char counts[64] = "";
        cr_assert(rw_lineage_open(&lineage, trace, tree.nodes[i].id, &error));
        const char *flaw = flaw_of(&all, &lineage, events, counts);
        cr_assert_null(flaw, "branch %u: %s", tree.nodes[i].id, flaw);
        for (size_t k = 0; k < outcomes->count; k++)
            if (outcomes->items[k].branch == lineage.last)
                cr_assert_eq(strncmp(outcomes->items[k].text, counts, strlen(counts)), 0);
        merged += tree.nodes[i].end == RW_BRANCH_MERGED;
        rw_lineage_close(&lineage);
    }
    unload(&all);
    rw_branch_tree_free(&tree);
    return merged;
}

Test(branch_history, is_one_whole_run_for_every_branch_merged_ones_included) {
    enum { TOKENS = 4, HOPS = 3 };
    size_t merged = 0;
    for (uint64_t seed = 0; seed < 45; seed++) {
        rw_branch_world world = relay_world(seed, TOKENS, HOPS);
        rw_branch_options options = paper_options(&world);
        options.sequential = seed % 3 == 1;
        options.aggressive = seed % 3 == 2;
        rw_branch_result plain = run_alone(&world, options), traced;
        rw_trace *trace = record(&world, options, &traced);
        expect_same_outcomes(&traced.outcomes, &plain.outcomes);
        merged += check_histories(trace, &traced.outcomes, (size_t)TOKENS * (HOPS + 1));
        rw_trace_close(trace);
        rw_outcomes_free(&plain.outcomes);
        rw_outcomes_free(&traced.outcomes);
        rw_branch_world_close(&world);
    }
    cr_assert_gt(merged, 100);
}
