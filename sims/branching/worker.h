/* One rank's means to execute events in clones during a window. */
#ifndef RW_SIMS_BRANCHING_WORKER_H
#define RW_SIMS_BRANCHING_WORKER_H

#include "sims/branching/clone.h"
#include "sims/branching/options.h"

typedef struct {
    const rw_branch_world *world;
    const rw_branch_options *options;
    rw_error *error;
    size_t stride; /* between the states in a clone; 0 where a clone is one LP */

    rw_vtime safe;    /* no event that begins before this time is still to arrive */
    rw_vtime horizon; /* a branching that begins later is left for another step */
    size_t room;      /* bytes that new clones may still take */
    rw_branch_limit limit;
    rw_branch_counts counts;
    rw_work work;

    uint64_t serial, serial_step; /* of the next row, and to the one after it */
    double *scratch;
    size_t scratch_capacity;
} rw_worker;

/* Copies a clone, and counts that as work. */
rw_clone *rw_worker_copy(rw_worker *worker, const rw_clone *clone);

/* Runs the model's `start` for one LP of the clone. */
bool rw_worker_start(rw_worker *worker, rw_clone *clone, uint32_t lp);

/* Executes an event that was taken from the clone's future. `now` is its time in the clone's
 * constraints, where the clone has any. */
bool rw_worker_execute(rw_worker *worker, rw_clone *clone, const rw_branch_event *event,
                       rw_time_variable now);

#endif
