/* Opens the models of the branching simulator, and holds them to its rules. A built-in model is one
 * file in models/ and one line in models/catalog.c. */
#ifndef RW_SIMS_BRANCHING_MODEL_H
#define RW_SIMS_BRANCHING_MODEL_H

#include "common/spec.h"
#include "sims/branching/distribution.h"

#include <float.h>

extern const rw_catalog rw_branch_models;

/* The spec's kind is the first member of an rw_branch_model. */
bool rw_branch_world_open(rw_branch_world *world, const rw_branch_input *input, rw_error *error);
void rw_branch_world_close(rw_branch_world *world);

/* The distance between the states of consecutive LPs in one block. */
size_t rw_branch_state_stride(const rw_branch_world *world);

/* The outcome as a string, which the caller frees. */
char *rw_branch_describe(const rw_branch_world *world, const void *const *states, rw_error *error);

static inline const rw_distribution *rw_branch_distribution(const rw_branch_world *world,
                                                            uint32_t distribution) {
    return distribution == RW_DEFAULT_DISTRIBUTION ? &world->distribution
                                                   : &world->distributions[distribution];
}

/* For rw_branch_allows: says which rule was broken. */
void rw_branch_refuse(const rw_branch_context *context, uint32_t lp, rw_interval when,
                      uint32_t distribution, rw_error *error);

/* Whether a call of `schedule` keeps the rules. While an LP starts, `now` is minus infinity. */
static inline bool rw_branch_allows(const rw_branch_context *context, uint32_t lp, rw_interval when,
                                    uint32_t distribution, rw_error *error) {
    const rw_branch_world *world = context->world;
    const rw_vtime now = context->now.earliest, size = when.latest - when.earliest;
    if (size >= 0 && size <= DBL_MAX && when.earliest >= now &&
        (distribution == RW_DEFAULT_DISTRIBUTION || distribution < world->distribution_count) &&
        (lp == context->lp ||
         (lp < world->lps && now >= -DBL_MAX && when.earliest >= now + world->lookahead)))
        return true;
    rw_branch_refuse(context, lp, when, distribution, error);
    return false;
}

#endif
