/* The parts that take the place of ROSS's own.
 *
 * With any --rewarp- flag, event buffers grow on demand. A configuration that departs from ROSS's
 * kind of GVT, queue or sends also brings the library's own scheduler: its loop, network, fossil
 * collection and random number routines. ROSS still rolls back, decides when a GVT round is due,
 * and keeps the statistics. Where a GVT hook or instrumentation is in use, ROSS's loop and barrier
 * run over the other parts. */
#ifndef RW_SIMS_ROSS_LINK_CORE_H
#define RW_SIMS_ROSS_LINK_CORE_H

#include "replay/throttle/agreement.h"
#include "sims/ross/link/order.h"
#include "sims/ross/link/packets.h"
#include "sims/ross/observer.h"
#include "sims/ross/queue.h"

/* Counts of a rank's event buffers. */
typedef struct {
    size_t reserve; /* that are kept free; 0 where they do not grow */
    size_t bound;
    size_t allocated;
    size_t lasting; /* in use from the start, and never freed */
    tw_kp *aborted; /* whose execution in this batch used up the reserve */
    bool told;      /* that the bound was reached */
} rw_ross_buffers;

/* What the ranks add up in a GVT round: the messages in transit, the ranks whose staged rows are
 * due, and the policy's numbers. Only a non-blocking round uses `least`. */
enum { RW_IN_TRANSIT, RW_ROWS_DUE, RW_ROUND_COUNTS };
typedef struct {
    long long count[RW_ROUND_COUNTS];
    rw_agreement agreement;
    rw_signature least;
} rw_ross_sum;

enum { RW_REDUCTION_STEPS = 33 };

typedef struct {
    uint32_t number, step; /* of the reduction, and within it */
    bool sent;             /* in this step */
    rw_ross_sum sum;
    /* By the number's parity, since a partner may be one reduction ahead. */
    bool came[2][RW_REDUCTION_STEPS];
    rw_ross_sum parts[2][RW_REDUCTION_STEPS];
} rw_ross_reduction;

typedef struct {
    unsigned reductions; /* of the round that is under way */
    bool known;          /* its result, which ROSS is being told */
    unsigned colour;
    long long balance[2];    /* packets sent less those received, by colour */
    rw_signature least_sent; /* in the present colour */
    rw_ross_reduction reduction;
} rw_ross_round;

typedef struct rw_ross_peer rw_ross_peer;

typedef struct {
    bool own_parts, own_network, own_loop;
    bool fast_queue, fast_random, gathers, asynchronous;
    bool timed;                /* this loop, for ROSS's statistics */
    uint64_t executed, undone; /* in the library's loop */
    uint64_t committed, executed_at_round;
    tw_kp *with_history; /* a list of the KPs that may have fossils; the last names itself */
    uint64_t queue_steps, event_packets;
    double queue_ns;       /* in the queue of ROSS, while recording */
    tw_eventq passed_over; /* in this batch */
    rw_ross_buffers buffers;
    char *heap_end; /* up to which it has huge pages; NULL where it is left alone */
    rw_ross_peer *peers;
    rw_packets packets;
    rw_ross_round round;
    rw_queue queue;
} rw_ross_core;

/* core.c. `run` is ROSS's tw_run. Both are collective; the second is for the first loop. */
void rw_ross_run_with_core(void (*run)(void));
void rw_ross_choose_loop(void);

_Noreturn void rw_ross_out_of_memory(const rw_error *error);

/* memory.c */
void rw_ross_open_buffers(size_t bound);
void rw_ross_add_buffers(tw_pe *pe);
void rw_ross_add_table_nodes(tw_pe *pe);
void rw_ross_count_lasting_buffers(tw_pe *pe); /* before the first execution */

/* An execution that has used up the reserve is undone, and runs again with a larger one. */
void rw_ross_note_exhaustion(tw_pe *pe);
void rw_ross_mend_aborted(const tw_pe *pe);

/* Whether the rank is at its bound, and must wait for GVT before it runs its next event. */
bool rw_ross_lacks_memory(tw_pe *pe);

/* The next buffer to be used is the one that was freed last, which is still in the cache. */
static inline void rw_ross_free_buffer(tw_pe *pe, tw_event *event) {
    event->state.owner = TW_pe_free_q;
    tw_eventq_push(&pe->free_q, event);
}

/* heap.c. The second is for whenever the heap may have grown. */
void rw_ross_open_heap(void);
void rw_ross_advise_heap(void);

/* pending.c: the queue in use, behind the wrappers that watch it. */
void rw_ross_open_queue(void);
void rw_ross_enqueue(tw_pq *queue, tw_event *event);
tw_event *rw_ross_dequeue(tw_pq *queue);
rw_signature rw_ross_earliest(tw_pq *queue);

/* network.c. The first two are collective. */
void rw_ross_open_network(void);
void rw_ross_close_network(void);
void rw_ross_post(tw_event *event);
void rw_ross_post_antimessage(tw_event *event);
void rw_ross_forget_sent(tw_pe *pe, tw_event *event); /* once it cannot be cancelled */
bool rw_ross_has_unsent(void);
void rw_ross_flush(void);
void rw_ross_receive(tw_pe *pe);

/* reduction.c. The result is `round.reduction.sum`, once the second is true. */
void rw_ross_start_reduction(const rw_ross_sum *own);
bool rw_ross_advance_reduction(void);
void rw_ross_take_part(const void *packet);
enum { RW_REDUCTION_TAG = 2 }; /* the colours are the other tags */
enum { RW_REDUCTION_BYTES = sizeof(rw_ross_sum) + 8 };

/* gvt.c. Takes the round that is due a step further; true once GVT is known. */
bool rw_ross_advance_round(tw_pe *pe);

/* Whether the rank must wait for a non-blocking round to end. */
bool rw_ross_is_too_far_ahead(void);

/* fossils.c. Returns how many it committed. */
uint64_t rw_ross_collect_fossils(tw_pe *pe);
void rw_ross_list_history(tw_kp *kp); /* of a KP that has no `next` */

/* loop.c. The first returns at the end of the simulation. */
void rw_ross_run_loop(tw_pe *pe);
void rw_ross_send(tw_event *event);

/* random.c. Whether its routines give exactly ROSS's numbers. */
bool rw_ross_random_agrees(void);

/* rounds.c */
rw_ross_sum rw_ross_own_sum(long long in_transit);
void rw_ross_add_sum(rw_ross_sum *into, const rw_ross_sum *other);

/* scheduler.c */
void rw_ross_ask_for_gvt(void);
void rw_ross_roll_back_to(const tw_event *straggler);
void rw_ross_end_batch(tw_pe *pe);
void rw_ross_report_arrival(tw_event *event);
void rw_ross_report_antimessage(tw_event *cancelled, const rw_ross_stamp *stamp);

#endif
