/* The library's scheduler loop. It calls ROSS's functions by their wrapped names, so that it is
 * recorded and throttled just as ROSS's loop is.
 *
 * ROSS reads the clock eight times an event for its statistics. This loop reads it in a sample of
 * its batches, and scales the times up. */
#include "sims/ross/link/link.h"

#define CORE (&rw_ross.core)

enum { LOOPS_A_SAMPLE = 31 }; /* a prime, to be out of step with the GVT interval */

static inline tw_clock start_sample(void) {
    return CORE->timed ? tw_clock_read() : 0;
}

static inline tw_clock end_sample(tw_clock start) {
    return CORE->timed ? (tw_clock_read() - start) * LOOPS_A_SAMPLE : 0;
}

void rw_ross_send(tw_event *event) {
    tw_pe *pe = g_tw_pe;
    event->event_id = ++pe->seq_num;
    event->send_lp = event->src_lp->gid;
    event->cause_next = pe->cur_event->caused_by_me;
    pe->cur_event->caused_by_me = event;
    const tw_clock start = start_sample();
    if (event->src_lp->type->map(event->dest_lpid) != g_tw_mynode) {
        pe->stats.s_nsend_net_remote++;
        tw_net_send(event);
        pe->stats.s_net_other += end_sample(start);
        return;
    }
    event->dest_lp = tw_getlocal_lp(event->dest_lpid);
    if (rw_is_straggler(event)) {
        event->state.owner = TW_pe_event_q;
        tw_eventq_push(&pe->event_q, event);
        return;
    }
    rw_ross_enqueue(pe->pq, event);
    pe->stats.s_pq += end_sample(start);
}

static void handle_stragglers(tw_pe *pe) {
    const tw_clock start = tw_clock_read();
    for (tw_event *event; (event = tw_eventq_shift(&pe->event_q));) {
        if (event->state.cancel_q) {
            event->state.owner = TW_pe_anti_msg;
            continue;
        }
        if (rw_is_straggler(event))
            rw_ross_roll_back_to(event);
        tw_pq_enqueue(pe->pq, event);
    }
    pe->stats.s_rollback += tw_clock_read() - start;
}

/* Undoing an event may cancel others, which then join the list. */
static void handle_antimessages(tw_pe *pe) {
    const tw_clock start = tw_clock_read();
    while (pe->cancel_q) {
        tw_event *next = pe->cancel_q;
        pe->cancel_q = NULL;
        for (tw_event *event = next; event; event = next) {
            next = event->cancel_next;
            if (event->state.owner == TW_kp_pevent_q)
                tw_kp_rollback_event(event);
            else if (event->state.owner == TW_pe_pq)
                tw_pq_delete_any(pe->pq, event);
            tw_event_free(pe, event);
        }
    }
    pe->stats.s_cancel_q += tw_clock_read() - start;
}

static void roll_back(tw_pe *pe) {
    const tw_event *coldest = pe->free_q.head;
    rw_ross_end_execution(&rw_ross.observer);
    if (pe->event_q.size)
        handle_stragglers(pe);
    if (pe->cancel_q)
        handle_antimessages(pe);
    /* ROSS frees buffers to the far end of the list. */
    while (coldest && pe->free_q.head != coldest)
        rw_ross_free_buffer(pe, tw_eventq_shift(&pe->free_q));
}

static void abort_execution(tw_pe *pe, tw_event *event) {
    pe->cev_abort = false;
    pe->stats.s_nevent_abort++;
    tw_event_rollback(event);
    tw_pq_enqueue(pe->pq, event);
}

/* ROSS 7 has no time for each LP. */
static void count_event_time(tw_pe *pe, tw_lp *lp, tw_clock cycles) {
    pe->stats.s_event_process += cycles;
#ifdef RW_ROSS_LP_TIMES
    lp->lp_stats->s_process_event += cycles;
#else
    (void)lp;
#endif
}

static inline void execute(tw_pe *pe, tw_event *event) {
    tw_lp *lp = event->dest_lp;
    tw_kp *kp = lp->kp;
    const tw_clock start = start_sample();
    if (!lp->type->revent)
        tw_error(TW_LOC, "LP %llu has no reverse handler", (unsigned long long)lp->gid);
    pe->cur_event = event;
    event->cv = (tw_bf){0};
    rw_copy_signature(RW_SIGNATURE_OF_KP(kp), RW_SIGNATURE_OF(event));
    if (!lp->suspend_flag) {
        const unsigned path_before = lp->critical_path;
        lp->critical_path = ROSS_MAX(path_before, event->critical_path) + 1;
        lp->type->event(lp->cur_state, &event->cv, tw_event_data(event), lp);
        event->critical_path = path_before;
    }
    CORE->executed++;
    kp->s_nevent_processed++;
    lp->lp_stats->s_nevent_processed++;
    if (CORE->timed)
        count_event_time(pe, lp, end_sample(start));
}

static inline void add_to_history(tw_event *event) {
    tw_kp *kp = event->dest_lp->kp;
    event->state.owner = TW_kp_pevent_q;
    tw_eventq_unshift(&kp->pevent_q, event);
    if (!kp->next)
        rw_ross_list_history(kp);
}

static void run_batch(tw_pe *pe) {
    if (rw_ross_is_too_far_ahead()) {
        rw_ross_ask_for_gvt();
        return;
    }
    for (unsigned left = g_tw_mblock; left > 0; left--) {
        const tw_clock start = start_sample();
        tw_event *event = tw_pq_dequeue(pe->pq);
        pe->stats.s_pq += end_sample(start);
        if (!event)
            return;
#ifndef USE_RAND_TIEBREAKER
        pe->stats.s_pe_event_ties += event->recv_ts == tw_pq_minimum(pe->pq);
#endif
        execute(pe, event);
        if (pe->cev_abort) {
            abort_execution(pe, event);
            return;
        }
        add_to_history(event);
        if (!pe->event_q.size && !pe->cancel_q)
            continue;
        if (CORE->passed_over.size) /* which a rollback would look for in the queue */
            return;
        roll_back(pe);
    }
}

void rw_ross_run_loop(tw_pe *pe) {
    for (unsigned until_sample = LOOPS_A_SAMPLE / 2;;) {
        if (pe->event_q.size || pe->cancel_q)
            roll_back(pe);
        (g_tw_synchronization_protocol == OPTIMISTIC ? tw_gvt_step1 : tw_gvt_step1_realtime)(pe);
        tw_gvt_step2(pe);
        if (rw_ross_gvt(pe) > g_tw_ts_end)
            return;
        if (pe->event_q.size || pe->cancel_q) /* from the barrier */
            roll_back(pe);
        CORE->timed = until_sample-- == 0;
        until_sample = CORE->timed ? LOOPS_A_SAMPLE - 1 : until_sample;
        run_batch(pe);
        const tw_clock start = start_sample();
        tw_net_read(pe);
        pe->stats.s_net_read += end_sample(start);
    }
}
