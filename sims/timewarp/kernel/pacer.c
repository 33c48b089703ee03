/* Hosts the throttle: tells it what happens on this rank, and follows its verdicts. */
#include "sims/timewarp/kernel/kernel.h"

static const rw_rank_view *view_at(rw_tw_kernel *kernel, rw_vtime next) {
    rw_rank_view *view = &kernel->pacer.view;
    view->now = kernel->meter.now - kernel->pacer.origin;
    view->next = next;
    view->gvt = kernel->gvt.value.vtime;
    view->executed = kernel->host.executed;
    view->uncommitted = kernel->history.count;
    view->least_held = rw_tw_least_held(kernel).vtime;
    return view;
}

static const rw_rank_view *current_view(rw_tw_kernel *kernel) {
    return view_at(kernel, rw_tw_next_moment(kernel).vtime);
}

/* Without a trace, most loops read the clock only here. */
static void choose_whether_to_time(rw_tw_kernel *kernel) {
    rw_tw_pacer *pacer = &kernel->pacer;
    kernel->meter.now = rw_wall_now();
    if (pacer->loops == 0)
        pacer->origin = kernel->meter.now;
    kernel->meter.on = rw_costs_times_loop(++pacer->loops, kernel->meter.count[RW_EXECUTING],
                                           pacer->view.event_ns);
}

bool rw_tw_pacer_begin_loop(rw_tw_kernel *kernel) {
    rw_tw_pacer *pacer = &kernel->pacer;
    pacer->costs.clock_ns = kernel->counts.clock_ns;
    if (kernel->meter.on)
        rw_costs_show(&pacer->costs, &pacer->view);
    if (!kernel->tracer.recorder)
        choose_whether_to_time(kernel);
    if (kernel->waiting != RW_EXECUTING && pacer->view.since_poll == 0)
        pacer->view.waited_ns += (double)(kernel->meter.now - pacer->loop_began);
    pacer->loop_began = kernel->meter.now;
    pacer->view.since_poll = 0;
    pacer->polled = !pacer->held || kernel->meter.now >= pacer->next_poll;
    if (!pacer->polled)
        return false;
    pacer->next_poll = rw_wall_after(kernel->meter.now, pacer->poll_every);
    return true;
}

static void hold(rw_tw_kernel *kernel, const rw_verdict *verdict) {
    rw_tw_pacer *pacer = &kernel->pacer;
    if (!kernel->meter.on)
        kernel->meter.now = rw_wall_now();
    pacer->held_until = rw_wall_after(kernel->meter.now, verdict->wait);
    pacer->poll_every = verdict->poll_every;
    pacer->next_poll = rw_wall_after(kernel->meter.now, verdict->poll_every);
}

/* An LP that was held stays so for the batch, or its events would run out of order. */
static bool is_held(const rw_tw_pacer *pacer, uint32_t lp) {
    for (uint32_t i = 0; i < pacer->passed_count; i++)
        if (pacer->passed_over[i]->lp == lp)
            return true;
    return false;
}

/* Nothing in the rest of the batch can cancel it, since all of that is later. */
static rw_activity pass_over(rw_tw_kernel *kernel) {
    rw_tw_event *event = rw_tw_queue_first(&kernel->host.pending);
    rw_tw_queue_remove(&kernel->host.pending, event);
    kernel->pacer.passed_over[kernel->pacer.passed_count++] = event;
    return RW_FORECASTING;
}

void rw_tw_pacer_end_batch(rw_tw_kernel *kernel) {
    rw_tw_pacer *pacer = &kernel->pacer;
    while (pacer->passed_count)
        rw_tw_queue_push(&kernel->host.pending, pacer->passed_over[--pacer->passed_count]);
}

static rw_activity ask(rw_tw_kernel *kernel, const rw_tw_event *event) {
    rw_tw_pacer *pacer = &kernel->pacer;
    /* An explicit delay always ends with a poll. */
    if (pacer->held && (kernel->meter.now < pacer->held_until || !pacer->polled))
        return RW_THROTTLED;
    if (is_held(pacer, event->lp))
        return pass_over(kernel);
    pacer->view.lp = event->lp;
    const rw_verdict verdict = rw_throttle_decide(pacer->throttle, view_at(kernel, event->vtime));
    rw_tw_costed_lap(kernel, RW_FORECASTING, RW_COST_DECISION, 1);
    kernel->gvt.wanted |= verdict.wants_gvt;
    if (verdict.wait > 0 && verdict.holds_lp)
        return pass_over(kernel);
    pacer->held = verdict.wait > 0;
    if (pacer->held) {
        hold(kernel, &verdict);
        return RW_THROTTLED;
    }
    if (verdict.polls_first && pacer->view.since_poll > 0)
        return RW_POLLING;
    pacer->rests = verdict.rests;
    pacer->holds_sends = verdict.holds_sends;
    if (kernel->held_sends.count && !verdict.holds_sends)
        rw_tw_release_sends(kernel, rw_tw_moment_of(event));
    return RW_EXECUTING;
}

rw_activity rw_tw_pacer_decide(rw_tw_kernel *kernel, const rw_tw_event *event) {
    rw_tw_pacer *pacer = &kernel->pacer;
    const rw_activity activity = pacer->rests ? RW_EXECUTING : ask(kernel, event);
    if (activity != RW_EXECUTING)
        return activity;
    pacer->view.lvt = event->vtime;
    pacer->view.since_poll++;
    /* A policy that waits for a deadline must see the time pass in an untimed batch too. */
    if (!kernel->meter.on)
        kernel->meter.now += (rw_wall)pacer->view.event_ns;
    return RW_EXECUTING;
}

void rw_tw_pacer_arrival(rw_tw_kernel *kernel, uint32_t source_rank, rw_vtime sent,
                         rw_vtime vtime) {
    if (!rw_throttle_arrival(kernel->pacer.throttle, current_view(kernel), source_rank, sent, vtime,
                             kernel->host.error))
        kernel->host.broken = true;
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 1);
}

void rw_tw_pacer_rollback(rw_tw_kernel *kernel, const rw_tw_event *cause, uint64_t undone,
                          uint64_t antimessages) {
    kernel->pacer.view.lvt = cause->vtime;
    kernel->pacer.view.lp = cause->lp;
    rw_throttle_rollback(kernel->pacer.throttle, current_view(kernel), cause->vtime, undone,
                         antimessages);
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 0);
}

rw_agreement rw_tw_pacer_propose(rw_tw_kernel *kernel) {
    return rw_throttle_propose(kernel->pacer.throttle, current_view(kernel));
}

void rw_tw_pacer_gvt(rw_tw_kernel *kernel, const rw_agreement *agreed) {
    rw_tw_pacer *pacer = &kernel->pacer;
    pacer->held = pacer->rests = false;
    pacer->view.short_of_memory = rw_tw_memory_held(kernel) >= kernel->settings.memory_limit;
    rw_throttle_agree(pacer->throttle, agreed);
    rw_throttle_gvt(pacer->throttle, current_view(kernel));
    const rw_cancelback asked = rw_throttle_cancelback(pacer->throttle, &pacer->view);
    rw_tw_lap(&kernel->meter, RW_FORECASTING, 0);
    rw_tw_cancel_back(kernel, asked);
}
