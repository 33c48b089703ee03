/* Fossil collection. In the library's loop it visits only the KPs that have a history. */
#include "sims/ross/link/link.h"

#define CORE (&rw_ross.core)

static inline void commit(tw_pe *pe, tw_event *event) {
    tw_lp *lp = event->dest_lp;
    if (g_st_ev_trace == COMMIT_TRACE)
        st_collect_event_data(event, (double)tw_clock_read() / (double)g_tw_clock_rate);
    if (lp->type->commit)
        lp->type->commit(lp->cur_state, &event->cv, tw_event_data(event), lp);
    tw_free_output_messages(event, true);
    if (event->delta_buddy)
        buddy_free(event->delta_buddy);
    event->delta_buddy = NULL;
    for (tw_event *sent = event->caused_by_me; sent; sent = sent->cause_next)
        if (sent->state.owner == TW_pe_sevent_q)
            rw_ross_forget_sent(pe, sent);
}

/* The fossils keep their order in the free list, where the log expects it. */
static size_t collect(tw_pe *pe, tw_eventq *history) {
    tw_event *const oldest = history->tail, *kept = oldest;
    size_t count = 0;
    for (; kept && rw_precedes(RW_SIGNATURE_OF(kept), RW_SIGNATURE_OF_GVT(pe)); kept = kept->prev) {
        commit(pe, kept);
        count++;
    }
    if (rw_ross.recording && count) {
        const rw_activity before = rw_ross_enter(&rw_ross.observer, RW_RECORDING);
        rw_ross_log_executions(oldest, count, RW_COMMITTED);
        rw_ross_enter(&rw_ross.observer, before);
    }
    for (size_t i = 0; i < count; i++)
        rw_ross_free_buffer(pe, tw_eventq_pop(history));
    return count;
}

void rw_ross_list_history(tw_kp *kp) {
    kp->next = CORE->with_history ? CORE->with_history : kp;
    CORE->with_history = kp;
}

uint64_t rw_ross_collect_fossils(tw_pe *pe) {
    uint64_t count = 0;
    g_tw_fossil_attempts++;
    for (tw_kpid kp = 0; !CORE->own_loop && kp < g_tw_nkp; kp++)
        count += collect(pe, &g_tw_kp[kp]->pevent_q);
    tw_kp *next = CORE->with_history;
    CORE->with_history = NULL;
    for (tw_kp *kp = next; kp; kp = next) {
        next = kp->next == kp ? NULL : kp->next;
        kp->next = NULL;
        count += collect(pe, &kp->pevent_q);
        if (kp->pevent_q.size)
            rw_ross_list_history(kp);
    }
    rw_ross_advise_heap();
    CORE->committed += count;
    CORE->executed_at_round = CORE->executed;
    return count;
}
