/* Finds the time in a recording that is no cost of what the rank was doing: page faults, which come
 * once for a page and not with each execution, and pauses, in which the rank did not run at all.
 * Asking the system takes about as long as an event, so it is asked only after a long lap. */
#ifndef RW_SIMS_ROSS_INTERRUPTIONS_H
#define RW_SIMS_ROSS_INTERRUPTIONS_H

#include "formats/schema.h"

typedef struct {
    rw_wall usual[RW_ACTIVITY_COUNT]; /* a moving mean of the laps */
    rw_wall margin;   /* over the usual, for a long lap; it widens while those hold no faults */
    rw_wall fault_ns; /* a moving mean of what one costs */

    /* As the system last counted them. */
    long faults, sleeps;
    rw_wall stopped_ns; /* wall time less processor time */

    uint32_t pauses_asleep;
    rw_wall in_faults, in_pauses; /* the time that was found */
} rw_ross_interruptions;

/* `now` and all laps are of one clock, and of the calling thread. */
void rw_ross_interruptions_start(rw_ross_interruptions *found, rw_wall now);

/* Most laps are short, and then only join the mean. */
static inline bool rw_ross_is_long_lap(rw_ross_interruptions *found, rw_activity activity,
                                       rw_wall length) {
    rw_wall *usual = &found->usual[activity];
    if (length > *usual + *usual / 2 + found->margin)
        return true;
    *usual += (length - *usual) / 16;
    return false;
}

/* Returns the part of a long lap, which has just ended, that was faults or a pause. */
rw_wall rw_ross_interrupted(rw_ross_interruptions *found, rw_activity activity, rw_wall length,
                            rw_wall now);

#endif
