/* The running estimates of what a rank's steps cost, for every host of a throttle. A host notes
 * the steps that it times, which may be a sample, and shows the estimates in its rw_rank_view once
 * a loop. Durations are nanoseconds. A zeroed value has seen nothing. */
#ifndef RW_REPLAY_THROTTLE_COSTS_H
#define RW_REPLAY_THROTTLE_COSTS_H

#include "replay/throttle/throttle.h"

typedef enum {
    RW_COST_EVENT,
    RW_COST_POLL, /* a look at the network, without what it finds */
    RW_COST_DECISION,
    RW_COST_UNDO,    /* counted in undone executions */
    RW_COST_SEND,    /* counted in messages and antimessages to other ranks */
    RW_COST_BARRIER, /* the time in a blocking GVT round, counted in the loops since the last */
    RW_COST_COUNT
} rw_cost;

/* An estimate is the mean of about so many of the latest steps. */
enum { RW_COST_MEMORY = 256 };

typedef struct {
    double clock_ns; /* what reading the clock adds to a duration; the host sets it */
    double mean_ns[RW_COST_COUNT], steps[RW_COST_COUNT];
    double longest_event_ns;
} rw_costs;

/* `count` steps, timed as one, took `ns`. With a count of 0, the time belongs to earlier steps. */
static inline void rw_costs_note(rw_costs *costs, rw_cost cost, double ns, double count) {
    ns = ns - costs->clock_ns > ns / 4 ? ns - costs->clock_ns : ns / 4;
    const double most = count > RW_COST_MEMORY ? count : RW_COST_MEMORY;
    const double steps = costs->steps[cost] + count < most ? costs->steps[cost] + count : most;
    costs->steps[cost] = steps;
    if (steps > 0)
        costs->mean_ns[cost] += (ns - count * costs->mean_ns[cost]) / steps;
    /* The longest event fades, or one stall of the machine would count for the rest of the run. */
    if (cost == RW_COST_EVENT && count == 1)
        costs->longest_event_ns =
            ns > 0.99 * costs->longest_event_ns ? ns : 0.99 * costs->longest_event_ns;
}

/* Whether a live host times this loop. Reading the clock is not free, and a sample will do. */
static inline bool rw_costs_times_loop(uint64_t loop, uint64_t executed, double event_ns) {
    enum {
        LOOPS_A_SAMPLE = 16,
        FIRST_SAMPLES = 256,  /* executions, which are all timed */
        LONG_EVENT_NS = 20000 /* beside which the clock costs nothing, so all are timed */
    };
    return loop % LOOPS_A_SAMPLE == 0 || executed < FIRST_SAMPLES || event_ns > LONG_EVENT_NS;
}

static inline void rw_costs_show(const rw_costs *costs, rw_rank_view *view) {
    view->event_ns = costs->mean_ns[RW_COST_EVENT];
    view->max_event_ns = costs->longest_event_ns;
    view->poll_ns = costs->mean_ns[RW_COST_POLL] + costs->mean_ns[RW_COST_DECISION];
    view->undo_ns = costs->mean_ns[RW_COST_UNDO];
    view->send_ns = costs->mean_ns[RW_COST_SEND];
    view->barrier_ns = costs->mean_ns[RW_COST_BARRIER];
}

#endif
