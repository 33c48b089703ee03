/* What a clone can do next: the paper's getNextEvents (algorithms 2 and 5), and the choice between
 * executing, branching and waiting (algorithm 4). */
#ifndef RW_SIMS_BRANCHING_STEP_H
#define RW_SIMS_BRANCHING_STEP_H

#include "sims/branching/worker.h"

typedef enum {
    RW_STEP_NONE,    /* no event begins before the safe time */
    RW_STEP_WAIT,    /* the pending events are undetermined, and may wait for the next window */
    RW_STEP_EXECUTE, /* the next event overlaps no other */
    RW_STEP_COMMUTE, /* the event at `position` commutes with all that it overlaps */
    RW_STEP_ORDER,   /* any of the next `pending` events may come first */
    RW_STEP_CUT      /* each of the next `pending` may fall before the safe time or after it */
} rw_step_kind;

typedef struct {
    rw_step_kind kind;
    size_t position, pending;
    rw_vtime first_end; /* the least latest time of the pending events */
} rw_step;

rw_step rw_step_plan(const rw_worker *worker, const rw_clone *clone);

/* Whether the safe time will rise although an event that begins at this time is not executed. */
bool rw_step_can_wait(const rw_worker *worker, rw_vtime earliest);

static inline bool rw_step_is_certain(rw_step step) {
    return step.kind == RW_STEP_EXECUTE || step.kind == RW_STEP_COMMUTE;
}

static inline bool rw_step_branches(rw_step step) {
    return step.kind == RW_STEP_ORDER || step.kind == RW_STEP_CUT;
}

/* Takes a step that is certain. */
bool rw_step_take(rw_worker *worker, rw_clone *clone, rw_step step);

/* Takes steps for as long as they are certain; `next` is the first that is not. */
bool rw_step_run(rw_worker *worker, rw_clone *clone, rw_step *next);

#endif
