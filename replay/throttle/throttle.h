/* The throttle of one rank: a policy, with a forecaster on each stream that the rank receives.
 * It is told of arrivals, rollbacks and GVT, and gives a verdict on each event. It reads no clock
 * of its own. Hosts drive it through pacer.h. */
#ifndef RW_REPLAY_THROTTLE_THROTTLE_H
#define RW_REPLAY_THROTTLE_THROTTLE_H

#include "common/spec.h"
#include "common/units.h"
#include "replay/forecast/horizon.h"
#include "replay/throttle/agreement.h"

extern const rw_catalog rw_policies;

/* What a policy may need of its host, beyond holding the whole rank and asking for a GVT round. */
enum {
    RW_NEEDS_AGREEMENT = 1 << 0,
    RW_NEEDS_HELD_SENDS = 1 << 1,
    RW_NEEDS_HELD_LPS = 1 << 2,
    RW_NEEDS_CANCELBACK = 1 << 3, /* undoing executions that no straggler has hit */
    RW_NEEDS_FUTURE = 1 << 4
};

/* What librewarp-ross can do inside ROSS. */
enum { RW_ROSS_OFFERS = RW_NEEDS_AGREEMENT | RW_NEEDS_HELD_LPS };

typedef struct {
    rw_spec policy;
    rw_spec forecaster; /* used only by a policy that forecasts */
    uint32_t rank, ranks;
    uint64_t seed;
    rw_vtime lookahead; /* the least delay of a message between ranks; 0 where unknown */
} rw_throttle_setup;

/* What a rank knows of itself. The host keeps it current for each call. */
typedef struct {
    rw_wall now;
    rw_vtime next;        /* of the earliest pending event */
    rw_vtime lvt;         /* of the latest execution, or where the latest rollback went back to */
    rw_vtime gvt;         /* as last reported */
    uint64_t executed;    /* so far, undone ones included */
    uint64_t uncommitted; /* executed, and neither undone nor committed */
    uint32_t since_poll;  /* executions in this batch */
    uint32_t lp;          /* with RW_NEEDS_HELD_LPS: the LP or group of `next`, or of a rollback */
    rw_vtime least_held;  /* with RW_NEEDS_HELD_SENDS: of the held messages; infinite for none */
    bool short_of_memory; /* with RW_NEEDS_CANCELBACK: at the limit, after fossil collection */
    /* So far, the time without work: held, with no pending event, or in a blocking GVT round. */
    double waited_ns;
    /* The running estimates of costs.h, in nanoseconds. */
    double event_ns, max_event_ns, poll_ns, undo_ns, send_ns;
    double barrier_ns; /* the time in a blocking GVT that falls on each loop; else 0 */
} rw_rank_view;

#define RW_FOREVER INT64_MAX

static inline rw_wall rw_wall_after(rw_wall now, rw_wall wait) {
    rw_wall sum;
    return __builtin_add_overflow(now, wait, &sum) ? RW_FOREVER : sum;
}

/* With a `wait` of 0 the event runs. Otherwise the host ends its batch and keeps polling and
 * taking part in GVT rounds; it asks again once the wait is over, a message or antimessage has
 * come, or a GVT round has ended. The event that defines GVT always runs. */
typedef struct {
    rw_wall wait;
    rw_wall poll_every; /* while waiting, poll only this often: the paper's explicit delay */
    bool wants_gvt;     /* join the next GVT round now, without waiting for the interval */
    bool polls_first;   /* with no wait: end the batch, and ask again after the next poll */
    bool rests;         /* with no wait: the host need not ask again until a GVT round has ended */
    /* With a wait: it is for `lp` alone, and the host goes on to the events of others. */
    bool holds_lp;
    /* With no wait: the execution's messages to other ranks stay here, and count towards GVT, until
     * it is committed or a later event runs without this. Undoing it sends no antimessage. */
    bool holds_sends;
} rw_verdict;

/* The rank's latest executions that the host is to undo: at most `most`, all later than `after`. */
typedef struct {
    rw_vtime after;
    uint64_t most;
} rw_cancelback;

typedef struct rw_throttle rw_throttle;

/* `none`: a host may skip the throttle altogether. */
bool rw_policy_is_none(const rw_spec *policy);
bool rw_policy_forecasts(const rw_spec *policy);

/* A clause on why the policy would never act in a run; NULL for one that always shapes it. */
const char *rw_policy_why_idle(const rw_spec *policy);

/* Zeroed unless the policy goes by horizons. */
rw_horizon_target rw_policy_target(const rw_spec *policy);

/* Whether a host should look up the send times of arrivals. */
bool rw_policy_reads_send_times(const rw_spec *policy);

/* The RW_NEEDS_ bits. A host that lacks one of them cannot run the policy. */
unsigned rw_policy_needs(const rw_spec *policy);

/* `oracle`, which only the replay can follow. */
bool rw_policy_needs_future(const rw_spec *policy);

rw_throttle *rw_throttle_new(const rw_throttle_setup *setup, rw_error *error);
void rw_throttle_free(rw_throttle *throttle);

/* Once a few hundred messages have come, their least delay is taken as the lookahead. The host
 * must give send times. */
void rw_throttle_learn_lookahead(rw_throttle *throttle);

/* A positive message from another rank, before any rollback that it causes. `sent` is its
 * virtual send time, or NaN. */
bool rw_throttle_arrival(rw_throttle *throttle, const rw_rank_view *view, uint32_t source_rank,
                         rw_vtime sent, rw_vtime timestamp, rw_error *error);

/* A rollback to `vtime` undid this many executions, and cancelled this many messages to other
 * ranks. */
void rw_throttle_rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                          uint64_t undone, uint64_t antimessages);

/* With RW_NEEDS_AGREEMENT: the rank's part in a GVT reduction. A round of several reductions may
 * ask for each; the last counts. */
rw_agreement rw_throttle_propose(rw_throttle *throttle, const rw_rank_view *view);

/* With RW_NEEDS_AGREEMENT: all ranks' proposals combined, before each rw_throttle_gvt. */
void rw_throttle_agree(rw_throttle *throttle, const rw_agreement *agreed);

/* A GVT round has ended; `view` holds its result. */
void rw_throttle_gvt(rw_throttle *throttle, const rw_rank_view *view);

/* With RW_NEEDS_CANCELBACK: after each rw_throttle_gvt, before the rank joins the next round. */
rw_cancelback rw_throttle_cancelback(rw_throttle *throttle, const rw_rank_view *view);

rw_verdict rw_throttle_decide(rw_throttle *throttle, const rw_rank_view *view);

#endif
