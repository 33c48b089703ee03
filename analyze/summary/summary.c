#include "analyze/summary/summary.h"

#include "analyze/ratio.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    rw_lp_tally *lp;
    uint64_t scheduled;
    uint32_t lps;
    rw_vtime last_vtime;
    double last_wall_ns;
    bool timed;
} execution_scan;

typedef struct {
    const rw_trace_info *info;
    uint64_t positive, remote, anti, remote_anti;
    double bytes, last_wall_ns;
} message_scan;

rw_rank_summary *rw_summary_rank_of(rw_summary *summary, const rw_trace_info *info, uint32_t lp) {
    if (!info->lp_rank)
        return summary->rank;
    return lp < info->lps ? &summary->rank[info->lp_rank[lp]] : NULL;
}

void rw_summary_expect(rw_summary *summary, rw_activity activity, bool timed) {
    for (uint32_t r = 0; r < summary->ranks; r++)
        summary->rank[r].activity[activity] = (rw_effort){0, timed ? 0 : NAN};
}

static bool visit_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    execution_scan scan = *(execution_scan *)context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    const uint64_t *parent = block->column[RW_EXEC_PARENT];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        rw_lp_tally *tally = &scan.lp[lp[i] < scan.lps ? lp[i] : scan.lps];
        const double wall_ns = duration[i] > 0 ? (double)duration[i] : 0;
        tally->count[fate[i]]++;
        tally->wall_ns[fate[i]] += wall_ns;
        scan.scheduled += (fate[i] == RW_COMMITTED) & (parent[i] != RW_NO_ID);
        scan.timed |= duration[i] >= 0;
        if (fate[i] == RW_COMMITTED && vtime[i] > scan.last_vtime)
            scan.last_vtime = vtime[i];
        if (start && (double)start[i] + wall_ns > scan.last_wall_ns)
            scan.last_wall_ns = (double)start[i] + wall_ns;
    }
    *(execution_scan *)context = scan;
    return true;
}

static void add_lp(rw_rank_summary *rank, const rw_lp_tally *tally) {
    rank->committed += (double)tally->count[RW_COMMITTED];
    rank->rolled_back += (double)tally->count[RW_UNDONE];
    rank->undecided += (double)tally->count[RW_UNDECIDED];
    rank->wasted_seconds += tally->wall_ns[RW_UNDONE] * 1e-9;
    for (int fate = 0; fate < RW_FATES; fate++) {
        rank->activity[RW_EXECUTING].count += (double)tally->count[fate];
        rank->activity[RW_EXECUTING].seconds += tally->wall_ns[fate] * 1e-9;
    }
}

static void start_rank(rw_rank_summary *rank, bool fated, bool timed) {
    rank->committed = 0;
    rank->rolled_back = rank->undecided = fated ? 0 : NAN;
    rank->wasted_seconds = timed ? 0 : NAN;
    rank->activity[RW_EXECUTING] = (rw_effort){0, timed ? 0 : NAN};
}

static void gather_lps(rw_summary *summary, const rw_trace *trace, const execution_scan *scan) {
    const bool fated = rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE));
    start_rank(&summary->all, fated, scan->timed);
    for (uint32_t r = 0; r < summary->ranks; r++)
        start_rank(&summary->rank[r], fated, scan->timed);
    double most = 0;
    for (size_t lp = 0; lp <= scan->lps; lp++) {
        rw_rank_summary *rank = rw_summary_rank_of(summary, rw_trace_about(trace), (uint32_t)lp);
        if (rank)
            add_lp(rank, &scan->lp[lp]);
        add_lp(&summary->all, &scan->lp[lp]);
        most = fmax(most, (double)scan->lp[lp].count[RW_COMMITTED]);
    }
    summary->timed = scan->timed;
    summary->scheduled = (double)scan->scheduled;
    summary->lp_imbalance = rw_ratio(most * scan->lps, summary->all.committed);
    summary->last_vtime = isfinite(scan->last_vtime) ? scan->last_vtime : NAN;
}

/* With `span`, which the run's own figure makes needless, also finds the latest wall time. */
static bool count_executions(rw_summary *summary, rw_trace *trace, bool span, rw_error *error) {
    if (!rw_trace_has(trace, RW_COLUMN(RW_EXEC_LP)))
        return true;
    execution_scan scan = {.lps = rw_trace_about(trace)->lps, .last_vtime = -INFINITY};
    scan.lp = summary->lp = rw_alloc((size_t)scan.lps + 1, sizeof *scan.lp, error);
    const rw_column_set columns = RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_FATE) |
                                  RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_WALL_DURATION) |
                                  RW_COLUMN(RW_EXEC_PARENT) |
                                  (span ? RW_COLUMN(RW_EXEC_WALL_START) : 0);
    const bool ok =
        scan.lp && rw_trace_scan(trace, RW_EXECUTIONS, columns, visit_executions, &scan, error);
    if (ok)
        gather_lps(summary, trace, &scan);
    if (span && scan.last_wall_ns > 0)
        summary->seconds = scan.last_wall_ns * 1e-9;
    return ok;
}

static void count_remote(message_scan *scan, const rw_block *block) {
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const uint32_t *rank = scan->info->lp_rank, lps = scan->info->lps;
    uint64_t positive = 0, negative = 0;
    for (size_t i = 0; i < block->rows; i++) {
        const bool remote =
            source[i] < lps && destination[i] < lps && rank[source[i]] != rank[destination[i]];
        positive += remote & !anti[i];
        negative += remote & (anti[i] != 0);
    }
    scan->remote += positive;
    scan->remote_anti += negative;
}

static double latest(const rw_wall *walls, size_t count, double so_far) {
    for (size_t i = 0; walls && i < count; i++)
        if ((double)walls[i] > so_far)
            so_far = (double)walls[i];
    return so_far;
}

static bool visit_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    message_scan *scan = context;
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    const uint64_t *bytes = block->column[RW_MSG_BYTES];
    uint64_t positive = 0;
    double sum = 0;
    for (size_t i = 0; i < block->rows; i++) {
        positive += !anti[i];
        sum += anti[i] ? 0 : (double)bytes[i];
    }
    scan->positive += positive;
    scan->anti += block->rows - positive;
    scan->bytes += sum;
    if (scan->info->lp_rank)
        count_remote(scan, block);
    scan->last_wall_ns = latest(block->column[RW_MSG_WALL_SEND], block->rows, scan->last_wall_ns);
    scan->last_wall_ns =
        latest(block->column[RW_MSG_WALL_ARRIVAL], block->rows, scan->last_wall_ns);
    return true;
}

static bool count_messages(rw_summary *summary, rw_trace *trace, bool span, rw_error *error) {
    const rw_column_set ends = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION);
    if (!rw_trace_has(trace, ends))
        return true;
    message_scan scan = {.info = rw_trace_about(trace)};
    const rw_column_set columns =
        RW_COLUMN(RW_MSG_ANTI) | RW_COLUMN(RW_MSG_BYTES) | (scan.info->lp_rank ? ends : 0) |
        (span ? RW_COLUMN(RW_MSG_WALL_SEND) | RW_COLUMN(RW_MSG_WALL_ARRIVAL) : 0);
    if (!rw_trace_scan(trace, RW_MESSAGES, columns, visit_messages, &scan, error))
        return false;
    summary->messages = (double)scan.positive;
    if (scan.info->lp_rank)
        summary->remote_messages = (double)scan.remote;
    if (rw_trace_has(trace, RW_COLUMN(RW_MSG_ANTI)))
        summary->antimessages = (double)scan.anti;
    if (scan.info->lp_rank && !isnan(summary->antimessages))
        summary->remote_antimessages = (double)scan.remote_anti;
    if (rw_trace_has(trace, RW_COLUMN(RW_MSG_BYTES)))
        summary->bytes = scan.bytes;
    if (span && scan.last_wall_ns > 0)
        summary->seconds = fmax(summary->seconds, scan.last_wall_ns * 1e-9);
    return true;
}

static void weigh_ranks(rw_summary *summary) {
    const bool timed = summary->all.seconds[RW_USE_SIMULATION] > 0;
    double most_events = 0, most_work = 0;
    for (uint32_t r = 0; r < summary->ranks; r++) {
        const rw_rank_summary *rank = &summary->rank[r];
        if (timed ? rank->seconds[RW_USE_SIMULATION] > most_work : rank->committed > most_events)
            summary->busiest_rank = r;
        most_events = fmax(most_events, rank->committed);
        most_work = fmax(most_work, rank->seconds[RW_USE_SIMULATION]);
    }
    summary->imbalance = rw_ratio(most_events * summary->ranks, summary->all.committed);
    summary->work_imbalance =
        rw_ratio(most_work * summary->ranks, summary->all.seconds[RW_USE_SIMULATION]);
}

static rw_rank_summary unknown_rank(void) {
    rw_rank_summary rank = {.committed = NAN, .rolled_back = NAN, .undecided = NAN};
    rank.rollbacks = rank.wasted_seconds = rank.total_seconds = NAN;
    for (int activity = 0; activity < RW_ACTIVITY_COUNT; activity++)
        rank.activity[activity] = (rw_effort){NAN, NAN};
    return rank;
}

static bool start(rw_summary *summary, const rw_trace *trace, rw_error *error) {
    const uint32_t ranks = rw_trace_about(trace)->ranks;
    *summary = (rw_summary){.all = unknown_rank(), .ranks = ranks ? ranks : 1};
    summary->messages = summary->remote_messages = summary->antimessages = summary->bytes = NAN;
    summary->imbalance = summary->work_imbalance = summary->lp_imbalance = NAN;
    summary->remote_antimessages = summary->last_vtime = NAN;
    summary->seconds = rw_trace_number(trace, "seconds", NAN);
    summary->rank = rw_alloc(summary->ranks, sizeof *summary->rank, error);
    for (uint32_t r = 0; summary->rank && r < summary->ranks; r++)
        summary->rank[r] = summary->all;
    return summary->rank != NULL;
}

bool rw_summary_make(rw_summary *summary, rw_trace *trace, rw_error *error) {
    const bool span = isnan(rw_trace_number(trace, "seconds", NAN));
    if (!start(summary, trace, error) || !count_executions(summary, trace, span, error) ||
        !count_messages(summary, trace, span, error) ||
        !rw_summarise_rollbacks(summary, trace, error) ||
        !rw_summarise_gvt(summary, trace, error) || !rw_summarise_time(summary, trace, error)) {
        rw_summary_free(summary);
        return false;
    }
    const rw_rank_summary *all = &summary->all;
    summary->efficiency = rw_ratio(all->committed, all->committed + all->rolled_back);
    summary->has_graph = !isnan(summary->last_vtime) &&
                         rw_trace_has(trace, RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT));
    summary->event_rate = rw_ratio(all->committed, summary->seconds);
    if (rw_trace_about(trace)->ranks)
        weigh_ranks(summary);
    return true;
}

void rw_summary_free(rw_summary *summary) {
    free(summary->rank);
    free(summary->lp);
    summary->rank = NULL;
    summary->lp = NULL;
}
