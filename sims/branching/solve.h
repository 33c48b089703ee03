/* The distribution of a model's outcomes, by the best method that is affordable:
 *
 * 1. Branching with joint densities is exact. Where an uncertain time passes from one LP to
 *    another, it starts again with the sequential algorithm.
 * 2. Where the branches become too many or too slow, the same run goes on with a sample of them
 *    (resampling.h, budget.h).
 * 3. Where a density cannot be held, or even the sample is too large or too slow, the estimate
 *    starts again with ordinary runs (sampling.h).
 *
 * The estimates of 2 and of 3 are each unbiased. A run that leaves 2 does so for what its sample
 * met, so on a model at the very border between them, chance also picks the method. */
#ifndef RW_SIMS_BRANCHING_SOLVE_H
#define RW_SIMS_BRANCHING_SOLVE_H

#include "formats/branch_method.h"
#include "sims/branching/engine.h"

typedef struct {
    rw_branch_result result;
    rw_branch_accuracy accuracy;
    rw_error cause; /* why ordinary runs were made */
    double seconds;
} rw_branch_solution;

rw_branch_method rw_branch_method_of(const rw_branch_options *options, bool resampled);

/* Drops the trace so far, and sets the options' recorder to that of a new one. Collective. */
typedef bool rw_trace_restart(void *context, rw_error *error);

/* Collective, as rw_branch_run is. It leaves in `options` what the last attempt ran with. `restart`
 * is called only with a recorder. The trace of ordinary runs holds one more run of that kind. */
bool rw_branch_solve(const rw_branch_world *world, rw_branch_options *options,
                     const rw_cluster *cluster, rw_trace_restart *restart, void *context,
                     rw_branch_solution *solution, rw_error *error);

#endif
