#include "sims/branching/exact/probe.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

/* The probes within the interval of a rank's n-th execution are this many over n, and one more.
 * Those of a large state are fewer. */
enum { FIRST_PROBES = 4096, SMALL_STATE = 256 };

typedef struct {
    rw_branch_context context; /* first, so that `schedule` finds the rest */
    void *state;
    rw_event_list scheduled;
    rw_error *error;
    bool ok;
} probe;

static void schedule_with(rw_branch_context *context, uint32_t lp, rw_interval when,
                          uint32_t distribution, const rw_payload *payload) {
    probe *self = (probe *)context;
    const rw_branch_event event = {.when = when,
                                   .payload = *payload,
                                   .lp = lp,
                                   .source = context->lp,
                                   .drawn_from = when,
                                   .distribution = distribution};
    self->ok = self->ok && rw_branch_allows(context, lp, when, distribution, self->error) &&
               rw_events_append(&self->scheduled, &event, self->error);
}

static void schedule(rw_branch_context *context, uint32_t lp, rw_interval when,
                     const rw_payload *payload) {
    schedule_with(context, lp, when, RW_DEFAULT_DISTRIBUTION, payload);
}

static bool run_probe(probe *self, const rw_branch_world *world, const void *state,
                      const rw_branch_event *event, rw_vtime now, rw_error *error) {
    *self = (probe){{world, event->lp, {now, now}, schedule, schedule_with},
                    .state = rw_alloc(1, world->state_size, error),
                    .error = error,
                    .ok = true};
    if (!self->state)
        return false;
    memcpy(self->state, state, world->state_size);
    world->model->handle(&self->context, self->state, &event->payload);
    return self->ok;
}

static bool nearly(rw_vtime moved, rw_vtime from, rw_vtime shift, rw_vtime now) {
    return fabs(moved - from - shift) <= 8 * DBL_EPSILON * (fabs(moved) + fabs(from) + fabs(now));
}

/* Whether a later probe made event `index` as the first did, at one time or at one delay. */
static bool agrees_on(const probe *first, const probe *other, size_t index, bool relative) {
    const rw_branch_event *a = &first->scheduled.items[index], *b = &other->scheduled.items[index];
    const rw_vtime start = first->context.now.earliest;
    const rw_vtime shift = relative ? other->context.now.earliest - start : 0;
    return a->lp == b->lp && a->distribution == b->distribution &&
           memcmp(&a->payload, &b->payload, sizeof a->payload) == 0 &&
           nearly(b->when.earliest, a->when.earliest, shift, start) &&
           nearly(b->when.latest, a->when.latest, shift, start);
}

/* The last probe tells which events move with the time, and those between must bear it out. */
static bool agrees(const probe *first, const probe *last, const probe *other) {
    bool same = other->scheduled.count == first->scheduled.count &&
                memcmp(other->state, first->state, first->context.world->state_size) == 0;
    for (size_t i = 0; same && i < first->scheduled.count; i++)
        same = agrees_on(first, other, i, !agrees_on(first, last, i, false));
    return same;
}

static void set_anchors(probe *first, const probe *last, rw_time_variable now) {
    const rw_vtime start = first->context.now.earliest;
    for (size_t i = 0; i < first->scheduled.count; i++) {
        if (agrees_on(first, last, i, false))
            continue;
        rw_branch_event *event = &first->scheduled.items[i];
        event->anchor = now.variable;
        event->drawn_from = (rw_interval){event->when.earliest - start + now.offset,
                                          event->when.latest - start + now.offset};
        event->when.latest = last->scheduled.items[i].when.latest;
    }
}

static void free_probe(probe *self) {
    free(self->state);
    free(self->scheduled.items);
}

/* Clears `agreed` at the first that differs. The times are evenly spaced from a random start. */
static bool probe_between(const probe *first, const probe *last, const void *state,
                          const rw_branch_event *event, uint64_t execution, bool *agreed) {
    const rw_branch_world *world = first->context.world;
    const uint64_t count = 1 + FIRST_PROBES / execution / (1 + world->state_size / SMALL_STATE);
    const double offset = rw_random_uniform(&(rw_random){execution});
    bool ok = true;
    for (uint64_t i = 0; ok && *agreed && i < count; i++) {
        probe between;
        ok = run_probe(&between, world, state, event,
                       rw_interval_at(event->when, ((double)i + offset) / (double)count),
                       first->error);
        *agreed = ok && agrees(first, last, &between);
        free_probe(&between);
    }
    return ok;
}

bool rw_probe_execute(const rw_branch_world *world, void *state, const rw_branch_event *event,
                      rw_time_variable now, rw_event_list *scheduled, rw_work *work,
                      rw_error *error) {
    probe first, last = {0};
    bool ok = run_probe(&first, world, state, event, event->when.earliest, error) &&
              run_probe(&last, world, state, event, event->when.latest, error);
    bool agreed = ok && agrees(&first, &last, &last);
    ok = ok && probe_between(&first, &last, state, event, ++work->probed, &agreed) &&
         (agreed || rw_fail_exact(work, error,
                                  "at time %g, LP %u of the model %s uses an uncertain time for "
                                  "more than scheduling events after it",
                                  event->when.earliest, event->lp, world->model->kind.name));
    if (ok) {
        set_anchors(&first, &last, now);
        memcpy(state, first.state, world->state_size);
    }
    *scheduled = first.scheduled;
    free(first.state);
    free_probe(&last);
    return ok;
}
