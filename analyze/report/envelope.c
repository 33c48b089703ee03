#include "analyze/report/envelope.h"

#include "common/sort.h"

#include <math.h>

typedef struct {
    rw_envelope *envelope;
    const rw_trace_info *info;
    double bins_a_second;
} filling;

/* False outside the window. */
static bool find_bin(const filling *f, rw_wall wall, rw_vtime vtime, rw_timeline_point *point,
                     size_t *bin) {
    const rw_envelope *envelope = f->envelope;
    *point = (rw_timeline_point){rw_seconds(wall), vtime};
    if (wall == RW_NO_WALL || !isfinite(vtime) || point->seconds < envelope->from_seconds ||
        point->seconds > envelope->to_seconds)
        return false;
    *bin = (size_t)((point->seconds - envelope->from_seconds) * f->bins_a_second);
    *bin = *bin < envelope->bins ? *bin : envelope->bins - 1;
    return true;
}

static void add(rw_envelope_line *line, size_t bin, rw_timeline_point point) {
    rw_extremes *extremes = &line->bin[bin];
    if (line->count < RW_LENGTH(line->point))
        line->point[line->count] = point;
    line->count++;
    if (!extremes->used || point.vtime < extremes->low.vtime)
        extremes->low = point;
    if (!extremes->used || point.vtime > extremes->high.vtime)
        extremes->high = point;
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
        rw_timeline_point point;
        size_t bin;
        if (lp[i] >= f->info->lps || !find_bin(f, start[i], vtime[i], &point, &bin))
            continue;
        const uint32_t rank = f->info->lp_rank ? f->info->lp_rank[lp[i]] : 0;
        add(&envelope->all, bin, point);
        for (size_t lane = 0; lane < envelope->lanes; lane++)
            if (envelope->lane_rank[lane] == rank)
                add(&envelope->lane[lane], bin, point);
    }
    return true;
}

static bool visit_gvt(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const filling *f = context;
    const rw_vtime *vtime = block->column[RW_GVT_VTIME];
    const rw_wall *start = block->column[RW_GVT_WALL_START];
    for (size_t i = 0; i < block->rows; i++) {
        rw_timeline_point point;
        size_t bin;
        if (find_bin(f, start[i], vtime[i], &point, &bin))
            add(&f->envelope->gvt, bin, point);
    }
    return true;
}

static int earliest_first(const void *left, const void *right) {
    const rw_timeline_point *a = left, *b = right;
    return a->seconds != b->seconds ? RW_ORDER(a->seconds, b->seconds)
                                    : RW_ORDER(a->vtime, b->vtime);
}

static void put_in_order(const rw_envelope *envelope, rw_envelope_line *line) {
    if (rw_line_is_whole(envelope, line))
        rw_sort(line->point, line->count, sizeof *line->point, earliest_first);
}

bool rw_envelope_fill(rw_envelope *envelope, rw_trace *trace, rw_error *error) {
    const double span = envelope->to_seconds - envelope->from_seconds;
    filling f = {envelope, rw_trace_about(trace), span > 0 ? (double)envelope->bins / span : 0};
    const rw_column_set executions =
        RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_WALL_START);
    const rw_column_set gvt = RW_COLUMN(RW_GVT_VTIME) | RW_COLUMN(RW_GVT_WALL_START);
    if (!rw_trace_scan(trace, RW_EXECUTIONS, executions, visit_executions, &f, error) ||
        !rw_trace_scan(trace, RW_GVTS, gvt, visit_gvt, &f, error))
        return false;
    for (size_t lane = 0; lane < envelope->lanes; lane++)
        put_in_order(envelope, &envelope->lane[lane]);
    put_in_order(envelope, &envelope->gvt);
    return true;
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
