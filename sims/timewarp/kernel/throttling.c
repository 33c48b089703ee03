/* Hosts the pacer: keeps its clock and its view of this rank, and the events that it passes over.
 */
#include "sims/timewarp/kernel/kernel.h"

static rw_pacer *current_pacer(rw_tw_kernel *kernel) {
    rw_rank_view *view = &kernel->pacer.view;
    view->now = kernel->meter.now - kernel->throttling.origin;
    view->executed = kernel->host.executed;
    view->uncommitted = kernel->history.count;
    view->least_held = rw_tw_least_held(kernel).vtime;
    return &kernel->pacer;
}

/* Without a trace, most loops read the clock only here. */
static void choose_whether_to_time(rw_tw_kernel *kernel) {
    rw_tw_throttling *throttling = &kernel->throttling;
    kernel->meter.now = rw_wall_now();
    if (throttling->loops == 0)
        throttling->origin = kernel->meter.now;
    kernel->meter.on = rw_costs_times_loop(++throttling->loops, kernel->meter.count[RW_EXECUTING],
                                           kernel->pacer.view.event_ns);
}

bool rw_tw_throttle_loop(rw_tw_kernel *kernel) {
    rw_pacer *pacer = &kernel->pacer;
    pacer->costs.clock_ns = kernel->counts.clock_ns;
    if (kernel->meter.on)
        rw_costs_show(&pacer->costs, &pacer->view);
    if (!kernel->tracer.recorder)
        choose_whether_to_time(kernel);
    if (kernel->waiting != RW_EXECUTING && pacer->view.since_poll == 0)
        pacer->view.waited_ns += (double)(kernel->meter.now - kernel->throttling.loop_began);
    kernel->throttling.loop_began = kernel->meter.now;
    return rw_pacer_begin_loop(current_pacer(kernel));
}

rw_step rw_tw_throttle_step(rw_tw_kernel *kernel, rw_tw_event *event) {
    rw_pacer *pacer = current_pacer(kernel);
    const bool decides = !pacer->rests && !rw_pacer_is_held(pacer);
    const rw_step step = rw_pacer_step(pacer, event->vtime, event->lp);
    if (decides)
        rw_tw_costed_lap(kernel, RW_FORECASTING, RW_COST_DECISION, 1);
    if (step == RW_STEP_PASS_OVER) {
        /* Nothing in the rest of the batch can cancel it, since all of that is later. */
        rw_tw_queue_remove(&kernel->host.pending, event);
        kernel->throttling.passed_over[pacer->passed_count - 1] = event;
    } else if (step == RW_STEP_RUN) {
        if (kernel->held_sends.count && !pacer->holds_sends)
            rw_tw_release_sends(kernel, rw_tw_moment_of(event));
        /* A policy that waits for a deadline must see the time pass in an untimed batch too. */
        if (!kernel->meter.on)
            kernel->meter.now += (rw_wall)pacer->view.event_ns;
    }
    return step;
}

void rw_tw_throttle_put_back(rw_tw_kernel *kernel) {
    for (uint32_t i = kernel->pacer.passed_count; i-- > 0;)
        rw_tw_queue_push(&kernel->host.pending, kernel->throttling.passed_over[i]);
}

void rw_tw_throttle_arrival(rw_tw_kernel *kernel, uint32_t source_rank, rw_vtime sent,
                            const rw_tw_event *event) {
    kernel->pacer.view.lp = event->lp;
    if (!rw_pacer_arrival(current_pacer(kernel), source_rank, sent, event->vtime,
                          kernel->host.error))
        kernel->host.broken = true;
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 1);
}

void rw_tw_throttle_rollback(rw_tw_kernel *kernel, const rw_tw_event *cause, uint64_t undone,
                             uint64_t antimessages) {
    rw_pacer_rollback(current_pacer(kernel), cause->vtime, cause->lp, undone, antimessages);
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 0);
}

rw_agreement rw_tw_throttle_propose(rw_tw_kernel *kernel) {
    const rw_pacer *pacer = current_pacer(kernel);
    return rw_throttle_propose(pacer->throttle, &pacer->view);
}

void rw_tw_throttle_gvt(rw_tw_kernel *kernel, const rw_agreement *agreed) {
    rw_pacer *pacer = current_pacer(kernel);
    pacer->view.short_of_memory = rw_tw_memory_held(kernel) >= kernel->settings.memory_limit;
    rw_pacer_gvt(pacer, kernel->gvt.value.vtime, agreed);
    const rw_cancelback asked = rw_pacer_cancelback(pacer, rw_tw_next_moment(kernel).vtime);
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 0);
    rw_tw_cancel_back(kernel, asked);
}
