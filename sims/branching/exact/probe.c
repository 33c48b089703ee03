#include "sims/branching/exact/probe.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

enum { EARLIEST, BETWEEN, LATEST, PROBES };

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

/* Whether all probes made event `index` alike, either at one time or at one delay. */
static bool agree_on(const probe *probes, size_t index, bool relative) {
    const rw_branch_event *first = &probes->scheduled.items[index];
    const rw_vtime start = probes->context.now.earliest;
    for (const probe *other = probes + 1; other < probes + PROBES; other++) {
        const rw_branch_event *event = &other->scheduled.items[index];
        const rw_vtime shift = relative ? other->context.now.earliest - start : 0;
        if (event->lp != first->lp || event->distribution != first->distribution ||
            memcmp(&event->payload, &first->payload, sizeof event->payload) != 0 ||
            !nearly(event->when.earliest, first->when.earliest, shift, start) ||
            !nearly(event->when.latest, first->when.latest, shift, start))
            return false;
    }
    return true;
}

/* Completes the events of the earliest probe. False where the probes disagree. */
static bool set_anchors(probe *probes, rw_time_variable now) {
    for (const probe *other = probes + 1; other < probes + PROBES; other++)
        if (other->scheduled.count != probes->scheduled.count ||
            memcmp(other->state, probes->state, probes->context.world->state_size) != 0)
            return false;
    const rw_vtime start = probes->context.now.earliest;
    for (size_t i = 0; i < probes->scheduled.count; i++) {
        if (agree_on(probes, i, false))
            continue;
        if (!agree_on(probes, i, true))
            return false;
        rw_branch_event *event = &probes->scheduled.items[i];
        event->anchor = now.variable;
        event->drawn_from = (rw_interval){event->when.earliest - start + now.offset,
                                          event->when.latest - start + now.offset};
        event->when.latest = probes[LATEST].scheduled.items[i].when.latest;
    }
    return true;
}

bool rw_probe_execute(const rw_branch_world *world, void *state, const rw_branch_event *event,
                      rw_time_variable now, rw_event_list *scheduled, rw_work *work,
                      rw_error *error) {
    static const double fractions[PROBES] = {[BETWEEN] = M_1_PI, [LATEST] = 1};
    probe probes[PROBES] = {0};
    bool ok = true;
    for (size_t p = 0; ok && p < PROBES; p++)
        ok = run_probe(&probes[p], world, state, event, rw_interval_at(event->when, fractions[p]),
                       error);
    if (ok && !set_anchors(probes, now))
        ok = rw_fail_exact(
            work, error,
            "model %s: at time %g, LP %u uses an uncertain time for more than scheduling "
            "events after it",
            world->model->kind.name, event->when.earliest, event->lp);
    if (ok)
        memcpy(state, probes->state, world->state_size);
    *scheduled = probes[EARLIEST].scheduled;
    for (size_t p = 0; p < PROBES; p++) {
        free(probes[p].state);
        if (p != EARLIEST)
            free(probes[p].scheduled.items);
    }
    return ok;
}
