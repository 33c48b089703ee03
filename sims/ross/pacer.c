/* Asks the throttle before each execution. To hold the rank back, the wrapper shows ROSS an empty
 * queue, which ends the batch; ROSS then goes on polling and taking part in GVT rounds. */
#include "sims/ross/observer.h"

const rw_rank_view *rw_ross_view(rw_ross_observer *o) {
    rw_rank_view *view = &o->pacer.view;
    view->now = o->meter.now;
    view->gvt = o->gvt;
    view->executed = o->executed;
    view->uncommitted = o->executed - o->undone - o->committed;
    return view;
}

rw_agreement rw_ross_propose(rw_ross_observer *o) {
    rw_ross_read_clock(o);
    return rw_throttle_propose(o->pacer.throttle, rw_ross_view(o));
}

/* The papers' explicit delay, in which a rank does not poll. */
static void sit_out(rw_ross_observer *o) {
    if (!o->pacer.poll_every)
        return;
    const rw_activity before = rw_ross_enter(o, RW_THROTTLED);
    const rw_wall until = rw_wall_after(rw_tw_meter_read(&o->meter), o->pacer.poll_every);
    while (rw_tw_meter_read(&o->meter) < until)
        continue;
    rw_ross_enter(o, before);
}

rw_ross_decision rw_ross_decide(rw_ross_observer *o, rw_vtime next) {
    rw_ross_pacer *pacer = &o->pacer;
    if (pacer->failed || pacer->rests)
        return (rw_ross_decision){.runs = true};
    if (pacer->held && o->meter.now < pacer->held_until) {
        sit_out(o);
        return (rw_ross_decision){0};
    }
    pacer->view.next = next;
    const rw_activity before = rw_ross_enter(o, RW_FORECASTING);
    const rw_verdict verdict = rw_throttle_decide(pacer->throttle, rw_ross_view(o));
    const rw_wall asked_at = o->meter.now;
    rw_ross_enter(o, before);
    if (o->meter.on)
        rw_costs_note(&pacer->costs, RW_COST_DECISION, (double)(o->meter.now - asked_at), 1);
    o->meter.count[RW_FORECASTING]++;
    pacer->held = verdict.wait > 0;
    pacer->rests = verdict.rests && !pacer->held;
    if (pacer->held) {
        pacer->held_until = rw_wall_after(rw_tw_meter_read(&o->meter), verdict.wait);
        pacer->poll_every = verdict.poll_every;
        sit_out(o);
    }
    return (rw_ross_decision){!pacer->held && !(verdict.polls_first && pacer->view.since_poll > 0),
                              verdict.wants_gvt};
}
