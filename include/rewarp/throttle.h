/* librewarp-throttle: holds back one rank of an optimistic simulator, by the very policies that
 * `rewarp-replay whatif` tries. A throttle reads no clock and sends no message; it is for one
 * thread at a time. The simulator's loop is:
 *
 *     if (rewarp_throttle_begin_loop(throttle, &view))
 *         poll; report arrivals, antimessages and rollbacks;
 *         take part in GVT, at once if rewarp_throttle_wants_gvt; report the end of a round;
 *     for each event of a batch:
 *         do what rewarp_throttle_step says;
 *
 * Start each structure from its rewarp_new_ function: `size` lets later versions append members. */
#ifndef REWARP_THROTTLE_H
#define REWARP_THROTTLE_H

#include "error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rewarp_throttle rewarp_throttle;

typedef struct rewarp_throttle_options {
    uint32_t size;
    uint32_t rank, ranks;
    const char *policy;     /* name[:key=value,...], as `rewarp-replay list` shows them */
    const char *forecaster; /* the same, for a policy that forecasts */
    uint64_t seed;
    double lookahead; /* the least virtual delay of a message between ranks; 0 where unknown */
} rewarp_throttle_options;

static inline rewarp_throttle_options rewarp_new_throttle_options(void) {
    const rewarp_throttle_options options = {sizeof options, 0, 1, "none", "mean", 1, 0};
    return options;
}

/* What a rank knows of itself. The simulator keeps it current for each call. */
typedef struct rewarp_rank_view {
    uint32_t size;
    uint32_t since_poll;  /* executions since the rank last looked for messages */
    int64_t now;          /* wall time in nanoseconds, from any origin */
    double next;          /* the virtual time of the earliest pending event */
    double lvt;           /* of the latest execution, or where the latest rollback went back to */
    double gvt;           /* as last reported */
    uint64_t executed;    /* so far, undone ones included */
    uint64_t uncommitted; /* executed, and neither undone nor committed */
    /* Running estimates, in nanoseconds, of what these steps cost. */
    double event_ns, max_event_ns, poll_ns, undo_ns, send_ns;
    double barrier_ns; /* the share of a blocking GVT round that falls on each loop; else 0 */
    /* Each of the rest matters only to a simulator that makes the offer beside it. */
    double waited_ns;     /* AGREEMENT: all time so far held, idle or in a blocking GVT round */
    double least_held;    /* HELD_SENDS: the earliest timestamp of a held message, or INFINITY */
    uint32_t lp;          /* HELD_LPS: the LP or group of `next`, or the one that rolled back */
    bool short_of_memory; /* CANCELBACK: at the memory limit, after fossil collection */
} rewarp_rank_view;

static inline rewarp_rank_view rewarp_new_rank_view(void) {
    const rewarp_rank_view view = {sizeof view, 0, 0, 0, 0, 0, 0, 0, 0,
                                   0,           0, 0, 0, 0, 0, 0, 0, false};
    return view;
}

#define REWARP_FOREVER INT64_MAX

/* A policy's own answer, which rewarp_throttle_step follows for you. With a `wait` of 0 the event
 * runs, unless `polls_first` is set. With a wait, the rank keeps polling and taking part in GVT
 * rounds, and asks again once the wait is over, a message or antimessage has come, or a round has
 * ended. The event that defines GVT always runs. */
typedef struct rewarp_verdict {
    int64_t wait;       /* nanoseconds, or REWARP_FOREVER */
    int64_t poll_every; /* while waiting, poll only this often; 0 for all the time */
    bool wants_gvt;     /* join the next GVT round now, without waiting for the interval */
    bool polls_first;   /* with no wait: look for messages, and then ask again */
    bool rests;         /* with no wait: there is no need to ask again until a round has ended */
    /* With a wait: it is for `lp` alone. Pass over that LP's events for the rest of the batch. */
    bool holds_lp;
    /* With no wait: keep the event's messages to other ranks here, and count them towards GVT. Send
     * them once it is committed, or once a later event runs without this. */
    bool holds_sends;
    uint8_t reserved[11]; /* room for later advice */
} rewarp_verdict;

/* The name of the policy at `index`, from 0; NULL past the last. `oracle`, which needs the future,
 * is not among them, nor are those that need one of the offers below. */
const char *rewarp_policy_name(size_t index);

rewarp_throttle *rewarp_throttle_new(const rewarp_throttle_options *options, rewarp_error *error);
void rewarp_throttle_free(rewarp_throttle *throttle);

/* A positive message from another rank has come. Call it before any rollback that this causes. */
bool rewarp_throttle_arrival(rewarp_throttle *throttle, const rewarp_rank_view *view,
                             uint32_t source_rank, double timestamp, rewarp_error *error);

/* The same with the message's virtual send time, which tightens the forecasts of horizons. */
bool rewarp_throttle_arrival_sent(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                  uint32_t source_rank, double sent, double timestamp,
                                  rewarp_error *error);

/* An antimessage from another rank has come. */
void rewarp_throttle_antimessage(rewarp_throttle *throttle);

/* A rollback to `vtime` undid so many executions, and cancelled so many messages to other ranks. */
void rewarp_throttle_rollback(rewarp_throttle *throttle, const rewarp_rank_view *view, double vtime,
                              uint64_t undone, uint64_t antimessages);

/* A GVT round has ended; `view` holds its result. */
void rewarp_throttle_gvt(rewarp_throttle *throttle, const rewarp_rank_view *view);

/* Begins a loop, and says whether to look for messages in it. */
bool rewarp_throttle_begin_loop(rewarp_throttle *throttle, const rewarp_rank_view *view);

typedef enum rewarp_step {
    REWARP_STEP_RUN,
    /* With HELD_LPS: set the event aside until the batch ends, and go on to the next. */
    REWARP_STEP_PASS_OVER,
    REWARP_STEP_POLL, /* end the batch */
    REWARP_STEP_WAIT  /* end the batch; the rank is held, and may yield its core */
} rewarp_step;

/* What to do with the event at `view->next`. */
rewarp_step rewarp_throttle_step(rewarp_throttle *throttle, const rewarp_rank_view *view);

/* Whether to join the next GVT round now, without waiting for the interval. */
bool rewarp_throttle_wants_gvt(const rewarp_throttle *throttle);

/* With HELD_SENDS: the verdict's `holds_sends`, for the event that was last told to run. */
bool rewarp_throttle_holds_sends(const rewarp_throttle *throttle);

/* In place of the four functions above, for a simulator that follows verdicts itself. */
rewarp_verdict rewarp_throttle_decide(rewarp_throttle *throttle, const rewarp_rank_view *view);

/* What a simulator can do beyond holding a whole rank and starting a GVT round. */
enum {
    REWARP_OFFERS_AGREEMENT = 1,  /* it calls rewarp_throttle_propose and rewarp_throttle_agree */
    REWARP_OFFERS_HELD_SENDS = 2, /* it follows `holds_sends` */
    REWARP_OFFERS_HELD_LPS = 4,   /* it follows `holds_lp` */
    REWARP_OFFERS_CANCELBACK = 8  /* it calls rewarp_throttle_cancelback */
};

/* As rewarp_policy_name and rewarp_throttle_new, with the policies that these offers allow. */
const char *rewarp_policy_name_offering(unsigned offers, size_t index);
rewarp_throttle *rewarp_throttle_new_offering(unsigned offers,
                                              const rewarp_throttle_options *options,
                                              rewarp_error *error);

/* Numbers that travel with a GVT reduction, which adds up each `sum` and takes each `least`. */
enum { REWARP_AGREED_SUMS = 12, REWARP_AGREED_MINIMA = 4 };
typedef struct rewarp_agreement {
    double sum[REWARP_AGREED_SUMS];
    double least[REWARP_AGREED_MINIMA];
} rewarp_agreement;

/* Propose on joining a round, and hand over the result before rewarp_throttle_gvt. */
rewarp_agreement rewarp_throttle_propose(rewarp_throttle *throttle, const rewarp_rank_view *view);
void rewarp_throttle_agree(rewarp_throttle *throttle, const rewarp_agreement *agreed);

/* Call it after rewarp_throttle_gvt. Before the rank joins the next round, undo its latest
 * executions: at most as many as this returns, and only those later than `*after`. */
uint64_t rewarp_throttle_cancelback(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                    double *after);

#ifdef __cplusplus
}
#endif

#endif
