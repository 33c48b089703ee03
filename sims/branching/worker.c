#include "sims/branching/worker.h"

#include "common/memory.h"
#include "formats/schema.h"
#include "sims/branching/exact/probe.h"

#include <assert.h>
#include <stdlib.h>

enum { COPY_COST = 300, BYTES_A_UNIT = 4 }; /* of work */

/* One call of the model. */
typedef struct {
    rw_branch_context context; /* first, so that `schedule` finds the rest */
    rw_worker *worker;
    rw_clone *clone;
    uint64_t event, serial, scheduled;
    bool ok;
} call;

static bool add_row(call *running, rw_unwritten_row row) {
    rw_unwritten_rows *rows = &running->clone->rows;
    rw_worker *worker = running->worker;
    if (!RW_RESERVE(rows->items, rows->capacity, rows->count + 1, worker->error))
        return false;
    row.serial = worker->serial;
    worker->serial += worker->serial_step;
    row.lp = running->context.lp;
    row.wall_start = rewarp_record_now(worker->options->recorder);
    rows->items[rows->count++] = row;
    return true;
}

/* The event list tells twins apart only while both wait in it unchanged. Where the first may be
 * gone, the parent does; it is left out otherwise, or a difference would be handed on for ever. */
static uint64_t identify(const call *running, const rw_branch_event *event) {
    const uint64_t content = rw_event_hash(event);
    if (event->when.earliest > running->clone->touched)
        return content;
    return rw_hash_pair(rw_hash_pair(content, running->event), running->scheduled);
}

static bool enqueue(call *running, const rw_branch_event *event) {
    const rw_worker *worker = running->worker;
    const bool local = event->lp == event->source;
    if (!local && worker->options->recorder) {
        const rw_unwritten_row message = {
            .event = event->id,
            .cause = running->serial,
            .destination = event->lp,
            .vtime = {running->context.now.earliest, event->when.earliest}};
        if (!add_row(running, message))
            return false;
    }
    if (local || worker->options->sequential)
        return rw_future_insert(&running->clone->future, event, worker->error);
    return rw_events_append(&running->clone->outbox, event, worker->error);
}

static void add_event(call *running, rw_branch_event *event) {
    if (event->when.earliest >= running->context.world->end)
        return;
    event->id = identify(running, event);
    event->parent = running->event;
    running->scheduled++;
    running->ok = enqueue(running, event);
}

static rw_interval draw_time(const call *running, rw_interval when, uint32_t distribution) {
    rw_random random = rw_random_seed(running->worker->options->seed + running->event,
                                      rw_hash_pair(running->context.lp, running->scheduled));
    const rw_vtime drawn = rw_scaled_draw(
        (rw_scaled){rw_branch_distribution(running->context.world, distribution), when}, &random);
    return (rw_interval){drawn, drawn};
}

static inline void schedule_with(rw_branch_context *context, uint32_t lp, rw_interval when,
                                 uint32_t distribution, const rw_payload *payload) {
    call *running = (call *)context;
    const rw_worker *worker = running->worker;
    running->ok = running->ok && rw_branch_allows(context, lp, when, distribution, worker->error);
    if (!running->ok)
        return;
    rw_branch_event event = {.when = when, .payload = *payload, .lp = lp, .source = context->lp};
    if (worker->options->times == RW_DRAWN_TIMES)
        event.when = draw_time(running, when, distribution);
    else if (worker->options->times == RW_JOINT_TIMES ||
             (when.earliest < when.latest &&
              rw_branch_distribution(context->world, distribution)->count)) {
        event.drawn_from = when;
        event.distribution = distribution;
    }
    add_event(running, &event);
}

static void schedule(rw_branch_context *context, uint32_t lp, rw_interval when,
                     const rw_payload *payload) {
    schedule_with(context, lp, when, RW_DEFAULT_DISTRIBUTION, payload);
}

/* In the parallel algorithm each LP has constraints of its own, so an anchor cannot leave it. */
static bool keeps_anchor(rw_worker *worker, const rw_branch_event *event) {
    if (!event->anchor || event->lp == event->source || worker->options->sequential ||
        event->when.earliest >= worker->world->end)
        return true;
    worker->work.obstacle = RW_NEEDS_SEQUENTIAL;
    return rw_fail(worker->error, "LP %u hands an uncertain time on to LP %u", event->source,
                   event->lp);
}

static void handle_uncertain(call *running, void *state, const rw_branch_event *event,
                             rw_time_variable now) {
    rw_worker *worker = running->worker;
    rw_event_list scheduled;
    running->ok = rw_probe_execute(worker->world, state, event, now, &scheduled, &worker->work,
                                   worker->error);
    for (size_t i = 0; running->ok && i < scheduled.count; i++)
        if ((running->ok = keeps_anchor(worker, &scheduled.items[i])))
            add_event(running, &scheduled.items[i]);
    free(scheduled.items);
}

static call begin(rw_worker *worker, rw_clone *clone, uint32_t lp, rw_interval now,
                  uint64_t event) {
    clone->hash = 0;
    return (call){{worker->world, lp, now, schedule, schedule_with},
                  worker,
                  clone,
                  event,
                  worker->serial,
                  0,
                  true};
}

rw_clone *rw_worker_copy(rw_worker *worker, const rw_clone *clone) {
    const size_t bytes = clone->state_size + clone->future.count * sizeof(rw_branch_event);
    return rw_work_add(&worker->work, COPY_COST + bytes / BYTES_A_UNIT, worker->error)
               ? rw_clone_copy(clone, worker->error)
               : NULL;
}

bool rw_worker_start(rw_worker *worker, rw_clone *clone, uint32_t lp) {
    call running = begin(worker, clone, lp, (rw_interval){-INFINITY, -INFINITY}, RW_NO_ID);
    worker->world->model->start(&running.context, clone->state + lp * worker->stride);
    return running.ok;
}

bool rw_worker_execute(rw_worker *worker, rw_clone *clone, const rw_branch_event *event,
                       rw_time_variable now) {
    if (rw_branch_interrupted(worker->options, event->when.earliest, worker->error))
        return false;
    assert(event->when.earliest <= event->when.latest && event->when.latest <= worker->safe);
    call running = begin(worker, clone, event->lp, event->when, event->id);
    if (event->when.earliest > clone->touched)
        clone->touched = event->when.earliest;
    clone->executed++;
    worker->counts.executed++;
    rewarp_recorder *recorder = worker->options->recorder;
    const size_t at = clone->rows.count;
    if (recorder && !add_row(&running, (rw_unwritten_row){.event = event->id,
                                                          .cause = event->parent,
                                                          .destination = RW_NO_INDEX,
                                                          .vtime = event->when}))
        return false;
    void *state = clone->state + event->lp * worker->stride;
    if (now.variable)
        handle_uncertain(&running, state, event, now);
    else
        worker->world->model->handle(&running.context, state, &event->payload);
    if (recorder) {
        rw_unwritten_row *execution = &clone->rows.items[at];
        execution->wall_duration = rewarp_record_now(recorder) - execution->wall_start;
    }
    return running.ok;
}
