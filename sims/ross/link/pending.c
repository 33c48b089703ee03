/* ROSS's queue of pending events, or the library's in its place, with the same order of events. */
#include "sims/ross/link/link.h"

#define QUEUE (&rw_ross.core.queue)

extern __typeof__(tw_pq_enqueue) REAL(tw_pq_enqueue);
extern __typeof__(tw_pq_dequeue) REAL(tw_pq_dequeue);

enum { RW_STEPS_A_SAMPLE = 37 };

/* Adding 0 makes the two zeros one. */
static inline rw_queued entry_of(tw_event *event) {
#ifdef USE_RAND_TIEBREAKER
    return (rw_queued){
        {{rw_ordered_bits(event->recv_ts + 0.0), rw_ordered_bits(event->sig.priority + 0.0),
          rw_ordered_bits(event->sig.event_tiebreaker[0])}},
        event};
#else
    return (rw_queued){
        {{rw_ordered_bits(event->recv_ts + 0.0), event->send_lp, event->dest_lp->gid}}, event};
#endif
}

static bool is_before(const void *first, const void *second) {
    const tw_event *a = first, *b = second;
    if (rw_precedes(RW_SIGNATURE_OF(a), RW_SIGNATURE_OF(b)))
        return true;
    if (rw_precedes(RW_SIGNATURE_OF(b), RW_SIGNATURE_OF(a)))
        return false;
    return a->event_id != b->event_id ? a->event_id < b->event_id : a->send_pe < b->send_pe;
}

void rw_ross_open_queue(void) {
    QUEUE->before = is_before;
    QUEUE->fail = rw_ross_out_of_memory;
}

/* A recording times a sample of the steps of ROSS's queue, for the replay of the library's. */
static bool times_step(void) {
    return rw_ross.recording && g_tw_sim_started &&
           ++rw_ross.core.queue_steps % RW_STEPS_A_SAMPLE == 0;
}

static rw_wall now(void) {
    return rw_tw_meter_read(&rw_ross.observer.meter);
}

static void end_timed_step(rw_wall start) {
    enum { PAUSE_NS = 20000 }; /* a longer step was interrupted */
    const double ns = (double)(now() - start) - rw_ross.observer.pacer.costs.clock_ns;
    rw_ross.core.queue_ns += ns < PAUSE_NS ? ns * RW_STEPS_A_SAMPLE : 0;
}

static void enqueue_in_ross(tw_pq *queue, tw_event *event) {
    const rw_wall start = times_step() ? now() : 0;
    REAL(tw_pq_enqueue)(queue, event);
    if (start)
        end_timed_step(start);
}

static tw_event *dequeue_in_ross(tw_pq *queue) {
    const rw_wall start = times_step() ? now() : 0;
    tw_event *event = REAL(tw_pq_dequeue)(queue);
    if (start)
        end_timed_step(start);
    return event;
}

void rw_ross_enqueue(tw_pq *queue, tw_event *event) {
    if (!rw_ross.core.fast_queue) {
        enqueue_in_ross(queue, event);
        return;
    }
    const rw_queued entry = entry_of(event);
    event->state.owner = TW_pe_pq;
    rw_queue_push(QUEUE, &entry);
}

/* Each of the coming events is one step further on its way into the cache. Unless this is inlined
 * early, GCC finds that it has no effect, and drops it. */
__attribute__((always_inline)) static inline void prefetch_coming(void) {
    if (QUEUE->front_size < 3)
        return;
    const tw_event *third = rw_queue_peek(QUEUE, 2)->item, *second = rw_queue_peek(QUEUE, 1)->item;
    const tw_lp *next = ((tw_event *)rw_queue_peek(QUEUE, 0)->item)->dest_lp;
    __builtin_prefetch(third);
    __builtin_prefetch((const char *)RW_SIGNATURE_OF(third) + 24);
    __builtin_prefetch(&third->state);
    __builtin_prefetch(&third->dest_lp);
    __builtin_prefetch(third + 1);
    __builtin_prefetch(second->dest_lp);
    __builtin_prefetch(&second->dest_lp->lp_stats);
    __builtin_prefetch(&second->dest_lp->suspend_flag);
    __builtin_prefetch(next->cur_state);
    __builtin_prefetch(next->lp_stats);
    __builtin_prefetch(&next->rng->Cg);
    __builtin_prefetch(&next->kp->pevent_q);
#ifdef USE_RAND_TIEBREAKER
    __builtin_prefetch(&next->core_rng->Cg);
#endif
}

tw_event *rw_ross_dequeue(tw_pq *queue) {
    if (!rw_ross.core.fast_queue)
        return dequeue_in_ross(queue);
    tw_event *event = rw_queue_pop(QUEUE);
    if (!event)
        return NULL;
    prefetch_coming();
    event->state.owner = 0;
    event->next = event->prev = NULL;
    return event;
}

WRAPPER(void, tw_pq_delete_any, tw_pq *queue, tw_event *event) {
    if (!rw_ross.core.fast_queue) {
        REAL(tw_pq_delete_any)(queue, event);
        return;
    }
    const rw_queued entry = entry_of(event);
    event->state.owner = 0;
    if (!rw_queue_remove(QUEUE, &entry))
        tw_error(TW_LOC, "rewarp: the model changed the time of an event that was in the queue");
}

static const tw_event *first_event(void) {
    return QUEUE->size ? rw_queue_peek(QUEUE, 0)->item : NULL;
}

/* Where the library's queue is in use, ROSS's is empty. */
WRAPPER(tw_stime, tw_pq_minimum, tw_pq *queue) {
    return first_event() ? first_event()->recv_ts : REAL(tw_pq_minimum)(queue);
}

#if !defined(USE_RAND_TIEBREAKER)
#define EARLIEST tw_pq_minimum
#elif defined(RW_ROSS_SIG_POINTER)
#define EARLIEST *tw_pq_minimum_sig_ptr
WRAPPER(const tw_event_sig *, tw_pq_minimum_sig_ptr, const tw_pq *queue) {
    return first_event() ? &first_event()->sig : REAL(tw_pq_minimum_sig_ptr)(queue);
}
#pragma weak tw_pq_minimum_sig_ptr
#else
#define EARLIEST tw_pq_minimum_sig
WRAPPER(tw_event_sig, tw_pq_minimum_sig, tw_pq *queue) {
    return first_event() ? first_event()->sig : REAL(tw_pq_minimum_sig)(queue);
}
#pragma weak tw_pq_minimum_sig
#endif

rw_signature rw_ross_earliest(tw_pq *queue) {
    return EARLIEST(queue);
}

WRAPPER(unsigned, tw_pq_get_size, tw_pq *queue) {
    return rw_ross.core.fast_queue ? (unsigned)QUEUE->size : REAL(tw_pq_get_size)(queue);
}

WRAPPER(unsigned, tw_pq_max_size, tw_pq *queue) {
    return rw_ross.core.fast_queue ? (unsigned)QUEUE->most : REAL(tw_pq_max_size)(queue);
}
