/* The branches that follow from one window's reports: each live branch times the leaves of every
 * clone of it that branched. */
#ifndef RW_SIMS_BRANCHING_PRODUCT_H
#define RW_SIMS_BRANCHING_PRODUCT_H

#include "sims/branching/fork.h"
#include "sims/branching/resampling.h"

/* One link of a list: an LP at which a new branch does not take its clone's first leaf. */
typedef struct {
    uint32_t lp, leaf;
    uint32_t earlier; /* the next link, or UINT32_MAX */
} rw_choice;

typedef struct {
    double probability;
    uint32_t origin; /* the live branch that it comes from */
    uint32_t choice; /* the head of its list */
} rw_child_branch;

typedef struct {
    rw_child_branch *items; /* ascending in `origin` */
    size_t count, capacity;
    rw_choice *choices;
    size_t choice_count, choice_capacity;
    double *pruned; /* of each live branch */
    rw_resampler *resampler;
    bool cut_short; /* some were dropped for lack of room */
} rw_product;

/* Starts with a child for each live branch; the caller then sets their probabilities. */
bool rw_product_open(rw_product *product, size_t branches, rw_resampler *resampler,
                     rw_error *error);
void rw_product_close(rw_product *product);

/* Drops children less probable than `least`, and all but the `room` most probable. A run that
 * resamples also keeps its children within RW_RESAMPLING_SLACK times the branches that it allows.
 */
bool rw_product_multiply(rw_product *product, const rw_fork *fork, double least, size_t room,
                         rw_error *error);

/* Where the run resamples: leaves no more children than it allows. */
void rw_product_resample(rw_product *product);

#endif
