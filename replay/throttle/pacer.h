/* Follows a throttle's verdicts on one rank, for every host: the replay, our kernel, librewarp-ross
 * and the public library. A host's loop is
 *
 *     if (rw_pacer_begin_loop(pacer))
 *         poll, report what came, and take part in GVT, at once if `wants_gvt` is set;
 *     for a batch:
 *         do what rw_pacer_step says of the earliest event, or rw_pacer_no_event without one;
 *     put back the events that were passed over;
 *
 * Before each call the host brings these members of `view` up to date: `now`, `executed`,
 * `uncommitted`, `waited_ns`, `least_held` and `short_of_memory`. The pacer keeps the rest, and
 * rw_costs_show the costs. */
#ifndef RW_REPLAY_THROTTLE_PACER_H
#define RW_REPLAY_THROTTLE_PACER_H

#include "replay/throttle/costs.h"
#include "replay/throttle/replies.h"

typedef enum {
    RW_STEP_RUN,
    RW_STEP_PASS_OVER, /* set the event aside until the batch ends, and go on to the next */
    RW_STEP_POLL,      /* end the batch */
    RW_STEP_WAIT       /* end the batch; without news, nothing can run before `held_until` */
} rw_step;

/* A batch passes over at most so many events. */
enum { RW_MOST_PASSED_OVER = 32 };

/* A zeroed value with a `throttle` is at the start of a run. The host owns the throttle. */
typedef struct {
    rw_throttle *throttle;
    rw_rank_view view;
    rw_costs costs;
    bool wants_gvt;   /* until the round has ended */
    bool holds_sends; /* of the event that last ran; see rw_verdict */
    bool rests;       /* every event runs until a GVT round has ended, so a host need not ask */
    bool held;        /* the whole rank */
    bool polled;      /* since it was held */
    bool cut_short;   /* the latest step ended its batch */
    rw_wall held_until, poll_every, next_poll;
    struct {
        uint64_t executed;
        double waited_ns;
    } counted;              /* at the latest loop that counted towards the GVT interval */
    uint64_t interventions; /* verdicts that held an event, ended a batch or asked for GVT */

    /* In this batch: the LPs of the events passed over, and when the first may run. */
    uint32_t passed_count, passed[RW_MOST_PASSED_OVER];
    rw_wall passed_until;
} rw_pacer;

/* Whether to poll. It is false only during the papers' explicit delays; a host that cannot skip its
 * poll calls again, with a new `now`, until it is true. */
static inline bool rw_pacer_begin_loop(rw_pacer *pacer) {
    pacer->view.since_poll = pacer->passed_count = 0;
    if (!pacer->held)
        return true;
    pacer->polled = pacer->view.now >= pacer->next_poll;
    if (pacer->polled)
        pacer->next_poll = rw_wall_after(pacer->view.now, pacer->poll_every);
    return pacer->polled;
}

/* Under a blocking GVT: whether this loop counts towards the interval. Loops that the policy cut
 * short count once for each full batch that they have executed, or could have while they waited. A
 * held rank would otherwise spin through its interval, and then sit in the barrier, deaf to the
 * message that it waits for, while the others run a whole interval ahead of it. */
static inline bool rw_pacer_loop_counts(rw_pacer *pacer, uint32_t batch) {
    const rw_rank_view *view = &pacer->view;
    const double executed = (double)(view->executed - pacer->counted.executed);
    if (pacer->cut_short && !pacer->wants_gvt &&
        view->waited_ns - pacer->counted.waited_ns < (batch - executed) * view->event_ns)
        return false;
    pacer->counted.executed = view->executed;
    pacer->counted.waited_ns = view->waited_ns;
    return true;
}

/* Whether rw_pacer_step would say RW_STEP_WAIT without asking the policy. */
static inline bool rw_pacer_is_held(const rw_pacer *pacer) {
    return pacer->held && (pacer->view.now < pacer->held_until || !pacer->polled);
}

/* For the earliest event that has not been passed over. `lp` is the LP, or the group of LPs, that
 * rolls back with it. Only a policy with RW_NEEDS_HELD_LPS has events passed over. */
rw_step rw_pacer_step(rw_pacer *pacer, rw_vtime vtime, uint32_t lp);

/* The batch has passed over every event that is left: RW_STEP_POLL or RW_STEP_WAIT. */
rw_step rw_pacer_no_event(rw_pacer *pacer);

/* A message from another rank, as for rw_throttle_arrival. The host has set `view.lp` to its LP. */
static inline bool rw_pacer_arrival(rw_pacer *pacer, uint32_t source_rank, rw_vtime sent,
                                    rw_vtime timestamp, rw_error *error) {
    pacer->held = false;
    return rw_throttle_arrival(pacer->throttle, &pacer->view, source_rank, sent, timestamp, error);
}

/* Whether the policy is to hear of each message to another rank, through rw_pacer_send. */
static inline bool rw_pacer_watches_sends(const rw_pacer *pacer) {
    return pacer->throttle && pacer->throttle->type->send && pacer->throttle->setup.replies->count;
}

/* `lp` is the sender, or its group. */
static inline bool rw_pacer_send(rw_pacer *pacer, uint32_t lp, rw_sent message, rw_error *error) {
    pacer->view.lp = lp;
    return pacer->throttle->type->send(pacer->throttle, &pacer->view, &message, error);
}

static inline void rw_pacer_antimessage(rw_pacer *pacer) {
    pacer->held = false;
}

/* As for rw_throttle_rollback. */
void rw_pacer_rollback(rw_pacer *pacer, rw_vtime vtime, uint32_t lp, uint64_t undone,
                       uint64_t antimessages);

/* A round has ended, and its fossils are collected. `agreed` combines each rank's
 * rw_throttle_propose, and may be NULL without RW_NEEDS_AGREEMENT. */
void rw_pacer_gvt(rw_pacer *pacer, rw_vtime gvt, const rw_agreement *agreed);

/* With RW_NEEDS_CANCELBACK, after rw_pacer_gvt. `next` is the earliest pending event's time. */
rw_cancelback rw_pacer_cancelback(rw_pacer *pacer, rw_vtime next);

#endif
