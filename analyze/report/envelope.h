/* Virtual time against wall time, thinned for drawing. A window of wall time is cut into bins, each
 * of which keeps its lowest and its highest point, so that no rollback is smoothed away. A line
 * with few points in the window also keeps them all. */
#ifndef RW_ANALYZE_REPORT_ENVELOPE_H
#define RW_ANALYZE_REPORT_ENVELOPE_H

#include "formats/trace.h"

enum { RW_ENVELOPE_BINS = 400, RW_MAX_LANES = 6, RW_POINTS_A_BIN = 4 };

typedef struct {
    double seconds;
    rw_vtime vtime;
} rw_timeline_point;

typedef struct {
    rw_timeline_point low, high;
    bool used;
} rw_extremes;

typedef struct {
    rw_extremes bin[RW_ENVELOPE_BINS];
    size_t count; /* of its points in the window */
    rw_timeline_point
        point[RW_POINTS_A_BIN * RW_ENVELOPE_BINS]; /* in order, where rw_line_is_whole */
} rw_envelope_line;

typedef struct {
    /* Set by the caller: the window, the number of bins, and the ranks that get a lane. */
    double from_seconds, to_seconds;
    size_t bins;
    uint32_t lane_rank[RW_MAX_LANES];
    size_t lanes;

    rw_envelope_line lane[RW_MAX_LANES], all, gvt;
} rw_envelope;

static inline bool rw_line_is_whole(const rw_envelope *envelope, const rw_envelope_line *line) {
    return line->count <= RW_POINTS_A_BIN * envelope->bins;
}

/* Fills the bins, which start zeroed. */
bool rw_envelope_fill(rw_envelope *envelope, rw_trace *trace, rw_error *error);

/* The first and last start of an execution; NaN where none has a wall time. */
bool rw_execution_span(rw_trace *trace, double *from_seconds, double *to_seconds, rw_error *error);

#endif
