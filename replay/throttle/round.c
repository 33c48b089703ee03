#include "replay/throttle/round.h"

/* A mean over the ranks is a sum of weighted values beside the sum of the weights. */
enum {
    ELAPSED,
    BUSY_WEIGHT,
    WASTE,
    LOAD_WEIGHT,
    EXECUTED,
    UNDONE,
    GAINED,
    MESSAGES,
    LOG_DELAYS,
    SUMS
};
enum { LATENCY, MINUS_REACH, MINIMA };

_Static_assert(+SUMS <= RW_AGREED_SUMS && +MINIMA <= RW_AGREED_MINIMA,
               "the agreement is too small");

/* Before ranks have committed anything, the costs of their events stand for their loads. */
enum { EVENTS_IN_ADVANCE = 32 };

void rw_round_start(rw_round_log *log, const rw_rank_view *view) {
    if (!log->started)
        log->agreed = (rw_round_totals){.now_ns = (double)view->now, .waited_ns = view->waited_ns};
    log->started = true;
}

void rw_round_note_arrival(rw_round_log *log, rw_vtime sent, rw_vtime timestamp) {
    if (timestamp > sent && isfinite(timestamp - sent)) {
        log->own.messages++;
        log->own.log_delays += ilogb(timestamp - sent);
    }
}

/* An antimessage counts twice, since the rank that it sets back is one that others wait for too. */
void rw_round_note_rollback(rw_round_log *log, const rw_rank_view *view, uint64_t undone,
                            uint64_t antimessages) {
    log->own.undone += (double)undone;
    log->own.waste_ns += (double)undone * view->event_ns +
                         rw_undoing_ns(view, (double)undone, 2 * (double)antimessages);
}

void rw_round_propose(rw_round_log *log, const rw_rank_view *view, rw_agreement *own) {
    rw_round_start(log, view);
    log->own.now_ns = (double)view->now;
    log->own.waited_ns = view->waited_ns;
    log->own.executed = (double)view->executed;
    log->own.committed = log->own.executed - log->own.undone - (double)view->uncommitted;
    log->proposed = log->own;
    const rw_round_totals *to = &log->own, *from = &log->agreed;
    const double elapsed = to->now_ns - from->now_ns;
    const double busy = fmax(elapsed - (to->waited_ns - from->waited_ns), 1);
    const double load = (view->event_ns + 1) * (fmax(to->committed, 0) + EVENTS_IN_ADVANCE);
    const double executed = to->executed - from->executed, undone = to->undone - from->undone;
    double *sum = own->sum;
    sum[ELAPSED] = elapsed;
    sum[BUSY_WEIGHT] = busy * sqrt(busy);
    sum[WASTE] = sum[BUSY_WEIGHT] * (to->waste_ns - from->waste_ns);
    sum[LOAD_WEIGHT] = load * load;
    sum[EXECUTED] = sum[LOAD_WEIGHT] * executed;
    sum[UNDONE] = sum[LOAD_WEIGHT] * undone;
    sum[GAINED] = (executed - undone + to->committed - from->committed) / 2;
    sum[MESSAGES] = to->messages - from->messages;
    sum[LOG_DELAYS] = to->log_delays - from->log_delays;
    own->least[LATENCY] = log->latency_ns > 0 ? log->latency_ns : INFINITY;
    own->least[MINUS_REACH] = -log->reach;
}

rw_round rw_round_end(rw_round_log *log, const rw_throttle *throttle, const rw_rank_view *view) {
    const double *sum = throttle->agreed.sum, *least = throttle->agreed.least;
    const rw_vtime advance = log->latency_ns > 0 ? view->gvt - log->gvt : 0;
    log->gvt = view->gvt;
    log->agreed = log->proposed;
    log->latency_ns = fmax((double)view->now - log->proposed.now_ns, 1);
    log->reach = 0;
    return (rw_round){.ns = fmax(sum[ELAPSED] / throttle->setup.ranks, 1),
                      .waste_ns = sum[WASTE] / sum[BUSY_WEIGHT],
                      .executed = sum[EXECUTED] / sum[LOAD_WEIGHT],
                      .undone = sum[UNDONE] / sum[LOAD_WEIGHT],
                      .gained = sum[GAINED],
                      .messages = sum[MESSAGES],
                      .log_delays = sum[LOG_DELAYS],
                      .latency_ns = least[LATENCY],
                      .reach = -least[MINUS_REACH],
                      .advance = advance,
                      .blocks = view->barrier_ns > 0};
}
