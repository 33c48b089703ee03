/* Executions, messages and rollbacks. Without a --rewarp- flag, each wrapper only makes a few
 * tests. */
#include "sims/ross/link/link.h"

#define OBSERVER (&rw_ross.observer)

static inline void keep_reserve(void) {
    if (g_tw_pe->free_q.size < rw_ross.core.buffers.reserve)
        rw_ross_add_buffers(g_tw_pe);
}

void rw_ross_ask_for_gvt(void) {
    if (g_tw_pe->gvt_status)
        return;
    if (g_tw_synchronization_protocol == OPTIMISTIC_REALTIME)
        tw_gvt_force_update_realtime();
    else
        tw_gvt_force_update();
}

/* Events that the policy passes over stay out of the queue until the batch has ended. */
static tw_event *next_unheld(tw_pq *queue) {
    rw_pacer *pacer = rw_ross_pacer(OBSERVER);
    if (rw_pacer_is_held(pacer) && !OBSERVER->throttle_failed)
        return NULL;
    tw_event *event;
    rw_step step = RW_STEP_PASS_OVER;
    while (step == RW_STEP_PASS_OVER && (event = rw_ross_dequeue(queue))) {
        step =
            rw_ross_step(OBSERVER, TW_STIME_DBL(event->recv_ts), (uint32_t)event->dest_lp->kp->id);
        if (step != RW_STEP_RUN)
            tw_eventq_push(&rw_ross.core.passed_over, event);
    }
    if (!event && pacer->passed_count)
        rw_pacer_no_event(pacer);
    if (pacer->wants_gvt)
        rw_ross_ask_for_gvt();
    return step == RW_STEP_RUN ? event : NULL;
}

WRAPPER(tw_event *, tw_pq_dequeue, tw_pq *queue) {
    if (!rw_ross.core.buffers.reserve || rw_ross.in_model || !g_tw_sim_started)
        return rw_ross_dequeue(queue);
    rw_ross_end_execution(OBSERVER);
    keep_reserve();
    if (rw_ross_lacks_memory(g_tw_pe)) {
        rw_ross_ask_for_gvt();
        return NULL;
    }
    tw_event *event = OBSERVER->pacer.throttle ? next_unheld(queue) : rw_ross_dequeue(queue);
    if (event && rw_ross.watching) {
        OBSERVER->current = rw_ross_event_of(event);
        rw_ross_begin_execution(OBSERVER);
    }
    return event;
}

void rw_ross_report_arrival(tw_event *event) {
    const rw_ross_event arrived = rw_ross_event_of(event);
    OBSERVER->pacer.view.lp = (uint32_t)event->dest_lp->kp->id;
    rw_ross_arrival(OBSERVER, &arrived, (uint32_t)event->send_pe, false);
}

void rw_ross_report_antimessage(tw_event *cancelled, const rw_ross_stamp *stamp) {
    rw_ross_event anti = rw_ross_event_of(cancelled);
    rw_ross_stamp copy;
    if (anti.stamp) {
        anti.stamp->rollback = stamp->rollback;
        copy = *stamp;
        anti.stamp = &copy;
    }
    rw_ross_arrival(OBSERVER, &anti, (uint32_t)cancelled->send_pe, true);
}

WRAPPER(void, tw_pq_enqueue, tw_pq *queue, tw_event *event) {
    keep_reserve();
    if (rw_ross.in_network) {
        rw_ross_report_arrival(event);
    } else if (OBSERVER->awaits_straggler) {
        const rw_ross_event straggler = rw_ross_event_of(event);
        rw_ross_straggler(OBSERVER, rw_ross.in_model ? NULL : &straggler);
    }
    rw_ross_enqueue(queue, event);
}

void rw_ross_end_batch(tw_pe *pe) {
    if (rw_ross.core.buffers.aborted)
        rw_ross_mend_aborted(pe);
    for (tw_event *event; (event = tw_eventq_pop(&rw_ross.core.passed_over));)
        rw_ross_enqueue(pe->pq, event);
    if (!rw_ross.core.own_network || !rw_ross_has_unsent())
        return;
    rw_ross_end_execution(OBSERVER);
    const rw_activity before = rw_ross_enter(OBSERVER, RW_SENDING);
    rw_ross_flush();
    rw_ross_enter(OBSERVER, before);
}

WRAPPER(void, tw_event_send, tw_event *event) {
    if (!g_tw_sim_started)
        rw_ross_advise_heap();
    if (g_tw_pe->free_q.size == 0 && rw_ross.core.buffers.reserve)
        rw_ross_note_exhaustion(g_tw_pe);
    keep_reserve();
    /* ROSS drops an event that is past the end time, or for which it had no buffer. */
    const bool dropped =
        event == g_tw_pe->abort_event || TW_STIME_DBL(event->recv_ts) >= g_tw_ts_end;
    void (*send)(tw_event *) =
        rw_ross.core.own_loop && !dropped ? rw_ross_send : REAL(tw_event_send);
    if (!rw_ross.recording || !rw_ross.watching || dropped) {
        send(event);
        return;
    }
    rw_ross_stamp_event(OBSERVER, rw_ross_stamp_of(event));
    rw_ross_stamp_of(event)->site = rw_ross_site_of(event, RW_CALLER);
    if (rw_ross.in_model)
        rw_ross_adopt(OBSERVER, rw_ross_stamp_of(event),
                      rw_ross_lp_number(&rw_ross.roster, event->src_lp->gid));
    rw_ross.sends++;
    rw_ross.sent_remotely = false;
    send(event);
    if (!rw_ross.sent_remotely) {
        const rw_ross_event sent = rw_ross_event_of(event);
        rw_ross_log_message(OBSERVER, &sent, false, OBSERVER->meter.now);
    }
}

static inline void transmit(void (*send)(tw_event *), tw_event *event, bool anti) {
    if (!rw_ross.watching) {
        send(event);
        return;
    }
    const rw_activity before = rw_ross_begin_send(OBSERVER, rw_ross_stamp_of(event), anti);
    rw_ross.sent_remotely = true;
    send(event);
    rw_ross_enter(OBSERVER, before);
}

static void report_send(const tw_event *event) {
    const rw_sent sent = {rw_ross_lp_number(&rw_ross.roster, event->src_lp->gid),
                          rw_ross_lp_number(&rw_ross.roster, event->dest_lpid),
                          TW_STIME_DBL(event->send_ts), TW_STIME_DBL(event->recv_ts)};
    rw_error error;
    if (sent.to < rw_ross.roster.count) /* a wrong path may send anywhere */
        OBSERVER->throttle_failed |=
            !rw_pacer_send(&OBSERVER->pacer, (uint32_t)event->src_lp->kp->id, sent, &error);
}

WRAPPER(void, tw_net_send, tw_event *event) {
    if (rw_pacer_watches_sends(&OBSERVER->pacer))
        report_send(event);
    transmit(rw_ross.core.own_network ? rw_ross_post : REAL(tw_net_send), event, false);
}

WRAPPER(void, tw_net_cancel, tw_event *event) {
    transmit(rw_ross.core.own_network ? rw_ross_post_antimessage : REAL(tw_net_cancel), event,
             true);
}

/* A GVT hook may put back an event that arrived before, as CODES's surrogates do. */
WRAPPER(void, tw_hash_insert, void *table, tw_event *event, long rank) {
    if (rw_ross.watching && !event->state.remote)
        rw_ross_report_arrival(event);
    if (rw_ross.core.buffers.reserve) {
        keep_reserve();
        rw_ross_add_table_nodes(g_tw_pe);
    }
    REAL(tw_hash_insert)(table, event, rank);
}

/* ROSS also calls this for a fossil, and then finds the event itself. */
WRAPPER(tw_event *, tw_hash_remove, void *table, tw_event *anti, long rank) {
    tw_event *event = REAL(tw_hash_remove)(table, anti, rank);
    if (rw_ross.watching && event != anti)
        rw_ross_report_antimessage(event, rw_ross_stamp_of(anti));
    return event;
}

WRAPPER(void, tw_event_rollback, tw_event *event) {
    if (rw_ross.watching) {
        const rw_ross_event undone = rw_ross_event_of(event);
        const uint64_t rollback = rw_ross_undo(OBSERVER, &undone);
        for (tw_event *sent = event->caused_by_me; undone.stamp && sent; sent = sent->cause_next)
            rw_ross_stamp_of(sent)->rollback = rollback;
    }
    rw_ross.core.undone++;
    REAL(tw_event_rollback)(event);
}

#if !defined(USE_RAND_TIEBREAKER)
#define ROLL_BACK_TO tw_kp_rollback_to
#define VTIME_OF(moment) (moment)
#define PASSED(signature) *(signature)
WRAPPER(void, tw_kp_rollback_to, tw_kp *kp, tw_stime moment) {
#elif defined(RW_ROSS_SIG_POINTER)
#define ROLL_BACK_TO tw_kp_rollback_to_sig
#define VTIME_OF(moment) (moment)->recv_ts
#define PASSED(signature) (signature)
WRAPPER(void, tw_kp_rollback_to_sig, tw_kp *kp, const tw_event_sig *moment) {
#else
#define ROLL_BACK_TO tw_kp_rollback_to_sig
#define VTIME_OF(moment) (moment).recv_ts
#define PASSED(signature) *(signature)
WRAPPER(void, tw_kp_rollback_to_sig, tw_kp *kp, tw_event_sig moment) {
#endif
#define REAL_OF(name) REAL(name)
    if (rw_ross.watching)
        rw_ross_begin_rollback(OBSERVER, (uint32_t)kp->id, TW_STIME_DBL(VTIME_OF(moment)));
    REAL_OF(ROLL_BACK_TO)(kp, moment);
    if (rw_ross.watching)
        rw_ross_end_rollback(OBSERVER, NULL);
}

#define WRAPPED(name) __wrap_##name
#define WRAPPER_OF(name) WRAPPED(name)
void rw_ross_roll_back_to(const tw_event *straggler) {
    WRAPPER_OF(ROLL_BACK_TO)(straggler->dest_lp->kp, PASSED(RW_SIGNATURE_OF(straggler)));
}

WRAPPER(void, tw_kp_rollback_event, tw_event *event) {
    if (!rw_ross.watching) {
        REAL(tw_kp_rollback_event)(event);
        return;
    }
    const rw_ross_event cancelled = rw_ross_event_of(event);
    rw_ross_begin_rollback(OBSERVER, (uint32_t)event->dest_lp->kp->id, cancelled.vtime);
    REAL(tw_kp_rollback_event)(event);
    rw_ross_end_rollback(OBSERVER, &cancelled);
}

void rw_ross_log_executions(tw_event *first, size_t count, uint32_t fate) {
    for (tw_event *event = first; count--; event = event->prev) {
        const rw_ross_event executed = rw_ross_event_of(event);
        rw_ross_log_execution(OBSERVER, &executed, fate, RW_NO_ID);
    }
}
