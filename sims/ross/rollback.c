/* Rollbacks. One undoes the executions of a whole KP; its row names the LP that its cause hit. */
#include "sims/ross/observer.h"

static void log_rollback(rw_ross_observer *o, const rw_ross_event *cause) {
    rewarp_rollback *row = &o->rollback;
    if (cause && cause->stamp) {
        row->lp = cause->lp;
        row->cause_lp = cause->source;
        row->cause_event = cause->stamp->event;
        row->cause_rollback = row->cause == RW_BY_ANTIMESSAGE ? cause->stamp->rollback : RW_NO_ID;
    }
    const bool in_stretch = row->length || rw_stretch_holds(o->log.stretch, row->vtime);
    /* A GVT hook may roll back every KP, also those that have nothing to undo. */
    if (in_stretch && row->lp != RW_NO_INDEX)
        rewarp_record_rollback(o->log.recorder, row);
}

void rw_ross_straggler(rw_ross_observer *o, const rw_ross_event *event) {
    if (o->awaits_straggler)
        log_rollback(o, event);
    o->awaits_straggler = false;
}

static rw_wall interrupted(const rw_ross_observer *o) {
    return o->interruptions.in_faults + o->interruptions.in_pauses;
}

void rw_ross_begin_rollback(rw_ross_observer *o, uint32_t kp, rw_vtime to) {
    rw_ross_straggler(o, NULL);
    o->before_rollback = rw_ross_enter(o, RW_UNDOING);
    o->rolling_back = true;
    o->rollback_kp = kp;
    o->rollback_undone = o->rollback_antimessages = 0;
    o->undoing_before = o->meter.duration[RW_UNDOING];
    o->interrupted_before = interrupted(o);
    o->rollback = rewarp_new_rollback();
    o->rollback.id = o->log.next_rollback += o->ranks;
    o->rollback.vtime = to;
    o->rollback.wall_start = rw_ross_trace_wall(&o->log, o->meter.now);
}

uint64_t rw_ross_undo(rw_ross_observer *o, const rw_ross_event *event) {
    rw_ross_end_execution(o);
    const uint64_t id = o->rolling_back ? o->rollback.id : RW_NO_ID;
    o->undone++;
    o->rollback_undone++;
    o->meter.count[RW_UNDOING]++;
    if (!event->stamp || !rw_stretch_holds(o->log.stretch, event->vtime))
        return id;
    o->rollback.length++;
    o->rollback.lp = event->lp;
    rw_ross_log_execution(o, event, RW_UNDONE, id);
    return id;
}

void rw_ross_end_rollback(rw_ross_observer *o, const rw_ross_event *cancelled) {
    rw_pacer *pacer = &o->pacer;
    rw_ross_enter(o, o->before_rollback);
    o->rolling_back = false;
    o->rollback.wall_duration = rw_ross_trace_wall(&o->log, o->meter.now) - o->rollback.wall_start -
                                (interrupted(o) - o->interrupted_before);
    o->rollback.cause = cancelled ? RW_BY_ANTIMESSAGE : RW_BY_STRAGGLER;
    if (cancelled)
        log_rollback(o, cancelled);
    o->awaits_straggler = !cancelled && o->log.recorder;
    if (!pacer->throttle)
        return;
    rw_ross_read_clock(o);
    if (o->meter.on)
        rw_costs_note(&pacer->costs, RW_COST_UNDO,
                      (double)(o->meter.duration[RW_UNDOING] - o->undoing_before),
                      (double)o->rollback_undone);
    rw_pacer_rollback(rw_ross_pacer(o), o->rollback.vtime, o->rollback_kp, o->rollback_undone,
                      o->rollback_antimessages);
}
