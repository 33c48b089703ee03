/* Writes what the clones did to the trace, once the barrier has settled which branches share it.
 * The branch manager writes the branches themselves. Without a recorder, every call does nothing.
 *
 * Orders that were duplicates or pruned leave no rows. A message's `receive_vtime` is its earliest
 * time, and it arrives at the barrier. Two messages with the same sender, receiver, interval and
 * payload share one `event`, although their executions do not. A rank's wait at a barrier is
 * `throttled` if a cautious LP held an event back, and otherwise `idle`. */
#ifndef RW_SIMS_BRANCHING_TRACER_H
#define RW_SIMS_BRANCHING_TRACER_H

#include "sims/branching/manager.h"

typedef struct {
    rewarp_recorder *recorder;
    const rw_manager *manager;
    uint32_t ranks;
    uint64_t next_share;    /* this rank's identifiers lie `ranks` apart */
    uint32_t everyone;      /* the share of all live branches, or REWARP_NO_INDEX */
    uint64_t everyone_made; /* the manager's `changes` at that time */
    rw_wall mark, spent;    /* where the last phase ended, and the recorder's own time by then */
    rw_wall total[REWARP_RECORDING];
    uint64_t phases[REWARP_RECORDING];
} rw_tracer;

rw_tracer rw_tracer_make(const rw_manager *manager, const rw_cluster *cluster);

/* Ends a span of wall time, which went to this activity. */
void rw_tracer_phase(rw_tracer *tracer, uint32_t activity);

/* Ends a barrier, before which all LPs had come as far as `clock`. */
void rw_tracer_barrier(rw_tracer *tracer, rw_vtime clock);

/* Writes and forgets the rows of a site's clones. Their messages arrived at `arrival`. */
bool rw_tracer_rows(rw_tracer *tracer, const rw_site *site, rw_wall arrival, rw_error *error);

void rw_tracer_clone(const rw_tracer *tracer, uint32_t lp, const rw_clone *clone, size_t branch);
void rw_tracer_totals(const rw_tracer *tracer, uint64_t executed);

#endif
