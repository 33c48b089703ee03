/* The alternatives of a step that branches, their probabilities, and following one of them.
 *
 * Alternative i of RW_STEP_ORDER puts pending event i first. In one of RW_STEP_CUT (algorithm 7),
 * bit i puts pending event i before the safe time. */
#ifndef RW_SIMS_BRANCHING_ALTERNATIVES_H
#define RW_SIMS_BRANCHING_ALTERNATIVES_H

#include "sims/branching/step.h"

static inline size_t rw_alternative_count(rw_step step) {
    return step.kind == RW_STEP_CUT ? (size_t)1 << step.pending : step.pending;
}

/* The probability of each, valid until the next call. */
double *rw_alternative_chances(rw_worker *worker, rw_clone *clone, rw_step step);

/* Narrows the intervals (the paper's adjustTimeStamps), and executes the event that comes first.
 * `clone` is the one that the chances were found for, or a later copy of it. */
bool rw_alternative_follow(rw_worker *worker, rw_clone *clone, rw_step step, size_t alternative,
                           double chance);

#endif
