/* The steps of the scheduler, and the time that each takes. */
#include "sims/ross/observer.h"

#include <string.h>

void rw_ross_open(rw_ross_observer *o, uint32_t rank, uint32_t ranks, bool optimistic,
                  rewarp_recorder *recorder, rw_throttle *throttle) {
    memset(o, 0, offsetof(rw_ross_observer, log.execution));
    o->ranks = ranks;
    o->optimistic = optimistic;
    o->pacer.throttle = throttle;
    o->pacer.costs.clock_ns = rw_tw_lap_cost(recorder);
    rw_ross_log_open(&o->log, recorder, rank, ranks);
}

static void restart_totals(rw_ross_observer *o) {
    rw_tw_meter_start(&o->meter, o->log.recorder);
    rw_ross_interruptions_start(&o->interruptions, o->meter.now);
    o->tally = (rw_ross_tally){.began = o->meter.now, .antimessages = o->tally.antimessages};
}

void rw_ross_start(rw_ross_observer *o, rw_wall origin) {
    restart_totals(o);
    o->log.origin = origin;
    o->activity = RW_POLLING;
    o->loop_began = o->meter.now;
}

/* Returns the lap's length without its page faults and pauses. */
static rw_wall mend_long_lap(rw_ross_observer *o, rw_wall length) {
    const rw_wall lost = rw_ross_interrupted(&o->interruptions, o->activity, length, o->meter.now);
    o->meter.duration[o->activity] -= lost;
    rw_tw_lap(&o->meter, RW_RECORDING, 0);
    return length - lost;
}

rw_activity rw_ross_enter(rw_ross_observer *o, rw_activity next) {
    const rw_activity ended = o->activity;
    rw_wall length = rw_tw_lap(&o->meter, ended, 0);
    if (o->log.recorder && rw_ross_is_long_lap(&o->interruptions, ended, length))
        length = mend_long_lap(o, length);
    o->activity = next;
    if (ended == RW_EXECUTING)
        o->current_ns += length;
    else if (ended == RW_POLLING)
        o->poll_ns += length;
    else if (ended == RW_SENDING && o->meter.on && o->pacer.throttle)
        rw_costs_note(&o->pacer.costs, RW_COST_SEND, (double)length, 1);
    return ended;
}

static void end_wait(rw_ross_observer *o) {
    if (o->waiting != RW_EXECUTING)
        rw_ross_log_wait(o, o->waiting, o->wait_began);
    o->wait_began = o->meter.now;
}

/* The totals of a stretch are those of the time in which GVT was within it. */
static void move_gvt(rw_ross_observer *o, rw_vtime gvt) {
    const rw_stretch stretch = o->log.stretch;
    if (o->log.recorder && o->gvt < stretch.from && gvt >= stretch.from)
        restart_totals(o);
    if (o->log.recorder && gvt >= stretch.until && !o->tally.ended) {
        o->tally.ended = o->meter.now;
        o->tally.in_faults = o->interruptions.in_faults;
        o->tally.in_pauses = o->interruptions.in_pauses;
        rw_tw_meter_record(&o->meter);
    }
    o->gvt = gvt;
}

void rw_ross_finish(rw_ross_observer *o) {
    rw_ross_end_execution(o);
    rw_ross_straggler(o, NULL);
    rw_ross_log_flush(o);
    end_wait(o);
    move_gvt(o, INFINITY);
}

void rw_ross_end_execution(rw_ross_observer *o) {
    if (!o->executing)
        return;
    rw_ross_enter(o, RW_EXECUTING);
    o->executing = false;
    if (o->meter.on && o->pacer.throttle)
        rw_costs_note(&o->pacer.costs, RW_COST_EVENT, (double)o->current_ns, 1);
    if (!o->current.stamp)
        return;
    o->current.stamp->duration = o->current_ns;
    if (!o->optimistic)
        rw_ross_log_execution(o, &o->current, RW_COMMITTED, RW_NO_ID);
}

void rw_ross_begin_execution(rw_ross_observer *o) {
    const rw_ross_event *event = &o->current;
    if (o->activity != RW_EXECUTING)
        rw_ross_enter(o, RW_EXECUTING);
    if (o->waiting != RW_EXECUTING) {
        end_wait(o);
        o->waiting = RW_EXECUTING;
    }
    if (!o->optimistic && o->ranks == 1)
        move_gvt(o, event->vtime);
    o->executing = true;
    o->current_ns = 0;
    o->executed++;
    o->meter.count[RW_EXECUTING]++;
    o->worked = true;
    if (event->stamp) {
        event->stamp->execution = o->log.next_execution += o->ranks;
        event->stamp->wall = o->meter.now;
    }
}

static void sample_the_loop(rw_ross_observer *o) {
    rw_pacer *pacer = &o->pacer;
    if (o->meter.on)
        rw_costs_show(&pacer->costs, &pacer->view);
    if (o->log.recorder)
        return;
    rw_ross_enter(o, o->activity);
    o->meter.now = rw_wall_now();
    o->meter.on = rw_costs_times_loop(o->loops, o->executed, pacer->view.event_ns);
}

static void close_poll(rw_ross_observer *o) {
    if (o->poll_ns > 0 && !o->poll_found && o->pacer.throttle)
        rw_costs_note(&o->pacer.costs, RW_COST_POLL, (double)o->poll_ns, 1);
    o->poll_found = false;
    o->poll_ns = 0;
}

void rw_ross_begin_loop(rw_ross_observer *o, rw_activity if_idle) {
    const bool lapped = o->executing;
    rw_ross_end_execution(o);
    if (!lapped && o->activity != RW_EXECUTING)
        rw_ross_enter(o, o->activity);
    close_poll(o);
    if (o->pacer.throttle)
        sample_the_loop(o);
    if (o->loops++ > 0 && !o->worked) {
        const rw_activity why = o->pacer.held ? RW_THROTTLED : if_idle;
        o->pacer.view.waited_ns += (double)(o->meter.now - o->loop_began);
        if (why != o->waiting)
            end_wait(o);
        o->waiting = why;
    }
    o->loop_began = o->meter.now;
    o->worked = false;
    o->activity = o->waiting == RW_EXECUTING ? RW_POLLING : o->waiting;
    o->meter.count[o->activity]++;
    if (o->pacer.throttle)
        rw_ross_pace_loop(o);
}

void rw_ross_stamp_event(rw_ross_observer *o, rw_ross_stamp *stamp) {
    const bool has_parent = o->executing && o->current.vtime >= o->log.stretch.from;
    stamp->event = o->log.next_event += o->ranks;
    stamp->parent = has_parent ? o->current.stamp->event : RW_NO_ID;
    stamp->sender = has_parent ? o->current.stamp->execution : RW_NO_ID;
    stamp->rollback = RW_NO_ID;
    stamp->site = RW_NO_INDEX;
    stamp->wall = o->meter.now;
}

rw_activity rw_ross_begin_send(rw_ross_observer *o, rw_ross_stamp *stamp, bool anti) {
    const rw_activity before = rw_ross_enter(o, RW_SENDING);
    o->meter.count[RW_SENDING]++;
    o->rollback_antimessages += anti;
    if (stamp)
        *(anti ? &stamp->cancelled_at : &stamp->wall) = o->meter.now;
    return before;
}

void rw_ross_arrival(rw_ross_observer *o, const rw_ross_event *event, uint32_t source_rank,
                     bool anti) {
    /* ROSS also reads the network as it sends an antimessage, and that time stays the send's. */
    const bool laps = o->activity != RW_SENDING && o->activity != RW_RECEIVING;
    if (laps)
        rw_ross_enter(o, RW_RECEIVING);
    o->poll_found = true;
    o->meter.count[RW_RECEIVING]++;
    if (event->stamp)
        rw_ross_log_message(o, event, anti, laps ? o->meter.now : rw_tw_meter_read(&o->meter));
    rw_error error;
    if (anti)
        rw_pacer_antimessage(&o->pacer);
    else if (o->pacer.throttle)
        o->throttle_failed |=
            !rw_pacer_arrival(rw_ross_pacer(o), source_rank, event->sent, event->vtime, &error);
}

void rw_ross_begin_round(rw_ross_observer *o) {
    rw_ross_straggler(o, NULL);
    rw_ross_read_clock(o);
    o->before_round = rw_ross_enter(o, RW_RECEIVING);
    end_wait(o);
    if (o->waiting != RW_EXECUTING)
        o->pacer.view.waited_ns += (double)(o->meter.now - o->loop_began);
    o->poll_found = true;
    o->round_began = o->meter.now;
    o->meter.count[RW_REDUCING]++;
}

rw_wall rw_ross_begin_barrier(rw_ross_observer *o) {
    rw_ross_enter(o, RW_IDLE);
    return o->meter.now;
}

void rw_ross_end_barrier(rw_ross_observer *o, rw_wall began, bool drained) {
    rw_ross_enter(o, drained ? RW_REDUCING : RW_RECEIVING);
    rw_ross_log_wait(o, RW_IDLE, began);
}

void rw_ross_found_gvt(rw_ross_observer *o) {
    rw_ross_enter(o, RW_COLLECTING);
    if (!o->pacer.throttle)
        return;
    rw_ross_read_clock(o);
    const double ns = (double)(o->meter.now - o->round_began);
    o->pacer.view.waited_ns += ns;
    rw_costs_note(&o->pacer.costs, RW_COST_BARRIER, ns, (double)(o->loops - o->loops_at_round));
    o->loops_at_round = o->loops;
}

void rw_ross_resume(rw_ross_observer *o, rw_activity next) {
    rw_ross_enter(o, next);
    o->loop_began = o->wait_began = o->meter.now;
}

void rw_ross_end_round(rw_ross_observer *o, rw_vtime gvt, uint64_t committed,
                       const rw_agreement *agreed) {
    rw_ross_resume(o, o->before_round);
    o->meter.count[RW_COLLECTING] += committed;
    o->committed += committed;
    if (o->log.recorder && o->gvt < o->log.stretch.until && gvt >= o->log.stretch.from)
        rw_ross_log_round(o, gvt);
    move_gvt(o, gvt);
    if (o->pacer.throttle)
        rw_pacer_gvt(rw_ross_pacer(o), gvt, agreed);
}
