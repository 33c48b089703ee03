/* Bounds the time of a run that may sample.
 *
 * Each event of one history earns an allowance of work, and what the branches do beyond that is
 * debt. Whenever the debt passes a quota of about a second, the run keeps half as many branches,
 * and below a few dozen it gives up. So the time is a few quotas plus a fixed multiple of an
 * ordinary run's. Where the user has chosen the number of branches, the allowance grows with that
 * number, and the first quota ends the run. */
#ifndef RW_SIMS_BRANCHING_BUDGET_H
#define RW_SIMS_BRANCHING_BUDGET_H

#include "sims/branching/manager.h"
#include "sims/branching/work.h"

typedef struct {
    double allowance, debt;
    uint64_t history; /* this rank's events of one branch, in this window */
} rw_budget;

/* Also sets the limit of `work`. */
rw_budget rw_budget_make(const rw_branch_options *options, rw_work *work);

/* Collective, at the end of a window. It may lower the branches that the manager is to keep, and
 * fails on all ranks where the run is to give up. */
bool rw_budget_charge(rw_budget *budget, rw_work *work, rw_manager *manager, bool last_window,
                      const rw_cluster *cluster, rw_error *error);

#endif
