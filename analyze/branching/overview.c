#include "analyze/branching/overview.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    uint32_t id;
    uint64_t members;
} share;

typedef struct {
    rw_branch_overview *overview;
    share *shares;
    size_t count, capacity;
} tally;

static bool add_shares(const rw_block *block, void *context, rw_error *error) {
    tally *sums = context;
    const uint32_t *id = block->column[RW_SHARE_ID];
    for (size_t i = 0; i < block->rows; i++) {
        if (!RW_RESERVE(sums->shares, sums->capacity, sums->count + 1, error))
            return false;
        if (sums->count == 0 || sums->shares[sums->count - 1].id != id[i])
            sums->shares[sums->count++] = (share){.id = id[i]};
        sums->shares[sums->count - 1].members++;
    }
    return true;
}

static int by_id(const void *a, const void *b) {
    const uint32_t one = ((const share *)a)->id, other = ((const share *)b)->id;
    return (one > other) - (one < other);
}

/* The rows of one share may lie apart, between those of other ranks. */
static void join_shares(tally *sums) {
    if (sums->count == 0)
        return;
    qsort(sums->shares, sums->count, sizeof *sums->shares, by_id);
    size_t last = 0;
    for (size_t i = 1; i < sums->count; i++)
        if (sums->shares[i].id == sums->shares[last].id)
            sums->shares[last].members += sums->shares[i].members;
        else
            sums->shares[++last] = sums->shares[i];
    sums->count = last + 1;
}

static uint64_t members_of(const tally *sums, uint32_t cell) {
    const share sought = {.id = cell};
    const share *found =
        sums->count ? bsearch(&sought, sums->shares, sums->count, sizeof sought, by_id) : NULL;
    return found ? found->members : 1;
}

static bool add_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const tally *sums = context;
    const uint32_t *cell = block->column[RW_EXEC_BRANCH];
    uint64_t members = 0;
    for (size_t i = 0; i < block->rows; i++) {
        if (i == 0 || cell[i] != cell[i - 1])
            members = members_of(sums, cell[i]);
        sums->overview->unshared += members;
    }
    return true;
}

static bool add_clones(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const uint64_t *bytes = block->column[RW_CLONE_BYTES];
    for (size_t i = 0; i < block->rows; i++)
        ((tally *)context)->overview->clone_bytes += bytes[i];
    return true;
}

static bool scan(rw_trace *trace, rw_column_id column, rw_block_visitor visit, tally *sums,
                 rw_error *error) {
    const rw_table_id table = rw_columns[column].table;
    return rw_trace_rows(trace, table) == 0 ||
           rw_trace_scan(trace, table, RW_COLUMN(column), visit, sums, error);
}

bool rw_branch_overview_load(rw_branch_overview *overview, rw_trace *trace, rw_error *error) {
    *overview = (rw_branch_overview){.executed = rw_trace_rows(trace, RW_EXECUTIONS),
                                     .clones = rw_trace_rows(trace, RW_CLONES)};
    const double executed = rw_trace_number(trace, "executed", 0);
    if (executed > (double)overview->executed && executed < 0x1p63)
        overview->executed = (uint64_t)executed;
    if (!rw_branch_tree_load(&overview->tree, trace, error))
        return false;
    for (size_t i = 0; i < overview->tree.count; i++) {
        const rw_branch_node *branch = &overview->tree.nodes[i];
        overview->ended[branch->end]++;
        overview->merged += branch->merged_into != RW_NO_INDEX &&
                            overview->tree.nodes[branch->merged_into].parent != i;
        overview->probability[branch->end] += branch->probability;
    }
    overview->accuracy = rw_branch_accuracy_of(trace);
    overview->accuracy.pruned = overview->probability[RW_BRANCH_PRUNED];
    tally sums = {.overview = overview};
    bool ok = scan(trace, RW_SHARE_ID, add_shares, &sums, error);
    join_shares(&sums);
    ok = ok && scan(trace, RW_EXEC_BRANCH, add_executions, &sums, error) &&
         scan(trace, RW_CLONE_BYTES, add_clones, &sums, error);
    free(sums.shares);
    return ok;
}

double rw_branch_sharing_saved(const rw_branch_overview *overview) {
    return overview->unshared ? 1 - (double)overview->executed / (double)overview->unshared : NAN;
}
