/* Where each rank's wall time went. The simulator's own totals count for every activity that has
 * them; for the others, the durations in the tables of executions, rollbacks, GVT and waits. */
#include "analyze/summary/summary.h"

#include "analyze/ratio.h"

#include <math.h>

const char *const rw_time_use_names[RW_USE_COUNT] = {
    "simulation", "communication", "rollback", "blocking", "forecasting", "recording", "other"};

static const rw_time_use use_of[RW_ACTIVITY_COUNT] = {
    [RW_EXECUTING] = RW_USE_SIMULATION,     [RW_POLLING] = RW_USE_COMMUNICATION,
    [RW_SENDING] = RW_USE_COMMUNICATION,    [RW_RECEIVING] = RW_USE_COMMUNICATION,
    [RW_UNDOING] = RW_USE_ROLLBACK,         [RW_REDUCING] = RW_USE_COMMUNICATION,
    [RW_COLLECTING] = RW_USE_SIMULATION,    [RW_FORECASTING] = RW_USE_FORECASTING,
    [RW_THROTTLED] = RW_USE_BLOCKING,       [RW_IDLE] = RW_USE_BLOCKING,
    [RW_SHORT_OF_MEMORY] = RW_USE_BLOCKING, [RW_RECORDING] = RW_USE_RECORDING};

/* A scan of waits or of totals, whose first row for an activity replaces what was known of it. */
typedef struct {
    rw_summary *summary;
    rw_column_id rank, activity, duration;
    bool seen[RW_ACTIVITY_COUNT];
} effort_scan;

static bool visit(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    effort_scan *scan = context;
    const uint32_t *rank = block->column[scan->rank];
    const uint8_t *activity = block->column[scan->activity];
    const rw_wall *duration = block->column[scan->duration];
    const uint64_t *count = block->column[RW_TOTAL_COUNT];
    for (size_t i = 0; i < block->rows; i++) {
        if (rank[i] >= scan->summary->ranks || duration[i] < 0)
            continue;
        if (!scan->seen[activity[i]])
            rw_summary_expect(scan->summary, activity[i], true);
        scan->seen[activity[i]] = true;
        rw_effort_add(&scan->summary->rank[rank[i]].activity[activity[i]],
                      count ? (double)count[i] : 1, duration[i]);
    }
    return true;
}

static bool read_waits(rw_summary *summary, rw_trace *trace, rw_error *error) {
    effort_scan scan = {summary, RW_WAIT_RANK, RW_WAIT_ACTIVITY, RW_WAIT_WALL_DURATION, {0}};
    const rw_column_set needed = RW_COLUMN(scan.rank) | RW_COLUMN(scan.duration);
    if (!rw_trace_has(trace, needed))
        return true;
    rw_summary_expect(summary, RW_IDLE, true);
    return rw_trace_scan(trace, RW_WAITS, needed | RW_COLUMN(scan.activity), visit, &scan, error);
}

static bool read_totals(rw_summary *summary, rw_trace *trace, rw_error *error) {
    effort_scan scan = {summary, RW_TOTAL_RANK, RW_TOTAL_ACTIVITY, RW_TOTAL_WALL_DURATION, {0}};
    return !rw_trace_has(trace, RW_COLUMN(scan.rank) | RW_COLUMN(scan.duration)) ||
           rw_trace_scan(trace, RW_TOTALS, rw_table_columns(RW_TOTALS), visit, &scan, error);
}

/* A sum that stays unknown until a known term is added. */
static void add_known(double *sum, double term) {
    if (!isnan(term))
        *sum = isnan(*sum) ? term : *sum + term;
}

/* The part of a rank's executing that was undone: by duration, or else by count. */
static double wasted_fraction(const rw_rank_summary *rank) {
    const double by_time = rw_ratio(rank->wasted_seconds, rank->activity[RW_EXECUTING].seconds);
    const double executed = rank->committed + rank->rolled_back + rank->undecided;
    return isnan(by_time) ? rw_ratio(rank->rolled_back, executed) : by_time;
}

static void forget_uses(rw_rank_summary *rank) {
    rank->total_seconds = NAN;
    for (int use = 0; use < RW_USE_COUNT; use++)
        rank->seconds[use] = NAN;
}

static void divide_time(rw_rank_summary *rank, double run_seconds) {
    forget_uses(rank);
    for (int activity = 0; activity < RW_ACTIVITY_COUNT; activity++) {
        add_known(&rank->seconds[use_of[activity]], rank->activity[activity].seconds);
        add_known(&rank->total_seconds, rank->activity[activity].seconds);
    }
    rank->wasted_seconds = rank->wasted_fraction * rank->activity[RW_EXECUTING].seconds;
    add_known(&rank->seconds[RW_USE_SIMULATION], -rank->wasted_seconds);
    add_known(&rank->seconds[RW_USE_ROLLBACK], rank->wasted_seconds);
    if (!isnan(run_seconds) && !isnan(rank->total_seconds)) {
        rank->seconds[RW_USE_OTHER] = fmax(run_seconds - rank->total_seconds, 0);
        rank->total_seconds += rank->seconds[RW_USE_OTHER];
    }
}

static void add_up_ranks(rw_summary *summary) {
    rw_rank_summary *all = &summary->all;
    forget_uses(all);
    all->wasted_seconds = NAN;
    all->activity[RW_EXECUTING] = (rw_effort){NAN, NAN};
    for (uint32_t r = 0; r < summary->ranks; r++) {
        const rw_rank_summary *rank = &summary->rank[r];
        for (int activity = 0; activity < RW_ACTIVITY_COUNT; activity++) {
            add_known(&all->activity[activity].count, rank->activity[activity].count);
            add_known(&all->activity[activity].seconds, rank->activity[activity].seconds);
        }
        for (int use = 0; use < RW_USE_COUNT; use++)
            add_known(&all->seconds[use], rank->seconds[use]);
        add_known(&all->wasted_seconds, rank->wasted_seconds);
        add_known(&all->total_seconds, rank->total_seconds);
    }
    all->wasted_fraction = wasted_fraction(all);
}

bool rw_summarise_time(rw_summary *summary, rw_trace *trace, rw_error *error) {
    for (uint32_t r = 0; r < summary->ranks; r++)
        summary->rank[r].wasted_fraction = wasted_fraction(&summary->rank[r]);
    if (!read_waits(summary, trace, error) || !read_totals(summary, trace, error))
        return false;
    /* Without a rank count there is no telling how much time there was to spend. */
    const double run_seconds = rw_trace_about(trace)->ranks ? summary->seconds : NAN;
    for (uint32_t r = 0; r < summary->ranks; r++)
        divide_time(&summary->rank[r], run_seconds);
    add_up_ranks(summary);
    return true;
}

double rw_summary_share(const rw_rank_summary *rank, rw_time_use use) {
    return rw_ratio(rank->seconds[use], rank->total_seconds);
}

double rw_summary_net_seconds(const rw_summary *summary) {
    return summary->seconds * (1 - fmax(rw_summary_share(&summary->all, RW_USE_RECORDING), 0));
}
