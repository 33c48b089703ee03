/* The rows of a ROSS run's trace. */
#include "sims/ross/observer.h"

/* A lone rank disturbs nobody, so it keeps its staged rows few enough to stay in the cache. */
enum { ROWS_ALONE = 128, LONGEST_STAY_NS = 100000000 };

void rw_ross_log_open(rw_ross_log *log, rewarp_recorder *recorder, uint32_t rank, uint32_t ranks) {
    log->recorder = recorder;
    log->stretch = (rw_stretch){-INFINITY, INFINITY};
    log->origin = RW_FOREVER;
    log->next_event = log->next_execution = log->next_rollback = rank;
    log->capacity = ranks == 1 ? ROWS_ALONE : RW_ROSS_STAGED_ROWS;
    for (size_t i = 0; recorder && i < log->capacity; i++) {
        log->execution[i] = rewarp_new_execution();
        log->message[i] = rewarp_new_message();
    }
}

bool rw_ross_log_is_due(const rw_ross_observer *o) {
    const rw_ross_log *log = &o->log;
    const size_t rows = log->executions > log->messages ? log->executions : log->messages;
    return rows > log->capacity / 3 * 2 ||
           (rows > 0 && o->meter.now - log->flushed_at > LONGEST_STAY_NS);
}

void rw_ross_log_flush(rw_ross_observer *o) {
    rw_ross_log *log = &o->log;
    const rw_activity before = rw_ross_enter(o, RW_RECORDING);
    rewarp_record_executions(log->recorder, log->execution, log->executions);
    rewarp_record_messages(log->recorder, log->message, log->messages);
    log->executions = log->messages = 0;
    rw_ross_enter(o, before);
    log->flushed_at = o->meter.now;
}

void rw_ross_log_execution(rw_ross_observer *o, const rw_ross_event *event, uint32_t fate,
                           uint64_t rollback) {
    rw_ross_log *log = &o->log;
    if (!rw_stretch_holds(log->stretch, event->vtime))
        return;
    const rw_ross_stamp *stamp = event->stamp;
    rewarp_execution *row = &log->execution[log->executions++];
    row->lp = event->lp;
    row->id = stamp->execution;
    row->event = stamp->event;
    row->parent = stamp->parent;
    row->vtime = event->vtime;
    row->wall_start = rw_ross_trace_wall(log, stamp->wall);
    row->wall_duration = stamp->duration;
    row->site = stamp->site;
    row->state = log->has_states ? stamp->state : RW_NO_ID;
    row->fate = fate;
    row->rollback = rollback;
    if (log->last_committed && fate == RW_COMMITTED)
        log->last_committed[event->lp] = stamp->event;
    if (log->executions == log->capacity)
        rw_ross_log_flush(o);
}

void rw_ross_log_message(rw_ross_observer *o, const rw_ross_event *event, bool anti,
                         rw_wall arrival) {
    rw_ross_log *log = &o->log;
    if (!rw_stretch_holds(log->stretch, event->vtime))
        return;
    const rw_ross_stamp *stamp = event->stamp;
    rewarp_message *row = &log->message[log->messages++];
    row->anti = anti;
    row->source = event->source;
    row->destination = event->lp;
    row->event = stamp->event;
    row->sender = stamp->sender;
    row->site = stamp->site;
    row->send_vtime = event->sent;
    row->receive_vtime = event->vtime;
    const rw_wall sent = anti ? stamp->cancelled_at : stamp->wall;
    row->wall_send = rw_ross_trace_wall(log, sent);
    /* The ranks' clocks agree only to within a transit. */
    row->wall_arrival = rw_ross_trace_wall(log, arrival > sent ? arrival : sent);
    row->bytes = log->message_bytes;
    row->rollback = anti ? stamp->rollback : RW_NO_ID;
    o->tally.antimessages += anti;
    if (log->messages == log->capacity)
        rw_ross_log_flush(o);
}

static bool logs_now(const rw_ross_observer *o) {
    return o->log.recorder && rw_stretch_holds(o->log.stretch, o->gvt);
}

void rw_ross_log_wait(rw_ross_observer *o, rw_activity activity, rw_wall began) {
    if (!logs_now(o))
        return;
    rewarp_wait row = rewarp_new_wait();
    row.activity = activity;
    row.wall_start = rw_ross_trace_wall(&o->log, began);
    row.wall_duration = o->meter.now - began;
    rewarp_record_wait(o->log.recorder, &row);
}

void rw_ross_log_round(rw_ross_observer *o, rw_vtime gvt) {
    rewarp_gvt row = rewarp_new_gvt();
    row.vtime = gvt;
    row.wall_start = rw_ross_trace_wall(&o->log, o->round_began);
    row.wall_duration = o->meter.now - o->round_began;
    rewarp_record_gvt(o->log.recorder, &row);
}
