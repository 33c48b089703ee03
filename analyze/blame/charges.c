#include "analyze/blame/charges.h"

#include "analyze/blame/accrual.h"
#include "analyze/durations.h"
#include "analyze/ratio.h"
#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#define DURATIONS (RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_WALL_DURATION))
#define EXECUTIONS (DURATIONS | RW_COLUMN(RW_EXEC_WALL_START))
#define WAITS                                                                                      \
    (RW_COLUMN(RW_WAIT_RANK) | RW_COLUMN(RW_WAIT_WALL_START) | RW_COLUMN(RW_WAIT_WALL_DURATION))

typedef struct {
    const rw_trace_info *info;
    rw_charges *charges;
    rw_durations *durations; /* [lps] */
    rw_accrual *waste;       /* [ranks]: that its stragglers began */
    rw_accrual waiting;      /* the nanoseconds that each working rank is charged with */
    bool waits_listed;
} ledger;

/* The rank that was late, or RW_NO_INDEX for a cascade that has no stretch to be spread over. */
static uint32_t late_rank(const rw_cascade *cascade, const rw_trace_info *info) {
    if (cascade->source >= info->lps || cascade->destination >= info->lps ||
        cascade->ahead_since == RW_NO_WALL ||
        !((double)cascade->wall_start > (double)cascade->ahead_since))
        return RW_NO_INDEX;
    const uint32_t rank = info->lp_rank[cascade->source];
    return rank == info->lp_rank[cascade->destination] ? RW_NO_INDEX : rank;
}

/* `corners` has room for two of each cascade. */
static void spread_waste(ledger *l, const rw_cascades *cascades, rw_corner *corners) {
    const rw_cascade *const first = cascades->items, *const end = first + cascades->count;
    for (const rw_cascade *each = first; each < end; each++)
        if (late_rank(each, l->info) != RW_NO_INDEX)
            l->waste[late_rank(each, l->info)].count += 2;
    for (uint32_t rank = 0; rank < l->info->ranks; rank++) {
        const size_t count = l->waste[rank].count;
        l->waste[rank] = (rw_accrual){.corners = corners};
        corners += count;
    }
    for (const rw_cascade *each = first; each < end; each++) {
        const uint32_t rank = late_rank(each, l->info);
        const double from = (double)each->ahead_since, to = (double)each->wall_start;
        if (rank != RW_NO_INDEX)
            rw_accrual_add(&l->waste[rank], from, to, (double)each->wasted / (to - from));
    }
#pragma omp parallel for schedule(dynamic) if (cascades->count > RW_WORTH_THREADS)
    for (uint32_t rank = 0; rank < l->info->ranks; rank++)
        rw_accrual_finish(&l->waste[rank], NULL, 0);
}

/* The first scan lists the waits. The second relieves each rank of what accrued in its own. */
static bool visit_waits(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    ledger *l = context;
    const uint32_t *rank = block->column[RW_WAIT_RANK];
    const uint8_t *activity = block->column[RW_WAIT_ACTIVITY];
    const rw_wall *start = block->column[RW_WAIT_WALL_START];
    const rw_wall *duration = block->column[RW_WAIT_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        const double from = (double)start[i], to = from + (double)duration[i];
        if (activity[i] == RW_THROTTLED || start[i] == RW_NO_WALL || !(to > from))
            continue;
        if (l->waits_listed) {
            l->charges->rank_waiting[rank[i]] -= 1e-9 * rw_accrual_between(&l->waiting, from, to);
        } else {
            rw_accrual_add(&l->waiting, from, to, 1);
            l->charges->waiting_seconds += rw_seconds(duration[i]);
        }
    }
    return true;
}

static double per_working_rank(double waiting, double ranks) {
    return waiting < ranks ? waiting / (ranks - waiting) : 0;
}

static bool spread_waiting(ledger *l, rw_trace *trace, rw_error *error) {
    const rw_column_set columns = WAITS | RW_COLUMN(RW_WAIT_ACTIVITY);
    rw_charges *charges = l->charges;
    charges->waiting_seconds = 0;
    charges->rank_waiting = rw_alloc(l->info->ranks, sizeof(double), error);
    l->waiting.corners = rw_alloc(rw_trace_rows(trace, RW_WAITS), 2 * sizeof(rw_corner), error);
    if (!charges->rank_waiting || !l->waiting.corners ||
        !rw_trace_scan(trace, RW_WAITS, columns, visit_waits, l, error))
        return false;
    rw_accrual_finish(&l->waiting, per_working_rank, l->info->ranks);
    l->waits_listed = true;
    if (!rw_trace_scan(trace, RW_WAITS, columns, visit_waits, l, error))
        return false;
    const double whole = l->waiting.count ? 1e-9 * l->waiting.corners[l->waiting.count - 1].sum : 0;
    for (uint32_t rank = 0; rank < l->info->ranks; rank++)
        charges->rank_waiting[rank] = fmax(whole + charges->rank_waiting[rank], 0);
    return true;
}

static bool sum_durations(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const ledger *l = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++)
        if (duration[i] >= 0)
            rw_durations_add(&l->durations[lp[i]], (double)duration[i]);
    return true;
}

static bool charge_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    ledger *l = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        if (start[i] == RW_NO_WALL || duration[i] < 0 ||
            rw_was_interrupted(&l->durations[lp[i]], (double)duration[i]))
            continue;
        rw_lp_charge *charge = &l->charges->lp[lp[i]];
        const double from = (double)start[i], to = from + (double)duration[i];
        charge->wasted += rw_accrual_between(&l->waste[l->info->lp_rank[lp[i]]], from, to);
        charge->waiting_seconds += 1e-9 * rw_accrual_between(&l->waiting, from, to);
        charge->executions++;
        charge->seconds += rw_seconds(duration[i]);
    }
    return true;
}

static bool measure_slowness(rw_lp_charge *charges, uint32_t lps, rw_error *error) {
    double *means = rw_alloc(lps, sizeof *means, error);
    if (!means)
        return false;
    size_t count = 0;
    for (uint32_t lp = 0; lp < lps; lp++)
        if (charges[lp].executions > 0)
            means[count++] = charges[lp].seconds / charges[lp].executions;
    /* The lower median, so that of two LPs the slower is measured against the faster. */
    const double median = count ? gsl_stats_select(means, 1, count, (count - 1) / 2) : NAN;
    for (uint32_t lp = 0; lp < lps; lp++)
        charges[lp].slowness = rw_ratio(charges[lp].seconds, charges[lp].executions * median);
    free(means);
    return true;
}

static bool charge_lps(ledger *l, const rw_cascades *cascades, rw_trace *trace, rw_error *error) {
    rw_corner *corners = rw_alloc(cascades->count, 2 * sizeof *corners, error);
    l->waste = rw_alloc(l->info->ranks, sizeof *l->waste, error);
    l->durations = rw_alloc(l->info->lps, sizeof *l->durations, error);
    l->charges->lp = rw_alloc(l->info->lps, sizeof *l->charges->lp, error);
    bool ok = corners && l->waste && l->durations && l->charges->lp;
    if (ok) {
        spread_waste(l, cascades, corners);
        ok = rw_trace_scan(trace, RW_EXECUTIONS, DURATIONS, sum_durations, l, error) &&
             rw_trace_scan(trace, RW_EXECUTIONS, EXECUTIONS, charge_executions, l, error) &&
             measure_slowness(l->charges->lp, l->info->lps, error);
    }
    free(corners);
    free(l->waste);
    free(l->durations);
    return ok;
}

bool rw_charges_make(rw_charges *charges, const rw_cascades *cascades, rw_trace *trace,
                     rw_error *error) {
    *charges = (rw_charges){.waiting_seconds = NAN};
    ledger l = {rw_trace_about(trace), .charges = charges};
    if (l.info->ranks < 2)
        return true;
    const bool ok = (!rw_trace_has(trace, WAITS) || spread_waiting(&l, trace, error)) &&
                    (!rw_trace_has(trace, EXECUTIONS) || charge_lps(&l, cascades, trace, error));
    free(l.waiting.corners);
    if (!ok)
        rw_charges_free(charges);
    return ok;
}

void rw_charges_free(rw_charges *charges) {
    free(charges->lp);
    free(charges->rank_waiting);
    *charges = (rw_charges){0};
}
