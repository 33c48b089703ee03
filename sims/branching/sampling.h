/* The estimate where branching gives up: the frequencies of the outcomes of ordinary runs. */
#ifndef RW_SIMS_BRANCHING_SAMPLING_H
#define RW_SIMS_BRANCHING_SAMPLING_H

#include "sims/branching/engine.h"

/* Collective, with one result on any number of ranks. It makes `resample` runs, or else as many as
 * take a few seconds, which one more run shows. Free the outcomes in either case. */
bool rw_sampling_estimate(const rw_branch_world *world, const rw_branch_options *options,
                          const rw_cluster *cluster, rw_branch_result *result, rw_error *error);

#endif
