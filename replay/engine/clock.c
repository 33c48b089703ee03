/* A rank's wall clock: sleep, changes of speed, and stalls. */
#include "replay/engine/state.h"

/* A sleeping rank is really polling, and notices things only at its next poll. */
static double next_poll(const rw_rank *rank, double when) {
    if (when <= rank->clock || when == INFINITY)
        return when <= rank->clock ? rank->clock : when;
    const double whole = (double)(int64_t)((when - rank->clock) / rank->nap_ns);
    const double poll = rank->clock + (whole + 1) * rank->nap_ns;
    return poll > when ? poll : when;
}

void rw_sleep(rw_engine *engine, rw_rank *rank, double until, double nap_ns) {
    const rw_mailbox *inbox = &rank->inbox;
    if (inbox->first < inbox->end && inbox->items[inbox->first].arrival < until)
        until = inbox->items[inbox->first].arrival;
    if (rank->straggler_count)
        until = rank->clock;
    const double gvt_due = rw_gvt_due(engine, rank);
    rank->nap_ns = nap_ns;
    rank->due = next_poll(rank, gvt_due < until ? gvt_due : until);
}

void rw_wake(rw_engine *engine, rw_rank *rank, double when) {
    if (rank->nap_ns == 0 || when >= rank->due)
        return;
    const double due = next_poll(rank, when);
    if (due < rank->due) {
        rank->due = due;
        rw_schedule_set(&engine->schedule, rank->index, due);
    }
}

void rw_end_sleep(rw_rank *rank) {
    const double slept = rank->due - rank->clock;
    if (slept > 0) {
        rank->spent[RW_SHARE_BLOCKING] += slept;
        rank->loops += rank->nap_ns > 0 ? slept / rank->loop_ns : 0;
        rank->clock = rank->sees_until = rank->due;
    }
    rank->nap_ns = 0;
}

void rw_redraw_pace(const rw_engine *engine, rw_rank *rank) {
    rank->pace = 1 + engine->machine.jitter * (2 * rw_random_uniform(&rank->random) - 1);
}

static double after_random_gap(rw_rank *rank, double mean_ns) {
    if (mean_ns == 0)
        return INFINITY;
    return nextafter(rank->clock + rw_random_exponential(&rank->random, mean_ns), INFINITY);
}

void rw_start_clock(const rw_engine *engine, rw_rank *rank) {
    rw_redraw_pace(engine, rank);
    rank->redraw_at = after_random_gap(rank, engine->machine.jitter_period_ns);
    rank->stall_at = after_random_gap(rank, engine->machine.stall_interval_ns);
    rank->disturb_at = fmin(rank->redraw_at, rank->stall_at);
}

void rw_disturb(const rw_engine *engine, rw_rank *rank) {
    if (rank->clock >= rank->stall_at) {
        const double stall = rw_random_exponential(&rank->random, engine->machine.stall_ns);
        rank->clock += stall;
        rank->stalled += stall;
        rank->spent[RW_SHARE_BLOCKING] += stall;
        rank->stall_at = after_random_gap(rank, engine->machine.stall_interval_ns);
    }
    if (rank->clock >= rank->redraw_at) {
        rw_redraw_pace(engine, rank);
        rank->redraw_at = after_random_gap(rank, engine->machine.jitter_period_ns);
    }
    rank->disturb_at = fmin(rank->redraw_at, rank->stall_at);
}
