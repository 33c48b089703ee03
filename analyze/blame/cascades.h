/* The rollbacks of a run, grouped into cascades. A cascade is a straggler's rollback with all that
 * its antimessages led to. Memory grows with the rollbacks, not with the events. */
#ifndef RW_ANALYZE_BLAME_CASCADES_H
#define RW_ANALYZE_BLAME_CASCADES_H

#include "formats/trace.h"

typedef struct {
    uint32_t source;      /* the LP that sent the straggler; RW_NO_INDEX where the trail ends */
    uint32_t destination; /* the LP that it rolled back; likewise */
    uint64_t event;       /* the straggler's */
    rw_vtime vtime;
    rw_vtime delay;      /* from its sending to its receipt; see senders.h */
    uint32_t site;       /* that sent it; likewise */
    uint32_t depth;      /* rollbacks on the longest chain */
    rw_wall ahead_since; /* the start of the first execution that the straggler undid */
    rw_wall wall_start;  /* of its rollback */
    uint64_t rollbacks, wasted;
    double seconds; /* of executing and undoing; NaN where not recorded */
} rw_cascade;

/* A row of the trace's table, with its place in a cascade. */
typedef struct {
    uint32_t lp, sender; /* the LP that rolled back; the one that sent the cause, or RW_NO_INDEX */
    uint32_t length;
    uint32_t depth; /* 1 for a straggler's rollback */
    rw_vtime vtime;
    rw_wall wall_start, wall_duration;
    size_t cascade;
    size_t cause; /* the rollback that sent the antimessage, or RW_NO_ROLLBACK */
} rw_linked_rollback;

#define RW_NO_ROLLBACK SIZE_MAX

enum { RW_WORTH_THREADS = 50000 }; /* cascades: fewer take a few milliseconds */

typedef struct {
    rw_cascade *items; /* the last takes all that cannot be traced to a straggler */
    size_t count;
    rw_linked_rollback *rollbacks; /* in the trace's order */
    size_t rollback_count;
    uint64_t *suffered; /* [lps]: executions undone at each LP */
} rw_cascades;

/* The cascades' waste adds up to the run's rolled-back events. */
bool rw_cascades_find(rw_cascades *cascades, rw_trace *trace, rw_error *error);

/* For a trace whose messages are its stragglers: a cascade for each, of which nothing is known. */
bool rw_cascades_of_stragglers(rw_cascades *cascades, rw_trace *trace, rw_error *error);

void rw_cascades_free(rw_cascades *cascades);

#endif
