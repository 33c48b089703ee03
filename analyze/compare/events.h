/* Whether two runs committed the same events. Identifiers and the order of ties differ between
 * simulators and formats, so an event is known by its virtual time, the name of its LP and, where
 * both traces have them, the LP and virtual time of the event that scheduled it. */
#ifndef RW_ANALYZE_COMPARE_EVENTS_H
#define RW_ANALYZE_COMPARE_EVENTS_H

#include "replay/graph/graph.h"

typedef struct {
    bool same;
    bool single_precision; /* one trace has no more, so the other's times were rounded too */
    uint32_t agreeing;     /* events before the first difference, in order of virtual time */
    /* Each graph's event at that place; RW_NO_INDEX where it has no more. */
    uint32_t event[2];
    int lone; /* the graph whose event the other lacks, or -1 where only the senders differ */

    /* The first execution that did something different: the earliest whose sends the other run
     * does not have. Its effects may arrive in any order, so it need not have sent `event`. */
    struct {
        /* False where a run merely ends earlier. With `initial`, no execution sent the event at
         * this place, which only one run has. */
        bool found, initial;
        int side;       /* the graph that it was found in */
        uint32_t lp[2]; /* as each trace numbers it; RW_NO_INDEX where one lacks it */
        rw_vtime vtime; /* rounded, with `single_precision` */
    } cause;
} rw_event_match;

bool rw_match_events(rw_event_match *match, const rw_trace *const traces[2],
                     const rw_graph *const graphs[2], rw_error *error);

#endif
