/* Event buffers and the table of remote events, which grow on demand.
 *
 * A model takes buffers through an inline function that no wrapper sees, so a reserve is kept free,
 * and filled up as events are sent and received. At the bound, a rank runs only the events that
 * define GVT. Events that are pending cannot be refused, so they may pass the bound. */
#include "sims/ross/link/link.h"

#include "common/memory.h"
#include "common/resident.h"

#ifdef AVL_TREE
#include <avl_tree.h>
#endif

#define BUFFERS (&rw_ross.core.buffers)

/* The reserve is for a handler that makes many events before it sends one. Under the library's
 * scheduler --extramem adds to it. */
enum { RESERVE = 1024, TABLE_NODES = 1 << 16 };

/* The library's scheduler starts with few buffers, and adds them in blocks that get huge pages. */
enum { BLOCK_BYTES = 6 << 20 };

static void *allocate(size_t count, size_t size) {
    rw_error error;
    void *block = rw_alloc(count, size, &error);
    if (!block)
        rw_ross_out_of_memory(&error);
    return block;
}

void rw_ross_open_buffers(size_t bound) {
    const size_t fitting = rw_memory_available() / 2 / (sizeof(tw_event) + g_tw_msg_sz);
    size_t reserve = RESERVE + g_tw_net_device_size;
#ifndef USE_RIO /* which takes some of the first buffers for good */
    if (rw_ross.core.own_parts) {
        g_tw_events_per_pe = RESERVE;
        reserve += g_tw_events_per_pe_extra;
    }
#endif
    *BUFFERS = (rw_ross_buffers){.reserve = reserve,
                                 .bound = bound ? bound : ROSS_MIN(fitting, (size_t)INT_MAX),
                                 .allocated = (size_t)g_tw_events_per_pe +
                                              g_tw_events_per_pe_extra + g_tw_net_device_size};
}

void rw_ross_add_buffers(tw_pe *pe) {
    const size_t usual =
        rw_ross.core.own_parts ? BLOCK_BYTES / g_tw_event_msg_sz : BUFFERS->allocated / 4;
    const size_t count = BUFFERS->reserve - pe->free_q.size + ROSS_MIN(usual, BUFFERS->bound / 4);
    char *block = allocate(count, g_tw_event_msg_sz);
    for (size_t i = count; i-- > 0;)
        rw_ross_free_buffer(pe, (tw_event *)(block + i * g_tw_event_msg_sz));
    BUFFERS->allocated += count;
    g_tw_events_per_pe += (unsigned)count; /* for ROSS's statistics */
}

/* ROSS itself misses the loss where the last event that was made lies past the end time. */
void rw_ross_note_exhaustion(tw_pe *pe) {
    if (!g_tw_sim_started || rw_ross.in_model || !rw_ross_is_optimistic())
        return;
    pe->cev_abort = true;
    BUFFERS->reserve *= 2;
    BUFFERS->aborted = pe->cur_event->dest_lp->kp;
}

/* ROSS sets the KP back to its earliest execution, and would then overlook stragglers. */
void rw_ross_mend_aborted(const tw_pe *pe) {
    tw_kp *kp = BUFFERS->aborted;
    const tw_event *latest = kp->pevent_q.head;
    rw_copy_signature(RW_SIGNATURE_OF_KP(kp),
                      latest ? RW_SIGNATURE_OF(latest) : RW_SIGNATURE_OF_GVT(pe));
    BUFFERS->aborted = NULL;
}

void rw_ross_add_table_nodes(tw_pe *pe) {
#ifdef AVL_TREE
    if (pe->avl_list_head->next)
        return;
    struct avlNode *nodes = allocate(TABLE_NODES, sizeof *nodes);
    for (size_t i = 1; i < TABLE_NODES; i++)
        nodes[i - 1].next = &nodes[i];
    pe->avl_list_head->next = nodes;
#else
    (void)pe; /* ROSS's hash tables grow by themselves */
#endif
}

void rw_ross_count_lasting_buffers(tw_pe *pe) {
    BUFFERS->lasting = 1 + BUFFERS->allocated - pe->free_q.size - tw_pq_get_size(pe->pq);
}

bool rw_ross_lacks_memory(tw_pe *pe) {
    const size_t used = BUFFERS->allocated - pe->free_q.size;
    if (used < BUFFERS->bound || !rw_ross_is_optimistic())
        return false;
    /* Waiting frees only the buffers of executions, so some of those are always allowed. */
    const size_t kept = tw_pq_get_size(pe->pq) + BUFFERS->lasting;
    if (used <= kept + BUFFERS->bound / 8 || TW_STIME_DBL(tw_pq_minimum(pe->pq)) <= rw_ross_gvt(pe))
        return false;
    if (!BUFFERS->told)
        fprintf(stderr,
                "rewarp: rank %lu has reached its bound of %zu event buffers, and is held back; "
                "--rewarp-buffers sets the bound\n",
                (unsigned long)g_tw_mynode, BUFFERS->bound);
    BUFFERS->told = true;
    return true;
}
