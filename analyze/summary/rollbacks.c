/* The summary of the rollbacks table. */
#include "analyze/summary/summary.h"

#include "analyze/ratio.h"

#include <math.h>

typedef struct {
    rw_summary *summary;
    const rw_trace_info *info;
    uint64_t primary;
    double undone;
    uint32_t longest;
} rollback_scan;

static size_t length_bin(uint32_t length) {
    return length ? 32 - (size_t)__builtin_clz(length) : 0;
}

static bool visit(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    rollback_scan *scan = context;
    const uint32_t *lp = block->column[RW_RB_LP], *length = block->column[RW_RB_LENGTH];
    const uint8_t *cause = block->column[RW_RB_CAUSE];
    const rw_wall *duration = block->column[RW_RB_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        scan->primary += cause[i] == RW_BY_STRAGGLER;
        scan->undone += length[i];
        scan->longest = length[i] > scan->longest ? length[i] : scan->longest;
        scan->summary->rollbacks.bins[length_bin(length[i])]++;
        rw_rank_summary *rank = rw_summary_rank_of(scan->summary, scan->info, lp[i]);
        if (rank) {
            rank->rollbacks++;
            rw_effort_add(&rank->activity[RW_UNDOING], length[i], duration[i]);
        }
    }
    return true;
}

/* Where executions have no fate, the rollbacks' lengths still tell how many were undone. */
static void take_lengths_as_undone(rw_summary *summary, double undone) {
    summary->all.rolled_back = undone;
    for (uint32_t r = 0; r < summary->ranks; r++)
        summary->rank[r].rolled_back = summary->rank[r].activity[RW_UNDOING].count;
}

bool rw_summarise_rollbacks(rw_summary *summary, rw_trace *trace, rw_error *error) {
    rw_rollback_summary *result = &summary->rollbacks;
    *result = (rw_rollback_summary){NAN, NAN, NAN, NAN, NAN, {0}};
    if (!rw_trace_has(trace, RW_COLUMN(RW_RB_LP)))
        return true;
    rw_summary_expect(summary, RW_UNDOING, rw_trace_has(trace, RW_COLUMN(RW_RB_WALL_DURATION)));
    for (uint32_t r = 0; r < summary->ranks; r++)
        summary->rank[r].rollbacks = 0;
    rollback_scan scan = {.summary = summary, .info = rw_trace_about(trace)};
    const rw_column_set columns = RW_COLUMN(RW_RB_LP) | RW_COLUMN(RW_RB_LENGTH) |
                                  RW_COLUMN(RW_RB_CAUSE) | RW_COLUMN(RW_RB_WALL_DURATION);
    if (!rw_trace_scan(trace, RW_ROLLBACKS, columns, visit, &scan, error))
        return false;
    result->count = summary->all.rollbacks = (double)rw_trace_rows(trace, RW_ROLLBACKS);
    if (rw_trace_has(trace, RW_COLUMN(RW_RB_CAUSE))) {
        result->primary = (double)scan.primary;
        result->secondary = result->count - result->primary;
    }
    if (rw_trace_has(trace, RW_COLUMN(RW_RB_LENGTH))) {
        result->mean_length = rw_ratio(scan.undone, result->count);
        result->max_length = result->count > 0 ? (double)scan.longest : NAN;
        if (isnan(summary->all.rolled_back))
            take_lengths_as_undone(summary, scan.undone);
    }
    return true;
}
