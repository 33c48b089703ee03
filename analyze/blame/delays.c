#include "analyze/blame/delays.h"

#include "analyze/durations.h"
#include "analyze/ratio.h"
#include "common/keyed.h"
#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#define DURATIONS (RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_WALL_DURATION))
#define NEEDED (DURATIONS | RW_COLUMN(RW_EXEC_WALL_START))

/* A corner of a rank's curve of waste charged so far against wall time, which is piecewise linear.
 * Until the curve is summed, `slope` is the change of slope. */
typedef struct {
    uint32_t rank;
    double wall_ns, slope, charged;
} corner;

typedef struct {
    size_t begin, end; /* the rank's corners */
    size_t hint;       /* the answer of the latest search */
} curve;

typedef struct {
    const rw_trace_info *info;
    rw_durations *durations;
    corner *corners;
    curve *curves;
    rw_lp_delay *delays;
} charge;

static int by_rank_and_wall(const void *left, const void *right) {
    const corner *a = left, *b = right;
    return a->rank != b->rank ? RW_ORDER(a->rank, b->rank) : RW_ORDER(a->wall_ns, b->wall_ns);
}

static size_t list_corners(const rw_cascades *cascades, const rw_trace_info *info, corner *list) {
    size_t count = 0;
    for (size_t i = 0; i < cascades->count; i++) {
        const rw_cascade *cascade = &cascades->items[i];
        const double from = (double)cascade->ahead_since, to = (double)cascade->wall_start;
        if (cascade->source >= info->lps || cascade->destination >= info->lps ||
            cascade->ahead_since == RW_NO_WALL || !(to > from))
            continue;
        const uint32_t rank = info->lp_rank[cascade->source];
        if (rank == info->lp_rank[cascade->destination])
            continue;
        const double slope = (double)cascade->wasted / (to - from);
        list[count++] = (corner){rank, from, slope, 0};
        list[count++] = (corner){rank, to, -slope, 0};
    }
    return count;
}

static void sum_curves(charge *c, size_t count) {
    rw_sort(c->corners, count, sizeof *c->corners, by_rank_and_wall);
    long open = 0;
    for (size_t i = 0; i < count; i++) {
        corner *at = &c->corners[i];
        curve *own = &c->curves[at->rank];
        open += (at->slope > 0) - (at->slope < 0);
        if (own->begin == own->end) {
            *own = (curve){i, i, i};
        } else {
            at->charged = at[-1].charged + at[-1].slope * (at->wall_ns - at[-1].wall_ns);
            /* Exactly level where no cascade is open, so that rounding does not build up. */
            at->slope = open ? at->slope + at[-1].slope : 0;
        }
        own->end++;
    }
}

static double charged_until(const corner *corners, curve *own, double wall_ns) {
    if (own->begin == own->end || wall_ns < corners[own->begin].wall_ns)
        return 0;
    /* Executions come nearly in order, so gallop outwards from the latest answer. */
    size_t low = own->hint, high = low + 1;
    for (size_t step = 1; corners[low].wall_ns > wall_ns; step *= 2) {
        high = low;
        low = low - own->begin > step ? low - step : own->begin;
    }
    for (size_t step = 1; high < own->end && corners[high].wall_ns <= wall_ns; step *= 2) {
        low = high;
        high = own->end - high > step ? high + step : own->end;
    }
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(corners[middle].wall_ns <= wall_ns ? &low : &high) = middle;
    }
    own->hint = low;
    return corners[low].charged + corners[low].slope * (wall_ns - corners[low].wall_ns);
}

static bool sum_durations(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const charge *c = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++)
        if (lp[i] < c->info->lps && duration[i] >= 0)
            rw_durations_add(&c->durations[lp[i]], (double)duration[i]);
    return true;
}

static bool charge_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const charge *c = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        if (lp[i] >= c->info->lps || start[i] == RW_NO_WALL || duration[i] < 0 ||
            rw_was_interrupted(&c->durations[lp[i]], (double)duration[i]))
            continue;
        rw_lp_delay *delay = &c->delays[lp[i]];
        curve *own = &c->curves[c->info->lp_rank[lp[i]]];
        const double from = (double)start[i], before = charged_until(c->corners, own, from);
        delay->charged += charged_until(c->corners, own, from + (double)duration[i]) - before;
        delay->executions++;
        delay->seconds += rw_seconds(duration[i]);
    }
    return true;
}

static bool measure_slowness(rw_lp_delay *delays, uint32_t lps, rw_error *error) {
    double *means = rw_alloc(lps, sizeof *means, error);
    if (!means)
        return false;
    size_t count = 0;
    for (uint32_t lp = 0; lp < lps; lp++)
        if (delays[lp].executions > 0)
            means[count++] = delays[lp].seconds / delays[lp].executions;
    /* The lower median, so that of two LPs the slower is measured against the faster. */
    const double median = count ? gsl_stats_select(means, 1, count, (count - 1) / 2) : NAN;
    for (uint32_t lp = 0; lp < lps; lp++)
        delays[lp].slowness = rw_ratio(delays[lp].seconds, delays[lp].executions * median);
    free(means);
    return true;
}

bool rw_delays_known(const rw_trace *trace) {
    return rw_trace_about(trace)->ranks > 1 &&
           rw_trace_has(trace, NEEDED | RW_COLUMN(RW_EXEC_ROLLBACK) | RW_COLUMN(RW_RB_WALL_START));
}

rw_lp_delay *rw_delays_charge(const rw_cascades *cascades, rw_trace *trace, rw_error *error) {
    charge c = {.info = rw_trace_about(trace)};
    c.corners = rw_alloc(cascades->count, 2 * sizeof *c.corners, error);
    c.curves = rw_alloc(c.info->ranks, sizeof *c.curves, error);
    c.delays = rw_alloc(c.info->lps, sizeof *c.delays, error);
    c.durations = rw_alloc(c.info->lps, sizeof *c.durations, error);
    bool ok = c.corners && c.curves && c.delays && c.durations;
    if (ok) {
        sum_curves(&c, list_corners(cascades, c.info, c.corners));
        ok = rw_trace_scan(trace, RW_EXECUTIONS, DURATIONS, sum_durations, &c, error) &&
             rw_trace_scan(trace, RW_EXECUTIONS, NEEDED, charge_executions, &c, error) &&
             measure_slowness(c.delays, c.info->lps, error);
    }
    free(c.corners);
    free(c.curves);
    free(c.durations);
    if (!ok)
        free(c.delays);
    return ok ? c.delays : NULL;
}
