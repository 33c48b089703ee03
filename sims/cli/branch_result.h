/* What `rewarp-sim branch` tells the user, and its trace, about a run. */
#ifndef RW_SIMS_CLI_BRANCH_RESULT_H
#define RW_SIMS_CLI_BRANCH_RESULT_H

#include "formats/output.h"
#include "sims/branching/replications.h"
#include "sims/branching/solve.h"
#include "sims/common/sim.h"

typedef struct {
    rw_sim sim;
    rw_branch_input input;
    rw_interval *events; /* these two are what `input` points to */
    rw_distribution *event_distributions;
    rw_branch_world world;
    rw_branch_options options;
    rw_branch_solution solution;
    rw_replications replications; /* zeroed without any */
} rw_branch_job;

const char *rw_branch_strategy(const rw_branch_options *options);
rw_output *rw_branch_output(const rw_branch_job *job);

/* Sets the trace's keys: those known before the run, and those known after it. */
void rw_branch_record_setting(const rw_branch_job *job);
void rw_branch_record_result(const rw_branch_job *job);

#endif
