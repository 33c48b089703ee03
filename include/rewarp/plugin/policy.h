/* A throttle policy: one file with a constant descriptor. Each rank has an instance, whose state
 * the framework owns. It is asked only about events later than GVT. It reads no clock and keeps
 * nothing outside its throttle, since a replay runs all ranks in one process, and several replays
 * at once. */
#ifndef REWARP_PLUGIN_POLICY_H
#define REWARP_PLUGIN_POLICY_H

#include "channels.h"
#include "random.h"
#include "verdict.h"

typedef struct {
    rw_spec policy;
    rw_spec forecaster; /* used only by a policy that forecasts */
    uint32_t rank, ranks;
    uint64_t seed;
    rw_vtime lookahead; /* the least delay of a message between ranks; 0 where unknown */
    /* With RW_NEEDS_TRAINING. Both outlive the throttle, and a host may leave either NULL. */
    const struct rw_replies *replies;
    const uint32_t *lp_type; /* by LP */
} rw_throttle_setup;

typedef struct rw_throttle rw_throttle;
typedef struct rw_policy_type rw_policy_type;

/* A policy changes only `state` and `random`. */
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
    /* With RW_NEEDS_TRAINING. */
    bool (*send)(rw_throttle *throttle, const rw_rank_view *view, const rw_sent *message,
                 rw_error *error);
    void (*close)(rw_throttle *throttle); /* frees what the state points to */
};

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
static inline rw_verdict rw_always_run(rw_throttle *throttle, const rw_rank_view *view) {
    (void)throttle, (void)view;
    return RW_RUN;
}

/* Runs the event once the wall clock has reached `deadline`, which may be infinite. */
static inline rw_verdict rw_wait_until(const rw_rank_view *view, double deadline) {
    const double left = deadline - (double)view->now;
    return (rw_verdict){.wait = left < 1 ? 0 : left < 1e18 ? (rw_wall)left + 1 : RW_FOREVER};
}

/* The last line of a plug-in. */
#define RW_POLICY_PLUGIN(descriptor) RW_PLUGIN("policy", rw_policy_type, descriptor)

#endif
