/* An ordinary sequential run of a model: each event gets one time, drawn from its interval, and
 * simultaneous events a random order. It shares nothing with the branching engine but the model. */
#ifndef RW_SIMS_BRANCHING_ORDINARY_H
#define RW_SIMS_BRANCHING_ORDINARY_H

#include "common/cluster.h"
#include "common/random.h"
#include "sims/branching/model.h"
#include "sims/common/interrupt.h"
#include "sims/timewarp/core/pool.h"

/* What one run after another uses. Free its pool. */
typedef struct {
    const rw_branch_world *world;
    const rw_interrupt_flag *interrupted; /* may be NULL */
    rw_tw_pool events;
    uint64_t executed; /* so far */
} rw_ordinary_runner;

rw_ordinary_runner rw_ordinary_runner_make(const rw_branch_world *world,
                                           const rw_interrupt_flag *interrupted);

/* Returns the outcome, which the caller frees. */
char *rw_ordinary_run(rw_ordinary_runner *runner, rw_random random, rw_error *error);

/* Takes over the text of a run's outcome. */
typedef bool rw_outcome_counter(void *context, char *text, rw_error *error);

/* Collective: the ranks share the runs, and each counts the outcomes of its own. */
bool rw_ordinary_runs(rw_ordinary_runner *runner, uint64_t runs, uint64_t seed,
                      const rw_cluster *cluster, rw_outcome_counter *count, void *context,
                      rw_error *error);

#endif
