/* Replications: how far a result lies from the frequencies of independent ordinary runs. */
#ifndef RW_SIMS_BRANCHING_REPLICATIONS_H
#define RW_SIMS_BRANCHING_REPLICATIONS_H

#include "sims/branching/outcomes.h"

typedef struct {
    uint64_t runs;
    uint64_t *hits;  /* for each outcome, the runs that ended in it; the caller frees it */
    uint64_t missed; /* runs that ended in an outcome that no branch has */
    double distance; /* total variation: half the sum of all differences */
    double noise;    /* the distance that sampling alone gives on average, were they exact */
    double seconds;  /* of one run */
} rw_replications;

/* Collective, with one result on any number of ranks. `interrupted` may be NULL. */
bool rw_replications_run(rw_replications *made, const rw_branch_world *world,
                         const rw_outcomes *outcomes, uint64_t runs, uint64_t seed,
                         const rw_cluster *cluster, const rw_interrupt_flag *interrupted,
                         rw_error *error);

#endif
