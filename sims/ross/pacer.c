/* Hosts the pacer: keeps its view of this rank, and times its decisions. To hold the rank back, the
 * wrapper shows the scheduler an empty queue, which ends the batch; the scheduler then goes on
 * polling and taking part in GVT rounds. */
#include "sims/ross/observer.h"

rw_pacer *rw_ross_pacer(rw_ross_observer *o) {
    rw_rank_view *view = &o->pacer.view;
    view->now = o->meter.now;
    view->executed = o->executed;
    view->uncommitted = o->executed - o->undone - o->committed;
    return &o->pacer;
}

rw_agreement rw_ross_propose(rw_ross_observer *o) {
    rw_ross_read_clock(o);
    return rw_throttle_propose(o->pacer.throttle, &rw_ross_pacer(o)->view);
}

void rw_ross_pace_loop(rw_ross_observer *o) {
    if (rw_pacer_begin_loop(rw_ross_pacer(o)))
        return;
    const rw_activity before = rw_ross_enter(o, RW_THROTTLED);
    do
        o->pacer.view.now = rw_tw_meter_read(&o->meter);
    while (!rw_pacer_begin_loop(&o->pacer));
    rw_ross_enter(o, before);
    rw_ross_read_clock(o);
}

rw_step rw_ross_step(rw_ross_observer *o, rw_vtime vtime, uint32_t kp) {
    if (o->throttle_failed)
        return RW_STEP_RUN;
    if (!o->meter.on || o->pacer.rests)
        return rw_pacer_step(rw_ross_pacer(o), vtime, kp);
    const rw_activity before = rw_ross_enter(o, RW_FORECASTING);
    const rw_wall asked_at = o->meter.now;
    const rw_step step = rw_pacer_step(rw_ross_pacer(o), vtime, kp);
    rw_ross_enter(o, before);
    rw_costs_note(&o->pacer.costs, RW_COST_DECISION, (double)(o->meter.now - asked_at), 1);
    o->meter.count[RW_FORECASTING]++;
    return step;
}
