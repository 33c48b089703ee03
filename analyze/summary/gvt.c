/* The progress of GVT. Every rank may record every round, so one rank's rows stand for the run:
 * those of the rank that comes first in the table. */
#include "analyze/summary/summary.h"

#include "analyze/ratio.h"

#include <math.h>

typedef struct {
    rw_summary *summary;
    uint32_t witness;
    uint64_t rounds, finite_rounds, stalled, stride;
    rw_gvt_point first, latest;
    double advanced_seconds; /* when GVT last moved */
} gvt_scan;

/* Keeps every stride-th round, and doubles the stride whenever the list is full. */
static void keep(gvt_scan *scan, rw_gvt_point point) {
    rw_gvt_summary *gvt = &scan->summary->gvt;
    if (scan->finite_rounds++ % scan->stride != 0)
        return;
    if (gvt->point_count == RW_GVT_POINTS) {
        gvt->point_count /= 2;
        for (size_t i = 0; i < gvt->point_count; i++)
            gvt->points[i] = gvt->points[2 * i];
        scan->stride *= 2;
    }
    gvt->points[gvt->point_count++] = point;
}

static void see_round(gvt_scan *scan, rw_vtime vtime, double seconds) {
    const rw_gvt_point point = {(double)++scan->rounds, seconds, vtime};
    if (!isfinite(vtime)) /* the last round of a run, which found no event left */
        return;
    if (scan->finite_rounds == 0) {
        scan->first = point;
        scan->advanced_seconds = seconds;
    } else {
        double *longest = &scan->summary->gvt.longest_stall_seconds;
        *longest = fmax(*longest, seconds - scan->advanced_seconds);
        if (vtime > scan->latest.vtime)
            scan->advanced_seconds = seconds;
        else
            scan->stalled++;
    }
    scan->latest = point;
    keep(scan, point);
}

static bool visit(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    gvt_scan *scan = context;
    const uint32_t *rank = block->column[RW_GVT_RANK];
    const rw_vtime *vtime = block->column[RW_GVT_VTIME];
    const rw_wall *start = block->column[RW_GVT_WALL_START];
    const rw_wall *duration = block->column[RW_GVT_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        if (block->first + i == 0)
            scan->witness = rank[i];
        if (rank[i] < scan->summary->ranks)
            rw_effort_add(&scan->summary->rank[rank[i]].activity[RW_REDUCING], 1, duration[i]);
        if (rank[i] != scan->witness)
            continue;
        const double length = duration[i] > 0 ? rw_seconds(duration[i]) : 0;
        see_round(scan, vtime[i], start[i] == RW_NO_WALL ? NAN : rw_seconds(start[i]) + length);
    }
    return true;
}

bool rw_summarise_gvt(rw_summary *summary, rw_trace *trace, rw_error *error) {
    rw_gvt_summary *gvt = &summary->gvt;
    gvt->rounds = gvt->stalled_rounds = gvt->longest_stall_seconds = NAN;
    gvt->last = gvt->mean_advance = NAN;
    if (!rw_trace_has(trace, RW_COLUMN(RW_GVT_VTIME)))
        return true;
    if (rw_trace_has(trace, RW_COLUMN(RW_GVT_RANK)))
        rw_summary_expect(summary, RW_REDUCING,
                          rw_trace_has(trace, RW_COLUMN(RW_GVT_WALL_DURATION)));
    gvt_scan scan = {.summary = summary, .stride = 1};
    if (!rw_trace_scan(trace, RW_GVTS, rw_table_columns(RW_GVTS), visit, &scan, error))
        return false;
    gvt->rounds = (double)scan.rounds;
    gvt->stalled_rounds = (double)scan.stalled;
    if (scan.finite_rounds == 0)
        return true;
    gvt->last = scan.latest.vtime;
    gvt->mean_advance =
        rw_ratio(scan.latest.vtime - scan.first.vtime, scan.latest.round - scan.first.round);
    if (gvt->points[gvt->point_count - 1].round < scan.latest.round)
        gvt->points[gvt->point_count++] = scan.latest;
    return true;
}
