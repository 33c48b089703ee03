/* Rolling one LP back, and cancelling what it sent. A cascade runs from a list, not by recursion.
 * Executions are undone latest first and the list is a stack, so the earliest message is cancelled
 * first, and its receiver rolls back once rather than in many steps. */
#include "sims/timewarp/kernel/kernel.h"

typedef struct {
    uint64_t id;
    uint32_t length;
    uint64_t antimessages; /* to other ranks */
    bool by_policy;
} rollback;

/* Returns how many of the messages are to other ranks. */
static uint64_t doom_all(rw_tw_kernel *kernel, rw_tw_event *events) {
    uint64_t exported = 0;
    for (rw_tw_event *event = events, *next; event; event = next) {
        next = event->sibling;
        exported += event->status == RW_TW_EXPORTED;
        event->sibling = kernel->doomed;
        kernel->doomed = event;
    }
    return exported;
}

static void record_local_antimessage(rw_tw_kernel *kernel, rw_tw_event *event) {
    if (kernel->tracer.recorder)
        rw_tw_tracer_message(&kernel->tracer, event, kernel->meter.now, kernel->meter.now, 0);
}

/* What an LP scheduled for itself is part of its state, and goes at once. Returns the rest. */
static rw_tw_event *discard_own_events(rw_tw_kernel *kernel, rw_tw_event *undone, uint64_t id) {
    rw_tw_event *others = NULL, **tail = &others;
    for (rw_tw_event *event = undone->sent, *next; event; event = next) {
        next = event->sibling;
        if (kernel->tracer.recorder)
            rw_tw_stamp_of(&kernel->tracer, event)->origin.rollback = id;
        if (event->lp == undone->lp) {
            record_local_antimessage(kernel, event);
            rw_tw_host_discard(&kernel->host, event);
        } else {
            *tail = event;
            tail = &event->sibling;
        }
    }
    *tail = NULL;
    return others;
}

static void undo_latest(rw_tw_kernel *kernel, rw_tw_process *process, rollback *back) {
    rw_tw_event *event = process->last;
    assert(process->uncommitted > 0 && event->status == RW_TW_EXECUTED);
    assert(!rw_tw_sooner(rw_tw_moment_of(event), kernel->gvt.value)); /* GVT is never undone */
    process->last = event->earlier;
    process->last_vtime = event->vtime;
    process->uncommitted--;
    back->length++;
    rw_tw_history_remove(&kernel->history, event);
    if (kernel->tracer.recorder)
        rw_tw_tracer_execution(&kernel->tracer, event, RW_UNDONE, back->id);
    rw_tw_host_undo(&kernel->host, event);
    rw_tw_event *messages = discard_own_events(kernel, event, back->id);
    if (messages && !(kernel->settings.lazy && rw_tw_hold(kernel, event, messages)))
        back->antimessages += doom_all(kernel, messages);
    rw_tw_host_schedule(&kernel->host, event);
}

static void record_rollback(rw_tw_kernel *kernel, const rollback *back, rw_tw_event *cause,
                            rw_wall wall_start, rw_wall wall_duration) {
    rewarp_rollback row = rewarp_new_rollback();
    row.id = back->id;
    row.lp = cause->lp;
    row.vtime = cause->vtime;
    row.wall_start = wall_start;
    row.wall_duration = wall_duration;
    row.length = back->length;
    row.cause_event = cause->id;
    row.cause_lp = back->by_policy ? cause->lp : cause->source;
    row.cause_rollback =
        back->by_policy ? RW_NO_ID : rw_tw_stamp_of(&kernel->tracer, cause)->origin.rollback;
    row.cause = row.cause_rollback == RW_NO_ID ? RW_BY_STRAGGLER : RW_BY_ANTIMESSAGE;
    rewarp_record_rollback(kernel->tracer.recorder, &row);
    rw_tw_tracer_flush(&kernel->tracer, &kernel->meter);
}

/* Undoes all that the LP has executed after `cause`, and `cause` itself if it was executed. */
static void roll_back(rw_tw_kernel *kernel, rw_tw_event *cause, bool by_policy) {
    rw_tw_process *process = rw_tw_process_of(kernel, cause->lp);
    rollback back = {.id = rw_tw_unique(kernel, kernel->counts.rollbacks++),
                     .by_policy = by_policy};
    const rw_wall wall_start = kernel->meter.now;
    while (cause->status == RW_TW_EXECUTED || rw_tw_straggles(kernel, cause))
        undo_latest(kernel, process, &back);
    kernel->counts.rolled_back += back.length;
    const rw_wall wall_duration = rw_tw_costed_lap(kernel, RW_UNDOING, RW_COST_UNDO, back.length);
    if (kernel->tracer.recorder)
        record_rollback(kernel, &back, cause, wall_start, wall_duration);
    if (kernel->pacer.throttle)
        rw_tw_throttle_rollback(kernel, cause, back.length, back.antimessages);
}

static void annihilate(rw_tw_kernel *kernel, rw_tw_event *event) {
    if (event->status == RW_TW_EXECUTED)
        roll_back(kernel, event, false);
    rw_tw_host_discard(&kernel->host, event);
}

static void cancel_doomed(rw_tw_kernel *kernel) {
    if (!kernel->doomed)
        return;
    while (kernel->doomed) {
        rw_tw_event *event = kernel->doomed;
        kernel->doomed = event->sibling;
        if (event->status == RW_TW_EXPORTED) {
            if (!rw_tw_drop_held_send(kernel, event))
                rw_tw_export_antimessage(kernel, event);
        } else {
            record_local_antimessage(kernel, event);
            annihilate(kernel, event);
        }
    }
    rw_tw_costed_lap(kernel, RW_UNDOING, RW_COST_UNDO, 0);
}

void rw_tw_admit_straggler(rw_tw_kernel *kernel, rw_tw_event *event) {
    roll_back(kernel, event, false);
    cancel_doomed(kernel);
}

void rw_tw_annihilate(rw_tw_kernel *kernel, rw_tw_event *event) {
    annihilate(kernel, event);
    cancel_doomed(kernel);
}

void rw_tw_cancel_all(rw_tw_kernel *kernel, rw_tw_event *siblings) {
    doom_all(kernel, siblings);
    cancel_doomed(kernel);
}

void rw_tw_cancel_back(rw_tw_kernel *kernel, rw_cancelback asked) {
    for (; asked.most && !rw_tw_stopping(kernel); asked.most--) {
        rw_tw_event *latest = rw_tw_history_last(&kernel->history);
        if (!latest || latest->vtime <= asked.after)
            return;
        roll_back(kernel, latest, true);
        cancel_doomed(kernel);
    }
}
