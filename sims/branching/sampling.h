/* Replications: how far the branches' probabilities, which are estimates, lie from the frequencies
 * of ordinary runs. */
#ifndef RW_SIMS_BRANCHING_SAMPLING_H
#define RW_SIMS_BRANCHING_SAMPLING_H

#include "sims/branching/outcomes.h"

typedef struct {
    uint64_t replications;
    uint64_t *hits;  /* for each outcome, the runs that ended in it; the caller frees it */
    uint64_t missed; /* runs that ended in an outcome that no branch has */
    double distance; /* total variation: half the sum of all differences */
    double noise;    /* the distance that sampling alone gives on average, were they exact */
    double seconds;  /* of one run */
} rw_sampling;

/* Collective: the ranks share the runs, and get one result whatever their number. `interrupted`
 * may be NULL. */
bool rw_sampling_run(rw_sampling *sampling, const rw_branch_world *world,
                     const rw_outcomes *outcomes, uint64_t replications, uint64_t seed,
                     const rw_cluster *cluster, const rw_interrupt_flag *interrupted,
                     rw_error *error);

/* The total variation distance to expect between outcomes that were estimated from so many
 * independent particles and the distribution that they were drawn from. */
double rw_sampling_error(const rw_outcomes *outcomes, uint64_t particles);

#endif
