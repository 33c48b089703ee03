#include "replay/throttle/delay.h"

enum { IMPLICIT, AVERAGE, MAXIMUM };

/* After so many delays, GVT is likelier to end the wait than the coin is. */
enum { LONG_WAIT = 64 };

static void adjust_step(rw_delay *delay, const rw_throttle *throttle, const rw_rank_view *view) {
    const int kind = (int)rw_policy_param(throttle, RW_DELAY_KIND);
    if (kind != IMPLICIT && view->executed < delay->adjust_at)
        return;
    const double step = kind == IMPLICIT  ? view->poll_ns
                        : kind == AVERAGE ? view->event_ns
                                          : view->max_event_ns;
    delay->step_ns = fmax(1, step);
    delay->adjust_at = view->executed + (uint64_t)rw_policy_param(throttle, RW_DELAY_EVERY);
}

rw_verdict rw_delay_toss(rw_throttle *throttle, const rw_rank_view *view, double probability) {
    rw_delay *delay = throttle->state;
    if (!delay->drawn || delay->executed != view->executed || delay->next != view->next ||
        delay->arrivals != throttle->inputs.arrivals) {
        const double uniform = rw_random_uniform(&throttle->random);
        delay->drawn = uniform < probability;
        if (!delay->drawn)
            return RW_RUN;
        adjust_step(delay, throttle, view);
        const double tosses = probability < 1 ? floor(log(uniform) / log(probability)) : INFINITY;
        delay->deadline = (double)view->now + tosses * delay->step_ns;
        delay->executed = view->executed;
        delay->next = view->next;
        delay->arrivals = throttle->inputs.arrivals;
    }
    rw_verdict verdict = rw_wait_until(view, delay->deadline);
    verdict.wants_gvt = (double)verdict.wait > LONG_WAIT * delay->step_ns;
    if ((int)rw_policy_param(throttle, RW_DELAY_KIND) != IMPLICIT)
        verdict.poll_every = (rw_wall)delay->step_ns;
    return verdict;
}
