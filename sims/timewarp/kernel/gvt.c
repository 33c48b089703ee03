/* Global virtual time by Mattern's algorithm, which stops no rank, and fossil collection. Once no
 * message of the old colour is in transit, nothing can come before the least of all pending events
 * and of all messages of the new colour. */
#include "sims/timewarp/kernel/kernel.h"

enum { FOSSILS_AT_ONCE = 96 };

static void commit(rw_tw_kernel *kernel, rw_tw_event *event) {
    assert(event->status == RW_TW_EXECUTED && rw_tw_process_of(kernel, event->lp)->uncommitted > 0);
    rw_tw_process_of(kernel, event->lp)->uncommitted--;
    if (event->flags & RW_TW_IMPORTED)
        rw_tw_imports_take(&kernel->imports, event->serial);
    /* Fossils go in order, so the local events in this list are still there. */
    if (event->flags & RW_TW_HAS_EXPORT)
        for (rw_tw_event *sent = event->sent, *next; sent; sent = next) {
            next = sent->sibling;
            if (sent->status == RW_TW_EXPORTED)
                rw_tw_pool_give(&kernel->host.events, sent);
        }
    rw_tw_host_commit(&kernel->host, event);
}

static void record_fossils(rw_tw_kernel *kernel, rw_tw_event **fossils, size_t count) {
    rw_tw_lap(&kernel->meter, RW_COLLECTING, 0);
    for (size_t i = 0; i < count; i++)
        rw_tw_tracer_execution(&kernel->tracer, fossils[i], RW_COMMITTED, RW_NO_ID);
    rw_tw_tracer_flush(&kernel->tracer, &kernel->meter);
}

/* In groups, so that the time of recording is told apart with few readings of the clock. */
static void collect_fossils(rw_tw_kernel *kernel) {
    rw_tw_event *fossils[FOSSILS_AT_ONCE], *event;
    size_t count;
    do {
        for (count = 0; count < FOSSILS_AT_ONCE; count++) {
            event = rw_tw_history_first(&kernel->history);
            if (!event || !rw_tw_sooner(rw_tw_moment_of(event), kernel->gvt.value))
                break;
            rw_tw_history_remove(&kernel->history, event);
            rw_tw_history_prefetch(&kernel->history);
            rw_tw_tracer_prefetch(&kernel->tracer, event);
            fossils[count] = event;
        }
        if (kernel->tracer.recorder && count)
            record_fossils(kernel, fossils, count);
        for (size_t i = 0; i < count; i++)
            commit(kernel, fossils[i]);
        rw_tw_lap(&kernel->meter, RW_COLLECTING, count);
    } while (count == FOSSILS_AT_ONCE);
}

static void contribute(rw_tw_kernel *kernel) {
    const rw_tw_gvt *gvt = &kernel->gvt;
    const bool stopping = rw_tw_stopping(kernel);
    const rw_tw_moment here = rw_tw_soonest(rw_tw_next_moment(kernel), rw_tw_least_held(kernel));
    rw_tw_tally own = {
        .in_transit = gvt->balance[!gvt->colour],
        .stopping = stopping,
        .least = rw_tw_soonest(stopping ? RW_TW_NEVER : here, gvt->least_sent),
    };
    if (kernel->pacer.throttle)
        own.agreement = rw_tw_throttle_propose(kernel);
    rw_tw_transport_reduce(kernel->transport, &own);
}

static bool is_due(rw_tw_kernel *kernel) {
    rw_tw_gvt *gvt = &kernel->gvt;
    return ++gvt->loops >= kernel->settings.gvt_interval || kernel->pacer.wants_gvt ||
           (kernel->waiting != RW_EXECUTING && kernel->waiting != RW_THROTTLED);
}

static void join_round(rw_tw_kernel *kernel) {
    rw_tw_gvt *gvt = &kernel->gvt;
    if (!kernel->halted)
        rw_tw_watch(kernel, gvt->value.vtime);
    gvt->colour = !gvt->colour;
    gvt->least_sent = RW_TW_NEVER;
    gvt->in_round = true;
    gvt->joined_at = kernel->meter.now;
    contribute(kernel);
    rw_tw_lap(&kernel->meter, RW_REDUCING, 0);
}

static void note_peak(rw_tw_kernel *kernel) {
    const size_t held = rw_tw_memory_held(kernel);
    if (held <= kernel->counts.peak_memory)
        return;
    const double limits = (double)kernel->settings.memory_limit / (double)held;
    kernel->counts.peak_memory = held;
    kernel->counts.memory_events =
        (uint64_t)fmin(ceil(limits * (double)kernel->history.count), 1 << 30);
}

static void adopt(rw_tw_kernel *kernel, const rw_tw_tally *result) {
    const rw_tw_moment value = result->least;
    assert(!rw_tw_sooner(value, kernel->gvt.value));
    assert(!rw_tw_sooner(rw_tw_next_moment(kernel), value));
    kernel->gvt.value = value;
    if (kernel->tracer.recorder)
        rw_tw_tracer_gvt(&kernel->tracer, fmin(value.vtime, kernel->settings.end),
                         kernel->gvt.joined_at, kernel->meter.now);
    note_peak(kernel);
    rw_tw_release_sends(kernel, value);
    collect_fossils(kernel);
    if (kernel->pacer.throttle && value.vtime < INFINITY)
        rw_tw_throttle_gvt(kernel, &result->agreement);
}

static void end_round(rw_tw_kernel *kernel, const rw_tw_tally *result) {
    rw_tw_gvt *gvt = &kernel->gvt;
    gvt->in_round = false;
    gvt->loops = 0;
    kernel->counts.gvt_rounds++;
    rw_tw_lap(&kernel->meter, RW_REDUCING, 1);
    /* A stopping rank hides its pending events, so the result is no GVT; once it is infinite, all
     * ranks have fallen silent and the network is empty. */
    kernel->halted = result->stopping > 0;
    if (!kernel->halted)
        adopt(kernel, result);
    else if (result->least.vtime == INFINITY)
        gvt->value = RW_TW_NEVER;
}

void rw_tw_step_gvt(rw_tw_kernel *kernel) {
    if (!kernel->gvt.in_round) {
        if (!is_due(kernel))
            return;
        join_round(kernel);
    }
    rw_tw_tally result;
    if (!rw_tw_transport_reduced(kernel->transport, &result)) {
        const bool waits = kernel->waiting != RW_EXECUTING;
        rw_tw_lap(&kernel->meter, waits ? kernel->waiting : RW_POLLING, 0);
    } else if (result.in_transit != 0) {
        contribute(kernel);
        rw_tw_lap(&kernel->meter, RW_REDUCING, 0);
    } else {
        end_round(kernel, &result);
    }
}
