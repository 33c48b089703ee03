/* The distribution of outcomes over the branches that are alive when a run ends. */
#ifndef RW_SIMS_BRANCHING_OUTCOMES_H
#define RW_SIMS_BRANCHING_OUTCOMES_H

#include "sims/branching/manager.h"

typedef struct {
    char *text;
    double probability;
    uint32_t branch;   /* the most probable one with this outcome, or REWARP_NO_INDEX */
    uint32_t branches; /* how many have it */
} rw_branch_outcome;

typedef struct {
    rw_branch_outcome *items; /* the most probable first */
    size_t count;
} rw_outcomes;

/* Collective; every rank gets the whole distribution. */
bool rw_outcomes_gather(rw_outcomes *outcomes, const rw_branch_world *world,
                        const rw_manager *manager, const rw_cluster *cluster, rw_error *error);

/* 0 for one that is not among them. */
double rw_outcome_probability(const rw_outcomes *outcomes, const char *text);

/* Makes one of outcomes with the same text, and puts the most probable first. */
void rw_outcomes_add_up(rw_outcomes *outcomes);
void rw_outcomes_free(rw_outcomes *outcomes);

#endif
