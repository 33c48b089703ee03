/* What a throttle policy is: one file with a constant descriptor, and one line in registry.c. The
 * framework owns its state, and asks it only about events later than GVT. */
#ifndef RW_REPLAY_THROTTLE_POLICY_H
#define RW_REPLAY_THROTTLE_POLICY_H

#include "common/random.h"
#include "replay/throttle/channels.h"
#include "replay/throttle/throttle.h"

typedef struct rw_policy_type rw_policy_type;

struct rw_throttle {
    const rw_policy_type *type;
    void *state; /* the policy's own, zeroed at the start */
    rw_random random;
    rw_channels inputs; /* kept only for a policy that watches the streams */
    rw_vtime spacing;   /* mean virtual time between this rank's committed events; 0 at first */
    rw_vtime first_gvt;
    rw_vtime least_delay; /* of the arrivals; NaN unless the lookahead is learnt from them */
    uint64_t delays;
    uint64_t undone;
    rw_agreement agreed; /* in the latest GVT round */
    rw_throttle_setup setup;
};

typedef enum { RW_WATCHES_NOTHING, RW_WATCHES_STREAMS, RW_WATCHES_FORECASTS } rw_watch;

struct rw_policy_type {
    rw_kind kind;
    rw_watch watch;
    unsigned needs; /* RW_NEEDS_ bits */
    size_t state_size;
    rw_verdict at_gvt;    /* for the event that defines GVT; it has no wait */
    const char *why_idle; /* a clause on why it would never act in a run; may be NULL */
    rw_verdict (*decide)(rw_throttle *throttle, const rw_rank_view *view);
    /* The rest may be NULL. `target` makes the channels forecast horizons, unless it is zeroed. */
    rw_horizon_target (*target)(const rw_spec *policy);
    void (*arrival)(rw_throttle *throttle, const rw_rank_view *view, rw_vtime sent,
                    rw_vtime timestamp);
    void (*rollback)(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages);
    void (*propose)(rw_throttle *throttle, const rw_rank_view *view, rw_agreement *own);
    void (*gvt)(rw_throttle *throttle, const rw_rank_view *view);
    rw_cancelback (*cancelback)(rw_throttle *throttle, const rw_rank_view *view);
};

extern const rw_policy_type rw_policy_none, rw_policy_threshold, rw_policy_padoc, rw_policy_window,
    rw_policy_early_gvt, rw_policy_bounded, rw_policy_penalty, rw_policy_atw, rw_policy_lap,
    rw_policy_memory, rw_policy_conservative, rw_policy_hazard, rw_policy_horizon,
    rw_policy_lp_penalty, rw_policy_btb, rw_policy_btw, rw_policy_mimdix, rw_policy_cancelback,
    rw_policy_cost_model, rw_policy_oracle;

static inline double rw_policy_param(const rw_throttle *throttle, size_t param) {
    return throttle->setup.policy.value[param];
}

static inline double rw_policy_committed(const rw_throttle *throttle, const rw_rank_view *view) {
    return (double)view->executed - (double)throttle->undone - (double)view->uncommitted;
}

/* What undoing costs beyond the executions themselves. A cancelled message and its antimessage are
 * each sent and received. */
static inline double rw_undoing_ns(const rw_rank_view *view, double undone, double antimessages) {
    return undone * view->undo_ns + antimessages * 4 * view->send_ns;
}

#define RW_RUN ((rw_verdict){0})
#define RW_HOLD_FOR_GVT ((rw_verdict){.wait = RW_FOREVER, .wants_gvt = true})

/* The `decide` of a policy that holds no event. */
rw_verdict rw_always_run(rw_throttle *throttle, const rw_rank_view *view);

/* Runs the event once the wall clock has reached `deadline`, which may be infinite. */
static inline rw_verdict rw_wait_until(const rw_rank_view *view, double deadline) {
    const double left = deadline - (double)view->now;
    return (rw_verdict){.wait = left < 1 ? 0 : left < 1e18 ? (rw_wall)left + 1 : RW_FOREVER};
}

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
