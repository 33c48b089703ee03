#include "analyze/report/envelope.h"

#include <math.h>

typedef struct {
    rw_envelope *envelope;
    const rw_trace_info *info;
    double bins_a_second;
} filling;

/* False outside the window. */
static bool find_bin(const filling *f, rw_wall wall, rw_vtime vtime, rw_moment *moment,
                     size_t *bin) {
    const rw_envelope *envelope = f->envelope;
    *moment = (rw_moment){rw_seconds(wall), vtime};
    if (wall == RW_NO_WALL || !isfinite(vtime) || moment->seconds < envelope->from_seconds ||
        moment->seconds > envelope->to_seconds)
        return false;
    *bin = (size_t)((moment->seconds - envelope->from_seconds) * f->bins_a_second);
    *bin = *bin < envelope->bins ? *bin : envelope->bins - 1;
    return true;
}

static void widen(rw_extremes *extremes, rw_moment moment) {
    if (!extremes->used || moment.vtime < extremes->low.vtime)
        extremes->low = moment;
    if (!extremes->used || moment.vtime > extremes->high.vtime)
        extremes->high = moment;
    extremes->used = true;
}

static bool visit_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const filling *f = context;
    rw_envelope *envelope = f->envelope;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    for (size_t i = 0; i < block->rows; i++) {
        rw_moment moment;
        size_t bin;
        if (lp[i] >= f->info->lps || !find_bin(f, start[i], vtime[i], &moment, &bin))
            continue;
        const uint32_t rank = f->info->lp_rank ? f->info->lp_rank[lp[i]] : 0;
        widen(&envelope->all[bin], moment);
        for (size_t lane = 0; lane < envelope->lanes; lane++)
            if (envelope->lane_rank[lane] == rank)
                widen(&envelope->lane[lane][bin], moment);
    }
    return true;
}

static bool visit_gvt(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const filling *f = context;
    const rw_vtime *vtime = block->column[RW_GVT_VTIME];
    const rw_wall *start = block->column[RW_GVT_WALL_START];
    for (size_t i = 0; i < block->rows; i++) {
        rw_moment moment;
        size_t bin;
        if (find_bin(f, start[i], vtime[i], &moment, &bin))
            widen(&f->envelope->gvt[bin], moment);
    }
    return true;
}

static bool visit_rollbacks(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const filling *f = context;
    const uint32_t *lp = block->column[RW_RB_LP], *length = block->column[RW_RB_LENGTH];
    const rw_vtime *vtime = block->column[RW_RB_VTIME];
    const rw_wall *start = block->column[RW_RB_WALL_START];
    for (size_t i = 0; i < block->rows; i++) {
        rw_moment moment;
        size_t bin;
        if (lp[i] < f->info->lps && find_bin(f, start[i], vtime[i], &moment, &bin) &&
            length[i] > f->envelope->longest[bin].length)
            f->envelope->longest[bin] = (rw_setback){moment, lp[i], length[i]};
    }
    return true;
}

bool rw_envelope_fill(rw_envelope *envelope, rw_trace *trace, rw_error *error) {
    const double span = envelope->to_seconds - envelope->from_seconds;
    filling f = {envelope, rw_trace_about(trace), span > 0 ? (double)envelope->bins / span : 0};
    const rw_column_set executions =
        RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_WALL_START);
    const rw_column_set gvt = RW_COLUMN(RW_GVT_VTIME) | RW_COLUMN(RW_GVT_WALL_START);
    const rw_column_set rollbacks = RW_COLUMN(RW_RB_LP) | RW_COLUMN(RW_RB_LENGTH) |
                                    RW_COLUMN(RW_RB_VTIME) | RW_COLUMN(RW_RB_WALL_START);
    return rw_trace_scan(trace, RW_EXECUTIONS, executions, visit_executions, &f, error) &&
           rw_trace_scan(trace, RW_GVTS, gvt, visit_gvt, &f, error) &&
           rw_trace_scan(trace, RW_ROLLBACKS, rollbacks, visit_rollbacks, &f, error);
}

static bool visit_starts(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    rw_wall *span = context;
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    for (size_t i = 0; i < block->rows; i++) {
        span[0] = start[i] != RW_NO_WALL && start[i] < span[0] ? start[i] : span[0];
        span[1] = start[i] > span[1] ? start[i] : span[1];
    }
    return true;
}

bool rw_execution_span(rw_trace *trace, double *from_seconds, double *to_seconds, rw_error *error) {
    rw_wall span[2] = {INT64_MAX, RW_NO_WALL};
    if (!rw_trace_scan(trace, RW_EXECUTIONS, RW_COLUMN(RW_EXEC_WALL_START), visit_starts, span,
                       error))
        return false;
    *from_seconds = span[1] == RW_NO_WALL ? NAN : rw_seconds(span[0]);
    *to_seconds = span[1] == RW_NO_WALL ? NAN : rw_seconds(span[1]);
    return true;
}
