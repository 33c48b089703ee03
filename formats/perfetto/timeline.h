/* A timeline in Chrome's trace JSON, as Perfetto reads it. Against wall time, a process is a rank
 * and has a track for each kind of activity. Where a trace has no wall times, virtual time takes
 * their place and each LP has a track. */
#ifndef RW_FORMATS_PERFETTO_TIMELINE_H
#define RW_FORMATS_PERFETTO_TIMELINE_H

#include "formats/text/printer.h"
#include "formats/trace.h"

typedef enum {
    RW_TRACK_EXECUTIONS = 1,
    RW_TRACK_ROLLBACKS,
    RW_TRACK_GVT,
    RW_TRACK_WAITS,
    RW_TRACK_MESSAGES,
    RW_TRACK_MARKS,
    RW_TRACK_COUNT
} rw_track;

typedef struct {
    rw_trace *trace;
    bool by_wall;
    double unit;     /* nanoseconds on the timeline for a unit of virtual time */
    double from, to; /* the window, in those nanoseconds */
    bool *named;     /* for each process and track: it has been given its name */
    uint64_t entries;
    rw_printer out;
} rw_timeline;

/* Where something happened: at an LP, or with RW_NO_INDEX at a rank as a whole. */
typedef struct {
    uint32_t rank, lp;
    rw_track track;
} rw_timeline_location;

rw_timeline_location rw_timeline_at_lp(const rw_timeline *timeline, uint32_t lp, rw_track track);

/* The caller has set all but `named` and `entries`. */
bool rw_timeline_begin(rw_timeline *timeline, rw_error *error);
void rw_timeline_end(rw_timeline *timeline);

/* Opens an entry, to which the caller may add members, and which it closes with a brace. Its
 * name needs no escapes. */
void rw_timeline_entry(rw_timeline *timeline, char phase, rw_timeline_location location,
                       double at_ns, const char *name);

/* A time or duration in nanoseconds, as the microseconds that the format has. */
void rw_timeline_span(rw_timeline *timeline, double ns);

/* The member "args", with the known cells of a row in the given columns. */
void rw_timeline_args(rw_timeline *timeline, const rw_block *block, size_t row,
                      const rw_column_id *columns, size_t count);

#endif
