/* The LPs of one rank, with their states and pending events. Both engines execute, undo and commit
 * events through it; it knows nothing of other ranks. */
#ifndef RW_SIMS_TIMEWARP_CORE_HOST_H
#define RW_SIMS_TIMEWARP_CORE_HOST_H

#include "sims/timewarp/core/pool.h"
#include "sims/timewarp/core/queue.h"
#include "sims/timewarp/model.h"

/* What every event of an LP touches. */
typedef struct {
    rw_random random;
    rw_tw_event *last;    /* the latest execution, where `uncommitted` is not 0 */
    rw_vtime last_vtime;  /* its virtual time, or a later one */
    uint32_t uncommitted; /* executions, linked by `earlier` */
    bool failed;
} rw_tw_process;

typedef struct {
    uint64_t value;
    uint64_t saved_in; /* the execution that last saved it */
} rw_tw_cell;

/* What only some models and runs touch. */
typedef struct {
    rw_tw_cell *cells;
    rw_tw_event **timers; /* NULL for one that does not run, or runs past the end */
    size_t cell_count, timer_count;
    rw_tw_event *holders; /* earliest first */
    char *failure;
} rw_tw_store;

/* How to take back a write to a cell, or the stop of a timer. */
struct rw_tw_change {
    rw_tw_change *next; /* the change before it */
    rw_tw_event *timer; /* NULL for a write */
    size_t cell;
    uint64_t value;
};

typedef struct {
    const rw_tw_model *model;
    uint32_t first, stride, count; /* the LPs are first, first + stride, ... */
    const uint32_t *lp_rank;       /* or, where this is not NULL, those that it gives to `rank` */
    uint32_t rank;
    uint64_t seed;
    rw_vtime end;
    bool optimistic;   /* executions may be undone, so state is saved */
    size_t stamp_size; /* bytes that each event carries for the trace */
} rw_tw_host_setup;

typedef struct {
    rw_tw_lp lp; /* comes first: the model's calls find the host by it */
    rw_tw_host_setup setup;
    size_t state_size, saved_size;       /* padded; the second is 0 unless optimistic */
    uint32_t *listed_lps, *listed_index; /* with `lp_rank`: from index to LP, and back */
    rw_tw_process *processes;
    rw_tw_store *stores;
    char *states;
    rw_tw_pool events, changes;
    rw_tw_queue pending;

    /* The execution under way. */
    rw_tw_event *current, **next_sent;
    uint32_t index;
    uint64_t sends;

    uint64_t executed, committed, digest;
    bool broken; /* the run cannot go on, and `error` says why */
    rw_error *error;
} rw_tw_host;

/* The host keeps `error` for all later failures. Close it also where opening fails. */
bool rw_tw_host_open(rw_tw_host *host, const rw_tw_host_setup *setup, rw_error *error);
void rw_tw_host_close(rw_tw_host *host);

/* Starts every LP, and returns what they scheduled, linked by `sibling`. */
rw_tw_event *rw_tw_host_start(rw_tw_host *host);

/* Leaves what the event scheduled in its `sent`: fresh events, and timers already withdrawn. */
void rw_tw_host_execute(rw_tw_host *host, rw_tw_event *event);

/* Restores the LP to before its latest execution. Cancelling `sent` is left to the caller. */
void rw_tw_host_undo(rw_tw_host *host, rw_tw_event *event);

/* Adds the execution to the digest and frees the event. A failed one breaks the host. */
void rw_tw_host_commit(rw_tw_host *host, rw_tw_event *event);

/* Takes a pending event out of the queue and frees it. */
void rw_tw_host_discard(rw_tw_host *host, rw_tw_event *event);

/* Adds the final states to the digest, and lets the LPs write their results. */
void rw_tw_host_finish(rw_tw_host *host, double *results);

static inline uint32_t rw_tw_host_index(const rw_tw_host *host, uint32_t lp) {
    if (host->listed_index)
        return host->listed_index[lp];
    const uint32_t offset = lp - host->setup.first;
    return host->setup.stride > 1 ? offset / host->setup.stride : offset;
}

/* NULL breaks the host. */
static inline void *rw_tw_host_take(rw_tw_host *host, rw_tw_pool *pool) {
    void *item = rw_tw_pool_take(pool, host->error);
    if (!item)
        host->broken = true;
    return item;
}

static inline void rw_tw_host_schedule(rw_tw_host *host, rw_tw_event *event) {
    event->status = RW_TW_PENDING;
    rw_tw_queue_push(&host->pending, event);
}

#endif
