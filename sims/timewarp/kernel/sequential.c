/* The plain event loop: it saves no state and commits each event at once. */
#include "sims/timewarp/kernel/kernel.h"

enum { EVENTS_A_WATCH = 256 };

static void schedule_all(rw_tw_host *host, rw_tw_event *events) {
    for (rw_tw_event *event = events; event; event = event->sibling)
        if (event->status == RW_TW_FRESH)
            rw_tw_host_schedule(host, event);
}

static void record(rw_tw_kernel *kernel, rw_tw_event *event) {
    rw_tw_tracer *tracer = &kernel->tracer;
    const uint64_t execution = kernel->host.executed;
    rw_tw_tracer_stamp(tracer, event, execution, kernel->meter.now);
    const rw_wall duration = rw_tw_lap(&kernel->meter, RW_EXECUTING, 1);
    rw_tw_stamp_of(tracer, event)->wall_duration = duration;
    rw_tw_tracer_execution(tracer, event, RW_COMMITTED, RW_NO_ID);
    rw_tw_tracer_local_messages(tracer, event->sent, execution, kernel->meter.now);
    rw_tw_tracer_tend(tracer, &kernel->meter, duration);
}

void rw_tw_run_sequential(rw_tw_kernel *kernel, rw_tw_event *initial) {
    rw_tw_host *host = &kernel->host;
    schedule_all(host, initial);
    rw_tw_lap(&kernel->meter, RW_EXECUTING, 0);
    if (kernel->tracer.recorder)
        rw_tw_tracer_local_messages(&kernel->tracer, initial, RW_NO_ID, kernel->meter.now);
    rw_tw_lap(&kernel->meter, RW_RECORDING, 0);
    for (rw_tw_event *event; !host->broken && (event = rw_tw_queue_first(&host->pending));) {
        const bool due = host->executed % EVENTS_A_WATCH == 0 || rw_tw_interrupted(kernel);
        if (due && !rw_tw_watch(kernel, event->vtime))
            break;
        rw_tw_tracer_prefetch(&kernel->tracer, event);
        rw_tw_queue_pop(&host->pending);
        rw_tw_host_execute(host, event);
        schedule_all(host, event->sent);
        if (kernel->tracer.recorder)
            record(kernel, event);
        rw_tw_host_commit(host, event);
    }
}
