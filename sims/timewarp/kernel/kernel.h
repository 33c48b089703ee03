/* One rank of a run, as the files of the kernel share it. */
#ifndef RW_SIMS_TIMEWARP_KERNEL_KERNEL_H
#define RW_SIMS_TIMEWARP_KERNEL_KERNEL_H

#include "replay/throttle/pacer.h"
#include "sims/timewarp/core/host.h"
#include "sims/timewarp/kernel/history.h"
#include "sims/timewarp/kernel/imports.h"
#include "sims/timewarp/kernel/tracer.h"
#include "sims/timewarp/kernel/transport.h"
#include "sims/timewarp/run.h"

#include <assert.h>

/* Mattern's algorithm. A rank changes its colour on joining a round. */
typedef struct {
    rw_tw_moment value;
    uint8_t colour;
    int64_t balance[2];      /* for each colour, messages sent less messages received */
    rw_tw_moment least_sent; /* since joining */
    bool in_round;
    uint32_t loops; /* since the last round ended */
    rw_wall joined_at;
} rw_tw_gvt;

/* What the kernel keeps for its pacer. */
typedef struct {
    uint64_t loops;
    rw_wall origin; /* of the policy's clock, which starts with the run as a trace's does */
    rw_wall loop_began;
    rw_tw_event *passed_over[RW_MOST_PASSED_OVER]; /* out of the queue until the batch ends */
} rw_tw_throttling;

/* The messages that a policy keeps on their rank, in the order of sending. */
typedef struct {
    struct {
        rw_tw_event *message;
        rw_tw_moment sender;
    } * items;
    size_t count, capacity;
    rw_tw_moment least, least_sender; /* where any is held */
} rw_tw_held_sends;

typedef struct {
    rw_tw_host host;
    rw_tw_settings settings;
    uint32_t rank, ranks;
    rw_tw_history history;
    rw_tw_imports imports;
    rw_tw_event *doomed; /* messages to cancel, linked by `sibling` */
    rw_tw_transport *transport;
    rw_tw_gvt gvt;
    rw_pacer pacer; /* without a throttle under `none` */
    rw_tw_throttling throttling;
    rw_tw_held_sends held_sends;
    rw_tw_meter meter;
    rw_tw_tracer tracer;
    rw_tw_counts counts;

    rw_activity waiting; /* why the last batch was empty; RW_EXECUTING where it was not */
    rw_wall waiting_since;
    uint32_t empty_loops;
    bool halted; /* some rank cannot go on */
    uint64_t progress_shown;
} rw_tw_kernel;

/* sequential.c and optimistic.c: the two engines, which take over the initial events. */
void rw_tw_run_sequential(rw_tw_kernel *kernel, rw_tw_event *initial);
void rw_tw_run_optimistic(rw_tw_kernel *kernel, rw_tw_event *initial);

/* watch.c: shows that all before `vtime` is done, and breaks the host on a signal. Returns false
 * where the rank cannot go on, also because its recorder has failed. */
bool rw_tw_watch(rw_tw_kernel *kernel, rw_vtime vtime);

/* exchange.c: messages between ranks. */
size_t rw_tw_message_size(bool traced);
void rw_tw_export(rw_tw_kernel *kernel, rw_tw_event *event, rw_vtime sent);
void rw_tw_export_antimessage(rw_tw_kernel *kernel, rw_tw_event *event); /* frees the copy */
void rw_tw_receive_all(rw_tw_kernel *kernel);

/* held.c: messages that wait on this rank. Dropping frees one, and is false where it is not held.
 * Releasing sends those of the executions before a moment. */
void rw_tw_hold_send(rw_tw_kernel *kernel, rw_tw_event *message, rw_tw_moment sender);
bool rw_tw_drop_held_send(rw_tw_kernel *kernel, rw_tw_event *message);
void rw_tw_release_sends(rw_tw_kernel *kernel, rw_tw_moment before);

/* rollback.c. Each call follows its cascade on this rank to the end. */
void rw_tw_admit_straggler(rw_tw_kernel *kernel, rw_tw_event *event);
void rw_tw_annihilate(rw_tw_kernel *kernel, rw_tw_event *event);
void rw_tw_cancel_all(rw_tw_kernel *kernel, rw_tw_event *siblings);
void rw_tw_cancel_back(rw_tw_kernel *kernel, rw_cancelback asked);

/* lazy.c. Holding fails only for lack of memory. */
bool rw_tw_hold(rw_tw_kernel *kernel, const rw_tw_event *undone, rw_tw_event *messages);
void rw_tw_reuse_held(rw_tw_kernel *kernel, rw_tw_event *executed);
void rw_tw_release_holder(rw_tw_kernel *kernel, rw_tw_event *holder);

/* gvt.c: joins or advances a round, and collects fossils when one ends. */
void rw_tw_step_gvt(rw_tw_kernel *kernel);

/* throttling.c: the pacer's functions, only where there is a throttle. */
bool rw_tw_throttle_loop(rw_tw_kernel *kernel); /* returns whether to poll */
rw_step rw_tw_throttle_step(rw_tw_kernel *kernel, rw_tw_event *event);
void rw_tw_throttle_put_back(rw_tw_kernel *kernel);
void rw_tw_throttle_arrival(rw_tw_kernel *kernel, uint32_t source_rank, rw_vtime sent,
                            const rw_tw_event *event);
void rw_tw_throttle_rollback(rw_tw_kernel *kernel, const rw_tw_event *cause, uint64_t undone,
                             uint64_t antimessages);
rw_agreement rw_tw_throttle_propose(rw_tw_kernel *kernel);
void rw_tw_throttle_gvt(rw_tw_kernel *kernel, const rw_agreement *agreed);

/* A lap of the meter that also counts towards the policy's estimate of a cost. */
static inline rw_wall rw_tw_costed_lap(rw_tw_kernel *kernel, rw_activity activity, rw_cost cost,
                                       uint64_t count) {
    const rw_wall length = rw_tw_lap(&kernel->meter, activity, count);
    if (kernel->meter.on && kernel->pacer.throttle)
        rw_costs_note(&kernel->pacer.costs, cost, (double)length, (double)count);
    return length;
}

/* The n-th identifier of this rank, unique in the run. */
static inline uint64_t rw_tw_unique(const rw_tw_kernel *kernel, uint64_t n) {
    return n * kernel->ranks + kernel->rank;
}

/* A stopping rank does no more work, but stays in the GVT rounds until the network is empty. */
static inline bool rw_tw_stopping(const rw_tw_kernel *kernel) {
    return kernel->halted || kernel->host.broken;
}

static inline bool rw_tw_interrupted(const rw_tw_kernel *kernel) {
    return rw_interrupted(kernel->settings.interrupted);
}

static inline rw_tw_process *rw_tw_process_of(rw_tw_kernel *kernel, uint32_t lp) {
    return &kernel->host.processes[rw_tw_host_index(&kernel->host, lp)];
}

/* Whether the event's LP has already executed a later one. */
static inline bool rw_tw_straggles(rw_tw_kernel *kernel, const rw_tw_event *event) {
    const rw_tw_process *process = rw_tw_process_of(kernel, event->lp);
    return event->vtime <= process->last_vtime && process->uncommitted &&
           rw_tw_before(event, process->last);
}

static inline rw_tw_moment rw_tw_next_moment(rw_tw_kernel *kernel) {
    return rw_tw_moment_of(rw_tw_queue_first(&kernel->host.pending));
}

static inline rw_tw_moment rw_tw_least_held(const rw_tw_kernel *kernel) {
    return kernel->held_sends.count ? kernel->held_sends.least : RW_TW_NEVER;
}

/* The bytes that only an advance of GVT can free. */
static inline size_t rw_tw_memory_held(const rw_tw_kernel *kernel) {
    const rw_tw_host *host = &kernel->host;
    return (host->events.in_use - host->pending.count) * host->events.item_size +
           host->changes.in_use * host->changes.item_size;
}

#endif
