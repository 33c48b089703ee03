/* A model for interval branching: one file with a constant descriptor.
 *
 * A model is deterministic: all that it changes, random numbers included, is in an LP's state or
 * an event's payload. Both are copied and compared as bytes, so they hold no pointers. Whatever a
 * state remembers keeps branches from merging, so it should hold only what the outcome needs.
 *
 * A handler schedules an event at a fixed time, or at a delay after `now`; copies of one broadcast
 * are independent events. To tell which, the simulator calls it at many times within an uncertain
 * `now`. If these calls show any other use of the time, it makes ordinary runs. */
#ifndef REWARP_PLUGIN_BRANCHING_H
#define REWARP_PLUGIN_BRANCHING_H

#include "base.h"
#include "random.h"

/* The times at which an event may happen; it may be one point. */
typedef struct {
    rw_vtime earliest, latest;
} rw_interval;

enum { RW_MAX_HISTOGRAM_CELLS = 100 };

/* A part of [0, 1] on which the density is linear and not zero throughout. */
typedef struct {
    double from, to;
    double density, slope; /* at `from` */
    double before;         /* the probability of all earlier segments */
} rw_segment;

/* Of a time within its interval: it lives on [0, 1], and is stretched over the interval. A plain
 * value; a zeroed one is uniform. */
typedef struct {
    size_t count;
    rw_segment segments[RW_MAX_HISTOGRAM_CELLS];
} rw_distribution;

/* The mode is from 0 to 1. */
void rw_distribution_triangular(rw_distribution *distribution, double mode);

/* Cells of equal width. The weights are not negative, and their sum is positive and finite. */
void rw_distribution_histogram(rw_distribution *distribution, const double *weights, size_t cells);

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
    rw_interval now; /* one point, but for the paper's formula, which narrows it by the order */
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

/* The last line of a plug-in. */
#define RW_BRANCH_MODEL_PLUGIN(descriptor) RW_PLUGIN("branching model", rw_branch_model, descriptor)

#endif
