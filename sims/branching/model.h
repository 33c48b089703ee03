/* What a model gives the branching simulator. A new model is one file in models/ and one line in
 * models/catalog.c.
 *
 * A model is deterministic: all that it changes, random numbers included, is in an LP's state or
 * an event's payload. Both are copied and compared as bytes, so they hold no pointers. */
#ifndef RW_SIMS_BRANCHING_MODEL_H
#define RW_SIMS_BRANCHING_MODEL_H

#include "common/spec.h"
#include "sims/branching/distribution.h"

#include <float.h>

/* For `schedule_with`: the distribution that the user chose for the run, as `schedule` uses. */
#define RW_DEFAULT_DISTRIBUTION UINT32_MAX

typedef struct {
    uint64_t word[3];
} rw_payload;

/* What the user asked for. */
typedef struct {
    rw_spec spec;
    uint64_t seed;
    const rw_interval *events; /* from --event */
    size_t event_count;
    const rw_distribution *event_distributions; /* [event_count], or NULL for the default */
    rw_distribution distribution;               /* the default */
} rw_branch_input;

typedef struct rw_branch_model rw_branch_model;

/* A model that is ready to run. `prepare` sets all but `model` and `distribution`. */
typedef struct {
    const rw_branch_model *model;
    uint32_t lps;
    size_t state_size;  /* of one LP, in bytes */
    rw_vtime lookahead; /* the least delay of an event for another LP; infinite without any */
    rw_vtime end;       /* events from this time on do not happen; may be infinite */
    void *constants;    /* one block, read-only during the run, and released with free() */
    const rw_distribution *distributions; /* the model's own, if any; they lie in `constants` */
    uint32_t distribution_count;
    rw_distribution distribution; /* the default */
} rw_branch_world;

typedef struct rw_branch_context {
    const rw_branch_world *world;
    uint32_t lp;
    rw_interval now; /* as narrowed by the order of events; one point in an ordinary run */
    /* `when` begins no earlier than `now` does, plus the lookahead where `lp` is another LP. */
    void (*schedule)(struct rw_branch_context *context, uint32_t lp, rw_interval when,
                     const rw_payload *payload);
    /* The same, with the time drawn from one of the world's `distributions`. */
    void (*schedule_with)(struct rw_branch_context *context, uint32_t lp, rw_interval when,
                          uint32_t distribution, const rw_payload *payload);
} rw_branch_context;

struct rw_branch_model {
    rw_kind kind;
    bool takes_events;
    bool (*prepare)(const rw_branch_input *input, rw_branch_world *world, rw_error *error);
    /* Sets up an LP's zeroed state, and schedules its first events, at that LP only. */
    void (*start)(rw_branch_context *context, void *state);
    void (*handle)(rw_branch_context *context, void *state, const rw_payload *payload);
    /* May be NULL. True promises that, in any state of an LP, `a` has the same effect before `b`
     * as after it, and likewise with whatever `b` causes there before `a`'s interval is over. */
    bool (*commutes)(const rw_branch_world *world, const rw_payload *a, const rw_payload *b);
    /* Writes one line, without its end. Branches with the same text are one outcome. */
    void (*outcome)(const rw_branch_world *world, const void *const *states, FILE *text);
};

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
