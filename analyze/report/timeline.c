/* The report's section on each rank's virtual time against wall time. */
#include "analyze/report/sections.h"

#include "analyze/report/envelope.h"
#include "analyze/report/rollbacks.h"
#include "analyze/report/vtime_axis.h"
#include "analyze/words.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

enum { CLOSE_UP_EVENTS = 150, LEAD_POINTS = 60, POINTS = RW_POINTS_A_BIN * RW_ENVELOPE_BINS };

static const rw_axis wall_axis = {"wall time", RW_SHOW_SECONDS, false, false};

static void add_lane(rw_envelope *envelope, uint32_t rank) {
    for (size_t lane = 0; lane < envelope->lanes; lane++)
        if (envelope->lane_rank[lane] == rank)
            return;
    if (envelope->lanes < RW_MAX_LANES)
        envelope->lane_rank[envelope->lanes++] = rank;
}

/* All ranks where they are few; otherwise the busiest, the most rolled back, and a spread. */
static void choose_lanes(rw_envelope *envelope, const rw_summary *summary) {
    if (summary->ranks > RW_MAX_LANES) {
        uint32_t worst = 0;
        for (uint32_t rank = 0; rank < summary->ranks; rank++)
            if (summary->rank[rank].rolled_back > summary->rank[worst].rolled_back)
                worst = rank;
        add_lane(envelope, summary->busiest_rank);
        add_lane(envelope, worst);
    }
    for (uint64_t step = 0; step < RW_MAX_LANES; step++)
        add_lane(envelope, (uint32_t)(step * summary->ranks / RW_MAX_LANES));
}

static rw_words lane_name(const rw_subject *subject, uint32_t rank) {
    rw_words name = {"all LPs"};
    if (rw_trace_about(subject->trace)->ranks)
        snprintf(name.text, sizeof name.text, "rank %u", rank);
    return name;
}

static double bin_width(const rw_envelope *envelope) {
    return (envelope->to_seconds - envelope->from_seconds) / (double)envelope->bins;
}

static size_t list_extremes(const rw_extremes *bins, size_t count, rw_timeline_point *points) {
    size_t listed = 0;
    for (const rw_extremes *bin = bins; bin < bins + count; bin++) {
        const bool rising = bin->low.seconds <= bin->high.seconds;
        if (bin->used)
            points[listed++] = rising ? bin->low : bin->high;
        if (bin->used && bin->low.vtime != bin->high.vtime)
            points[listed++] = rising ? bin->high : bin->low;
    }
    return listed;
}

static void draw_line(const rw_envelope *envelope, const rw_envelope_line *line, rw_curve curve,
                      rw_page *page) {
    rw_timeline_point extremes[2 * RW_ENVELOPE_BINS];
    const bool whole = rw_line_is_whole(envelope, line);
    const rw_timeline_point *points = whole ? line->point : extremes;
    double x[POINTS], y[POINTS];
    curve.count = whole ? line->count : list_extremes(line->bin, envelope->bins, extremes);
    for (size_t i = 0; i < curve.count; i++) {
        x[i] = points[i].seconds;
        y[i] = points[i].vtime;
    }
    curve.x = x;
    curve.y = y;
    curve.bin_start = envelope->from_seconds;
    curve.bin_width = whole ? 0 : bin_width(envelope);
    if (curve.count)
        rw_page_curve(page, &curve);
}

static void draw_band(const rw_envelope *envelope, rw_page *page) {
    double x[RW_ENVELOPE_BINS], low[RW_ENVELOPE_BINS], high[RW_ENVELOPE_BINS];
    size_t count = 0;
    for (const rw_extremes *bin = envelope->all.bin; bin < envelope->all.bin + envelope->bins;
         bin++)
        if (bin->used) {
            x[count] = (bin->low.seconds + bin->high.seconds) / 2;
            low[count] = bin->low.vtime;
            high[count++] = bin->high.vtime;
        }
    rw_page_curve(page, &(rw_curve){"all ranks", RW_BAND, count, x, .y_low = low, .y_high = high,
                                    .reference = true, .bin_start = envelope->from_seconds,
                                    .bin_width = bin_width(envelope)});
}

static void draw_window(const rw_subject *subject, const rw_envelope *envelope, const char *title,
                        bool half, rw_page *page) {
    rw_page_plot(page, &(rw_plot){title, wall_axis, {.label = "virtual time (model units)"}, half});
    rw_follow_events(page, "y", &subject->workload.graph);
    if (subject->summary->ranks > envelope->lanes)
        draw_band(envelope, page);
    for (size_t lane = 0; lane < envelope->lanes; lane++)
        draw_line(envelope, &envelope->lane[lane],
                  (rw_curve){.name = lane_name(subject, envelope->lane_rank[lane]).text,
                             .style = RW_STEPS},
                  page);
    draw_line(envelope, &envelope->gvt, (rw_curve){"GVT", RW_STEPS, .reference = true}, page);
    rw_mark_rollbacks(subject, envelope->from_seconds, envelope->to_seconds, page);
}

/* At the scale of a whole run, this shows the optimism that the diagonal hides. */
static void draw_leads(const rw_subject *subject, const rw_envelope *envelope, rw_page *page) {
    rw_page_plot(page, &(rw_plot){"How far each rank runs ahead of GVT",
                                  wall_axis,
                                  {.label = "greatest lead (model units)", .from_zero = true},
                                  true});
    const size_t stride = envelope->bins / LEAD_POINTS;
    for (size_t lane = 0; lane < envelope->lanes; lane++) {
        double x[RW_ENVELOPE_BINS], y[RW_ENVELOPE_BINS], gvt = NAN;
        size_t count = 0, next = 0;
        for (size_t bin = 0; bin < envelope->bins; bin++) {
            const rw_extremes *own = &envelope->lane[lane].bin[bin];
            gvt = envelope->gvt.bin[bin].used ? envelope->gvt.bin[bin].high.vtime : gvt;
            if (!own->used || isnan(gvt))
                continue;
            const double lead = fmax(own->high.vtime - gvt, 0);
            const bool fresh = bin >= next;
            count += fresh;
            next = fresh ? bin + stride : next;
            if (fresh || lead > y[count - 1]) {
                x[count - 1] = own->high.seconds;
                y[count - 1] = lead;
            }
        }
        rw_page_curve(page, &(rw_curve){.name = lane_name(subject, envelope->lane_rank[lane]).text,
                                        .count = count,
                                        .x = x,
                                        .y = y,
                                        .bin_start = envelope->from_seconds,
                                        .bin_width = (double)stride * bin_width(envelope)});
    }
}

/* Narrows the window to some hundreds of a rank's executions around the longest rollback. */
static bool draw_close_up(const rw_subject *subject, const rw_envelope *whole, rw_envelope *close,
                          rw_page *page, rw_error *error) {
    const rw_summary *summary = subject->summary;
    const rw_linked_rollback *worst =
        rw_longest_rollback(subject, whole->from_seconds, whole->to_seconds);
    if (!worst)
        return true;
    const double executions = summary->all.committed + summary->all.rolled_back;
    const double reach = fmax(CLOSE_UP_EVENTS, 2.0 * worst->length) * summary->ranks *
                         (whole->to_seconds - whole->from_seconds) / executions;
    const uint32_t *lp_rank = rw_trace_about(subject->trace)->lp_rank;
    close->from_seconds = rw_seconds(worst->wall_start) - reach;
    close->to_seconds = rw_seconds(worst->wall_start) + reach;
    close->bins = whole->bins;
    /* The same lanes in the same colours, but that the victim's may replace the last. */
    choose_lanes(close, summary);
    if (summary->ranks > RW_MAX_LANES) {
        close->lanes--;
        add_lane(close, lp_rank[worst->lp]);
    }
    if (!rw_envelope_fill(close, subject->trace, error))
        return false;
    draw_window(subject, close, "Close-up of the longest rollback", true, page);
    return true;
}

static bool draw_all(const rw_subject *subject, rw_envelope envelopes[2], rw_page *page,
                     rw_error *error) {
    rw_envelope *whole = &envelopes[0];
    whole->bins = RW_ENVELOPE_BINS / ((subject->chapters + 2) / 3);
    choose_lanes(whole, subject->summary);
    if (!rw_envelope_fill(whole, subject->trace, error))
        return false;
    draw_window(subject, whole, "The whole run", false, page);
    if (subject->summary->gvt.point_count > 1)
        draw_leads(subject, whole, page);
    if (!draw_close_up(subject, whole, &envelopes[1], page, error))
        return false;
    rw_page_text(
        page,
        "%s%sDrag across a plot to zoom in, and double-click to zoom out. By keyboard, the arrows "
        "move between points and curves, + and - zoom, 0 zooms out, and Enter clicks.",
        subject->summary->ranks > RW_MAX_LANES
            ? "The lines are the busiest rank, the most rolled back, and some others. "
            : "",
        subject->summary->all.rolled_back > 0
            ? "A line drops where its rank rolls back. Click a cross for the cause of a rollback. "
            : "");
    return true;
}

bool rw_report_timeline(const rw_subject *subject, rw_page *page, rw_error *error) {
    rw_page_section(page, "Virtual time against wall time");
    rw_envelope *envelopes = rw_alloc(2, sizeof *envelopes, error);
    bool ok = envelopes && rw_execution_span(subject->trace, &envelopes->from_seconds,
                                             &envelopes->to_seconds, error);
    if (ok && !isnan(envelopes->from_seconds))
        ok = draw_all(subject, envelopes, page, error);
    else
        rw_page_missing(page, "This trace does not say when events were executed. Record their "
                              "wall times, with " RW_HOW_TO_RECORD ".");
    free(envelopes);
    return ok;
}
