/* What a host tells a policy of its rank, and what the policy answers. */
#ifndef REWARP_PLUGIN_VERDICT_H
#define REWARP_PLUGIN_VERDICT_H

#include "base.h"

/* What a policy may need of its host, beyond holding the whole rank and asking for a GVT round. */
enum {
    RW_NEEDS_AGREEMENT = 1 << 0,
    RW_NEEDS_HELD_SENDS = 1 << 1,
    RW_NEEDS_HELD_LPS = 1 << 2,
    RW_NEEDS_CANCELBACK = 1 << 3, /* undoing executions that no straggler has hit */
    RW_NEEDS_FUTURE = 1 << 4,
    RW_NEEDS_TRAINING = 1 << 5 /* a trained configuration, the LPs' types, and word of each send */
};

/* What a rank knows of itself. The host keeps it current for each call. */
typedef struct {
    rw_wall now;
    rw_vtime next;        /* of the earliest pending event */
    rw_vtime lvt;         /* of the latest execution, or where the latest rollback went back to */
    rw_vtime gvt;         /* as last reported */
    uint64_t executed;    /* so far, undone ones included */
    uint64_t uncommitted; /* executed, and neither undone nor committed */
    uint32_t since_poll;  /* executions in this batch */
    /* With RW_NEEDS_HELD_LPS: the LP or group that executes `next`, rolls back, receives or sends;
     * and the first event that this batch has passed over, or else `next`. */
    uint32_t lp;
    rw_vtime passed_over;
    rw_vtime least_held;  /* with RW_NEEDS_HELD_SENDS: of the held messages; infinite for none */
    bool short_of_memory; /* with RW_NEEDS_CANCELBACK: at the limit, after fossil collection */
    /* So far, the time without work: held, with no pending event, or in a blocking GVT round. */
    double waited_ns;
    /* The running estimates of costs, in nanoseconds. */
    double event_ns, max_event_ns, poll_ns, undo_ns, send_ns;
    double barrier_ns; /* the time in a blocking GVT that falls on each loop; else 0 */
} rw_rank_view;

/* A message to another rank. LPs are numbered as in a trace. */
typedef struct {
    uint32_t from, to;
    rw_vtime sent, timestamp;
} rw_sent;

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

/* The few numbers on which the policies of all ranks agree through the GVT reduction. What each one
 * means is the policy's affair; a host only combines them. */
enum { RW_AGREED_SUMS = 10, RW_AGREED_MINIMA = 2 };

typedef struct {
    double sum[RW_AGREED_SUMS];
    double least[RW_AGREED_MINIMA];
} rw_agreement;

#endif
