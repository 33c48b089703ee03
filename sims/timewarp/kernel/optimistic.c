/* The Time Warp loop, after figure 1 of Ferscha and Richter (1997). */
#include "sims/timewarp/kernel/kernel.h"

#include <sched.h>

/* A short wait is cheaper to spin through; in a longer one, another rank may need the core. */
enum { LOOPS_BEFORE_YIELDING = 8 };

enum { STEPS_ON_TRUST = 32 };

static bool is_here(const rw_tw_kernel *kernel, uint32_t lp) {
    const rw_tw_host_setup *setup = &kernel->host.setup;
    if (setup->lp_rank)
        return setup->lp_rank[lp] == setup->rank;
    return setup->stride > 1 ? lp % setup->stride == setup->first
                             : lp - setup->first < setup->count;
}

/* Sends off the fresh ones of some siblings. Returns whether one is a straggler on this rank. */
static inline bool dispatch(rw_tw_kernel *kernel, rw_tw_event *events, rw_tw_moment sender,
                            uint8_t *parent_flags) {
    bool straggled = false;
    for (rw_tw_event *event = events; event; event = event->sibling) {
        if (event->status != RW_TW_FRESH)
            continue;
        if (is_here(kernel, event->lp)) {
            straggled |= rw_tw_straggles(kernel, event);
            rw_tw_host_schedule(&kernel->host, event);
        } else {
            if (kernel->pacer.holds_sends)
                rw_tw_hold_send(kernel, event, sender);
            else
                rw_tw_export(kernel, event, sender.vtime);
            *parent_flags |= RW_TW_HAS_EXPORT;
        }
    }
    return straggled;
}

static void dispatch_initial(rw_tw_kernel *kernel, rw_tw_event *initial) {
    uint8_t flags = 0;
    dispatch(kernel, initial, (rw_tw_moment){0}, &flags);
    rw_tw_lap(&kernel->meter, RW_EXECUTING, 0);
    if (kernel->tracer.recorder)
        rw_tw_tracer_local_messages(&kernel->tracer, initial, RW_NO_ID, kernel->meter.now);
    for (rw_tw_event *event = initial, *next; flags && event; event = next) {
        next = event->sibling;
        if (event->status == RW_TW_EXPORTED)
            rw_tw_pool_give(&kernel->host.events, event);
    }
    rw_tw_lap(&kernel->meter, RW_RECORDING, 0);
}

static void remember(rw_tw_kernel *kernel, rw_tw_event *event) {
    rw_tw_process *process = &kernel->host.processes[kernel->host.index];
    event->earlier = process->last;
    process->last = event;
    process->last_vtime = event->vtime;
    process->uncommitted++;
    rw_tw_history_add(&kernel->history, event);
}

static void account(rw_tw_kernel *kernel, rw_tw_event *event) {
    const rw_wall duration = rw_tw_costed_lap(kernel, RW_EXECUTING, RW_COST_EVENT, 1);
    if (!kernel->tracer.recorder)
        return;
    rw_tw_stamp *stamp = rw_tw_stamp_of(&kernel->tracer, event);
    stamp->wall_duration = duration;
    rw_tw_tracer_local_messages(&kernel->tracer, event->sent, stamp->execution, kernel->meter.now);
    rw_tw_tracer_tend(&kernel->tracer, &kernel->meter, duration);
}

static void execute(rw_tw_kernel *kernel, rw_tw_event *event) {
    rw_tw_host *host = &kernel->host;
    assert(event->status == RW_TW_PENDING && is_here(kernel, event->lp));
    assert(!rw_tw_straggles(kernel, event)); /* an LP executes in timestamp order */
    rw_tw_tracer_prefetch(&kernel->tracer, event);
    rw_tw_queue_pop(&host->pending);
    rw_tw_host_execute(host, event);
    remember(kernel, event);
    if (kernel->tracer.recorder)
        rw_tw_tracer_stamp(&kernel->tracer, event, rw_tw_unique(kernel, host->executed),
                           kernel->meter.now);
    if (kernel->settings.lazy)
        rw_tw_reuse_held(kernel, event);
    const bool straggled = dispatch(kernel, event->sent, rw_tw_moment_of(event), &event->flags);
    if (kernel->meter.on)
        account(kernel, event);
    for (rw_tw_event *sent = event->sent; straggled && sent; sent = sent->sibling)
        if (sent->status == RW_TW_PENDING && rw_tw_straggles(kernel, sent))
            rw_tw_admit_straggler(kernel, sent);
}

/* The earliest pending event. Held messages that it has overtaken will not be sent again. */
static rw_tw_event *next_event(rw_tw_kernel *kernel) {
    rw_tw_event *event;
    while ((event = rw_tw_queue_first(&kernel->host.pending)) && event->kind == RW_TW_HOLDER)
        rw_tw_release_holder(kernel, event);
    return event;
}

/* A wrong message can run round a loop of zero delays for ever, a step ahead of its antimessage,
 * and GVT with it stands still. So at every so many steps such a chain waits until it is safe. */
static bool awaits_gvt(const rw_tw_kernel *kernel, const rw_tw_event *event) {
    return event->depth > 0 && event->depth % STEPS_ON_TRUST == 0 &&
           rw_tw_sooner(kernel->gvt.value, rw_tw_moment_of(event));
}

/* The kind of wait that the kernel itself has for the event, or RW_EXECUTING. */
static rw_activity obstacle(rw_tw_kernel *kernel, const rw_tw_event *event) {
    if (!event || rw_tw_stopping(kernel) || rw_tw_interrupted(kernel) || awaits_gvt(kernel, event))
        return RW_IDLE;
    if (rw_tw_memory_held(kernel) >= kernel->settings.memory_limit &&
        event->vtime > kernel->gvt.value.vtime)
        return RW_SHORT_OF_MEMORY;
    return RW_EXECUTING;
}

/* Ends the current wait, if any, and begins another unless `activity` is RW_EXECUTING. */
static void change_wait(rw_tw_kernel *kernel, rw_activity activity) {
    if (kernel->waiting != RW_EXECUTING) {
        rw_tw_lap(&kernel->meter, kernel->waiting, 1);
        if (kernel->tracer.recorder)
            rw_tw_tracer_wait(&kernel->tracer, kernel->waiting, kernel->waiting_since,
                              kernel->meter.now);
    }
    kernel->waiting = activity;
    kernel->waiting_since = kernel->meter.now;
    kernel->empty_loops = 0;
}

static void run_batch(rw_tw_kernel *kernel) {
    for (uint32_t done = 0; done < kernel->settings.batch;) {
        rw_tw_event *event = rw_tw_stopping(kernel) ? NULL : next_event(kernel);
        rw_activity activity = obstacle(kernel, event);
        rw_step step = RW_STEP_RUN;
        if (kernel->pacer.throttle && activity == RW_EXECUTING)
            step = rw_tw_throttle_step(kernel, event);
        else if (kernel->pacer.passed_count && !event)
            step = rw_pacer_no_event(&kernel->pacer);
        if (step == RW_STEP_PASS_OVER)
            continue;
        if (step == RW_STEP_POLL)
            return;
        if (step == RW_STEP_WAIT)
            activity = RW_THROTTLED;
        if (activity != kernel->waiting)
            change_wait(kernel, activity);
        if (activity != RW_EXECUTING)
            return;
        execute(kernel, event);
        done++;
    }
}

static void send_all(rw_tw_kernel *kernel) {
    const size_t count = rw_tw_transport_flush(kernel->transport, kernel->meter.now);
    if (count)
        rw_tw_costed_lap(kernel, RW_SENDING, RW_COST_SEND, count);
}

static void wait_a_little(rw_tw_kernel *kernel) {
    if (++kernel->empty_loops > LOOPS_BEFORE_YIELDING)
        sched_yield();
    rw_tw_lap(&kernel->meter, kernel->waiting, 0);
    rw_tw_tracer_flush(&kernel->tracer, &kernel->meter);
}

static void record_undecided(rw_tw_kernel *kernel) {
    for (rw_tw_event *event; (event = rw_tw_history_first(&kernel->history));) {
        rw_tw_history_remove(&kernel->history, event);
        rw_tw_tracer_execution(&kernel->tracer, event, RW_UNDECIDED, RW_NO_ID);
    }
}

void rw_tw_run_optimistic(rw_tw_kernel *kernel, rw_tw_event *initial) {
    dispatch_initial(kernel, initial);
    while (kernel->gvt.value.vtime < INFINITY) {
        if (!kernel->pacer.throttle || rw_tw_throttle_loop(kernel)) {
            rw_tw_receive_all(kernel);
            rw_tw_step_gvt(kernel);
        }
        run_batch(kernel);
        if (kernel->pacer.passed_count)
            rw_tw_throttle_put_back(kernel);
        send_all(kernel);
        if (kernel->waiting != RW_EXECUTING)
            wait_a_little(kernel);
    }
    change_wait(kernel, RW_EXECUTING);
    if (kernel->tracer.recorder)
        record_undecided(kernel);
}
