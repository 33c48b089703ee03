/* Interval branching (Peschlow, Martini and Liu): one run explores every order that the interval
 * timestamps of a model's events allow. docs/branching.md describes it.
 *
 * Both of the paper's algorithms are one loop of windows here. The sequential one has a single
 * site, on rank 0, that holds all LPs, so that a clone is a whole branch, and has no safe time but
 * the end.
 *
 * Where the paper leaves a choice, or this departs from it:
 * - The chances to come first take cubic time, and not exponential (probability.c).
 * - The execution tree grows a level at a time, and equal nodes of a level are united (tree.c).
 * - A cautious LP that cannot wait cuts only the events that keep the safe time from rising, at
 *   most 8 in one step (step.c).
 * - Every rank keeps a copy of the branch manager. All LPs have one lookahead, and lie on the ranks
 *   in blocks. */
#ifndef RW_SIMS_BRANCHING_ENGINE_H
#define RW_SIMS_BRANCHING_ENGINE_H

#include "sims/branching/outcomes.h"
#include "sims/branching/work.h"

typedef struct {
    rw_outcomes outcomes;
    double pruned; /* with the outcomes' probabilities, it adds up to 1 */
    /* After a limit, the outcomes are those of the states that the branches had reached. All had
     * come as far as `reached`. */
    rw_branch_limit limit;
    rw_vtime reached;

    /* After sampling, the error is about that of so many ordinary runs, or less; otherwise 0. */
    uint64_t particles;
    rw_obstacle obstacle; /* of a run that failed */

    rw_branch_counts counts; /* of all ranks */
    uint64_t windows;
    uint64_t explored, merged, peak, final; /* branches */
} rw_branch_result;

/* Exact while that is affordable, cautious, with all remedies that lose nothing, and the world's
 * whole lookahead. */
rw_branch_options rw_branch_defaults(const rw_branch_world *world);

/* Refuses options that cannot work on this world. */
bool rw_branch_check(const rw_branch_world *world, const rw_branch_options *options,
                     rw_error *error);

/* Collective, and fails on all ranks or on none; every rank gets the result. Free its outcomes in
 * either case. After a failure the trace is whole too, with its live branches marked as stopped. */
bool rw_branch_run(const rw_branch_world *world, const rw_branch_options *options,
                   const rw_cluster *cluster, rw_branch_result *result, rw_error *error);

#endif
