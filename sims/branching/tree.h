/* The branching procedure (algorithms 3 and 6): it takes a clone through a window, and explores
 * the execution tree wherever the order of events is in doubt. */
#ifndef RW_SIMS_BRANCHING_TREE_H
#define RW_SIMS_BRANCHING_TREE_H

#include "sims/branching/worker.h"

/* Takes over `clone` and appends to `leaves` what it became, the most probable first. Their
 * probabilities and `pruned` add up to 1.
 *
 * Once a clone has become several, those go only as far as their next branching. So the branch
 * manager sees every result, and can merge and prune, before the next one multiplies it. */
bool rw_tree_advance(rw_worker *worker, rw_clone *clone, rw_clone_set *leaves, double *pruned);

#endif
