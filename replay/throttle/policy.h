/* The built-in policies. Each is one file with a constant descriptor, and one line in registry.c.
 */
#ifndef RW_REPLAY_THROTTLE_POLICY_H
#define RW_REPLAY_THROTTLE_POLICY_H

#include "replay/throttle/channels.h"
#include "replay/throttle/throttle.h"

extern const rw_policy_type rw_policy_none, rw_policy_threshold, rw_policy_padoc, rw_policy_window,
    rw_policy_early_gvt, rw_policy_bounded, rw_policy_penalty, rw_policy_atw, rw_policy_lap,
    rw_policy_memory, rw_policy_conservative, rw_policy_hazard, rw_policy_horizon,
    rw_policy_lp_penalty, rw_policy_btb, rw_policy_btw, rw_policy_mimdix, rw_policy_cancelback,
    rw_policy_cost_model, rw_policy_devastator, rw_policy_trained, rw_policy_oracle;

/* The parameters of `trained`, which its training chooses. */
enum {
    RW_TRAINED_WINDOW,
    RW_TRAINED_REACH,
    RW_TRAINED_MARGIN,
    RW_TRAINED_PATIENCE,
    RW_TRAINED_ROUNDS
};

/* The first parameters of the policies that can go by either forecast, and their `target`. */
enum { RW_TARGET_KIND, RW_TARGET_BOUND, RW_TARGET_MESSAGES, RW_TARGET_PARAM_COUNT };

/* clang-format off */
#define RW_TARGET_PARAMS                                                                           \
    {"target", RW_PARAM_CHOICE, .choices = "increment|horizon", .tune_max = 1,                     \
     .help = "go by a stream's next timestamp, or by a bound on its next few"},                    \
    {"bound", RW_PARAM_REAL, RW_HORIZON_CONFIDENCE, 0.01, 0.999, .tune_min = 0.3, .tune_max = 0.99,\
     .help = "for a horizon: the share of bounds that are to hold"},                               \
    {"messages", RW_PARAM_INTEGER, RW_HORIZON_MESSAGES, 1, RW_MAX_HORIZON_MESSAGES,                \
     .help = "for a horizon: the messages that it spans"}
/* clang-format on */

rw_horizon_target rw_target_of_params(const rw_spec *policy);

/* The first parameter of the policies that take a span of virtual time. */
#define RW_SIZE_PARAM(what)                                                                        \
    {                                                                                              \
        .name = "size", .fallback = NAN, .max = INFINITY,                                          \
        .help = what ", in virtual time; auto: the span of 256 of the rank's events",              \
        .tune_min = 0.02, .tune_max = 50, .in_vtime = true                                         \
    }

static inline rw_vtime rw_policy_size(const rw_throttle *throttle) {
    const double size = rw_policy_param(throttle, 0);
    return !isnan(size) ? size : throttle->spacing > 0 ? 256 * throttle->spacing : INFINITY;
}

#endif
