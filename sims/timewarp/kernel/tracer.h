/* The rows that a rank writes to the trace. Without a trace, only open and flush it. */
#ifndef RW_SIMS_TIMEWARP_KERNEL_TRACER_H
#define RW_SIMS_TIMEWARP_KERNEL_TRACER_H

#include "sims/timewarp/core/event.h"
#include "sims/timewarp/kernel/meter.h"

/* Where a message comes from. It travels with one that goes to another rank. */
typedef struct {
    uint64_t parent; /* an event */
    uint64_t sender; /* an execution */
    rw_vtime send_vtime;
    uint64_t rollback; /* that cancelled it, or RW_NO_ID */
    uint32_t site, unused;
} rw_tw_origin;

/* What an event carries until its fate is known. */
typedef struct {
    rw_tw_origin origin;
    uint64_t execution;
    rw_wall wall_start, wall_duration;
} rw_tw_stamp;

enum { RW_TW_STAGED_ROWS = 64, RW_TW_KNOWN_SITES = 256 };

/* The rows that nearly every event causes are staged and handed over together. That tells the time
 * of recording from that of executing without a second reading of the clock for each event. */
typedef struct {
    rewarp_recorder *recorder; /* NULL in a run without a trace */
    size_t stamp_offset;
    rewarp_execution executions[RW_TW_STAGED_ROWS];
    rewarp_message messages[RW_TW_STAGED_ROWS];
    size_t execution_count, message_count;
    struct {
        const rw_tw_site *site;
        uint32_t number;
    } sites[RW_TW_KNOWN_SITES]; /* in the order of first use */
} rw_tw_tracer;

void rw_tw_tracer_open(rw_tw_tracer *tracer, rewarp_recorder *recorder, size_t stamp_offset);

static inline rw_tw_stamp *rw_tw_stamp_of(const rw_tw_tracer *tracer, rw_tw_event *event) {
    return (rw_tw_stamp *)((char *)event + tracer->stamp_offset);
}

/* The stamp's end lies beyond what rw_tw_prefetch fetches. */
static inline void rw_tw_tracer_prefetch(const rw_tw_tracer *tracer, rw_tw_event *event) {
    if (tracer->recorder)
        __builtin_prefetch(&rw_tw_stamp_of(tracer, event)->wall_duration, 1);
}

/* In a model with too many sites, the last entry is used over and over. */
static inline uint32_t rw_tw_tracer_site(rw_tw_tracer *tracer, const rw_tw_site *site) {
    size_t at = 0;
    while (tracer->sites[at].site != site && tracer->sites[at].site && at + 1 < RW_TW_KNOWN_SITES)
        at++;
    if (tracer->sites[at].site != site) {
        tracer->sites[at].site = site;
        tracer->sites[at].number =
            rewarp_record_site(tracer->recorder, site->function, site->file, site->line);
    }
    return tracer->sites[at].number;
}

static inline void rw_tw_tracer_stamp_all(rw_tw_tracer *tracer, rw_tw_event *events,
                                          rw_tw_origin origin) {
    for (rw_tw_event *event = events; event; event = event->sibling) {
        origin.site = rw_tw_tracer_site(tracer, event->site);
        rw_tw_stamp_of(tracer, event)->origin = origin;
    }
}

/* Stamps an execution, and the events that it has scheduled as coming from it. */
static inline void rw_tw_tracer_stamp(rw_tw_tracer *tracer, rw_tw_event *event, uint64_t execution,
                                      rw_wall wall_start) {
    rw_tw_stamp *stamp = rw_tw_stamp_of(tracer, event);
    stamp->execution = execution;
    stamp->wall_start = wall_start;
    rw_tw_tracer_stamp_all(
        tracer, event->sent,
        (rw_tw_origin){event->id, execution, event->vtime, .rollback = RW_NO_ID});
}

void rw_tw_tracer_stamp_initial(rw_tw_tracer *tracer, rw_tw_event *events);

/* Empties the stage, without a lap. */
void rw_tw_tracer_hand_over(rw_tw_tracer *tracer);

static inline void rw_tw_tracer_execution(rw_tw_tracer *tracer, rw_tw_event *event, rw_fate fate,
                                          uint64_t rollback) {
    const rw_tw_stamp *stamp = rw_tw_stamp_of(tracer, event);
    if (tracer->execution_count == RW_TW_STAGED_ROWS)
        rw_tw_tracer_hand_over(tracer);
    rewarp_execution *row = &tracer->executions[tracer->execution_count++];
    row->lp = event->lp;
    row->id = stamp->execution;
    row->event = event->id;
    row->parent = stamp->origin.parent;
    row->vtime = event->vtime;
    row->wall_start = stamp->wall_start;
    row->wall_duration = stamp->wall_duration;
    row->fate = fate;
    row->site = stamp->origin.site;
    row->rollback = rollback;
}

/* The event as a message, or as an antimessage where its origin names a rollback. */
static inline void rw_tw_tracer_message(rw_tw_tracer *tracer, rw_tw_event *event, rw_wall wall_send,
                                        rw_wall wall_arrival, size_t bytes) {
    const rw_tw_origin *origin = &rw_tw_stamp_of(tracer, event)->origin;
    if (tracer->message_count == RW_TW_STAGED_ROWS)
        rw_tw_tracer_hand_over(tracer);
    rewarp_message *row = &tracer->messages[tracer->message_count++];
    row->anti = origin->rollback != RW_NO_ID;
    row->rollback = origin->rollback;
    row->source = event->source;
    row->destination = event->lp;
    row->event = event->id;
    row->sender = origin->sender;
    row->send_vtime = origin->send_vtime;
    row->receive_vtime = event->vtime;
    row->wall_send = wall_send;
    row->wall_arrival = wall_arrival;
    row->bytes = bytes;
    row->site = origin->site;
}

/* Of a list of siblings, the messages that `sender` scheduled on this rank. */
static inline void rw_tw_tracer_local_messages(rw_tw_tracer *tracer, rw_tw_event *events,
                                               uint64_t sender, rw_wall wall) {
    for (rw_tw_event *event = events; event; event = event->sibling)
        if (event->status == RW_TW_PENDING &&
            rw_tw_stamp_of(tracer, event)->origin.sender == sender)
            rw_tw_tracer_message(tracer, event, wall, wall, 0);
}

/* Hands the staged rows to the recorder, in a lap of RW_RECORDING. */
void rw_tw_tracer_flush(rw_tw_tracer *tracer, rw_tw_meter *meter);

/* After a lap of this length: flushes before the stage can fill up within the next one, or where
 * the lap was long enough for the cost not to matter. */
static inline void rw_tw_tracer_tend(rw_tw_tracer *tracer, rw_tw_meter *meter, rw_wall lap) {
    if (tracer->execution_count + tracer->message_count >= RW_TW_STAGED_ROWS / 2 || lap > 10000)
        rw_tw_tracer_flush(tracer, meter);
}

void rw_tw_tracer_gvt(const rw_tw_tracer *tracer, rw_vtime gvt, rw_wall from, rw_wall to);
void rw_tw_tracer_wait(const rw_tw_tracer *tracer, rw_activity activity, rw_wall from, rw_wall to);

#endif
