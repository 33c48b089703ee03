/* The parts that take the place of ROSS's own in a run with a --rewarp- flag. link.h includes this
 * after ROSS's headers. */
#ifndef RW_SIMS_ROSS_LINK_CORE_H
#define RW_SIMS_ROSS_LINK_CORE_H

/* Counts of a rank's event buffers. */
typedef struct {
    size_t reserve; /* that are kept free; 0 where they do not grow */
    size_t bound;
    size_t allocated;
    size_t lasting; /* in use from the start, and never freed */
    bool told;      /* that the bound was reached */
} rw_ross_buffers;

typedef struct {
    rw_ross_buffers buffers;
    tw_eventq passed_over; /* in this batch */
} rw_ross_core;

static inline rw_vtime rw_ross_gvt(const tw_pe *pe) {
#ifdef USE_RAND_TIEBREAKER
    const rw_vtime gvt = TW_STIME_DBL(pe->GVT_sig.recv_ts);
#else
    const rw_vtime gvt = TW_STIME_DBL(pe->GVT);
#endif
    return gvt < DBL_MAX ? gvt : INFINITY;
}

/* core.c. `run` is ROSS's tw_run. Collective. */
void rw_ross_run_with_core(void (*run)(void));

/* scheduler.c */
void rw_ross_end_batch(tw_pe *pe);

/* memory.c */
void rw_ross_open_buffers(size_t bound);
void rw_ross_add_buffers(tw_pe *pe);
void rw_ross_add_table_nodes(tw_pe *pe);
void rw_ross_count_lasting_buffers(tw_pe *pe); /* before the first execution */

/* Whether the rank is at its bound, and must wait for GVT before it runs its next event. */
bool rw_ross_lacks_memory(tw_pe *pe);

#endif
