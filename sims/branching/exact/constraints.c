#include "sims/branching/exact/constraints.h"

#include "common/memory.h"

#include <stdlib.h>

static const rw_time_variable no_time = {0, -INFINITY};

/* That an event without an anchor falls within its narrowed interval. */
static double own_probability(const rw_branch_world *world, const rw_branch_event *event) {
    const rw_interval drawn = event->drawn_from;
    if (drawn.earliest == event->when.earliest && drawn.latest == event->when.latest)
        return 1;
    return rw_scaled_probability(rw_event_distribution(world, event), event->when);
}

static rw_constraints *finish(rw_constraints *made, bool ok) {
    if (!ok)
        rw_constraints_free(made);
    return ok ? made : NULL;
}

rw_constraints *rw_constraints_new(const rw_branch_world *world, const rw_event_list *future,
                                   rw_work *work, rw_error *error) {
    double probability = 1;
    for (size_t i = 0; i < future->count; i++)
        probability *= own_probability(world, &future->items[i]);
    rw_constraints *made = rw_alloc(1, sizeof *made, error);
    if (!made)
        return NULL;
    made->last = no_time;
    return finish(made, rw_density_constant(&made->density, 1 / probability, work, error));
}

rw_constraints *rw_constraints_copy(const rw_constraints *constraints, rw_error *error) {
    rw_constraints *made = rw_alloc(1, sizeof *made, error);
    if (!made)
        return NULL;
    made->last = constraints->last;
    return finish(made, rw_density_add(&made->density, &constraints->density, 1, error));
}

void rw_constraints_free(rw_constraints *constraints) {
    if (constraints)
        rw_density_free(&constraints->density);
    free(constraints);
}

bool rw_constraints_include(rw_constraints *constraints, const rw_branch_world *world,
                            const rw_branch_event *event, rw_time_variable *result,
                            rw_error *error) {
    const rw_event_time added = {event->anchor, rw_event_distribution(world, event), event->when,
                                 constraints->last};
    rw_density before = constraints->density;
    const bool ok = rw_density_include(&constraints->density, &before, &added, result, error);
    rw_density_free(&before);
    return ok;
}

bool rw_constraints_apply(rw_constraints *constraints, const rw_branch_world *world,
                          const rw_branch_event *event, rw_error *error) {
    const uint32_t variables = constraints->density.variables;
    rw_time_variable added;
    return rw_constraints_include(constraints, world, event, &added, error) &&
           (added.variable <= variables ||
            rw_density_marginalise(&constraints->density, added.variable, error));
}

bool rw_constraints_probability(const rw_constraints *constraints, const rw_branch_world *world,
                                const rw_event_list *future, double *probability, rw_error *error) {
    const rw_vtime last = rw_density_latest(&constraints->density, constraints->last);
    rw_constraints *constrained = rw_constraints_copy(constraints, error);
    bool ok = constrained != NULL;
    double independent = 1, total = 0;
    for (size_t i = 0; ok && i < future->count; i++) {
        const rw_branch_event *event = rw_future_at(future, i);
        if (!event->anchor && event->when.earliest >= last)
            independent *= own_probability(world, event);
        else
            ok = rw_constraints_apply(constrained, world, event, error);
    }
    ok = ok && rw_density_total(&constrained->density, &total, error);
    *probability = total * independent;
    rw_constraints_free(constrained);
    return ok;
}

static bool is_needed(const rw_constraints *constraints, const rw_event_list *future,
                      uint32_t variable) {
    bool needed = constraints->last.variable == variable;
    for (size_t i = 0; !needed && i < future->count; i++)
        needed = future->items[i].anchor == variable;
    return needed;
}

bool rw_constraints_simplify(rw_constraints **constraints, rw_event_list *future, rw_error *error) {
    rw_constraints *self = *constraints;
    if (future->count == 0 ||
        rw_future_at(future, 0)->when.earliest >= rw_density_latest(&self->density, self->last))
        self->last = no_time;
    for (uint32_t variable = self->density.variables; variable > 0; variable--) {
        if (is_needed(self, future, variable))
            continue;
        if (!rw_density_marginalise(&self->density, variable, error))
            return false;
        self->last.variable -= self->last.variable > variable;
        for (size_t i = 0; i < future->count; i++)
            future->items[i].anchor -= future->items[i].anchor > variable;
    }
    if (self->density.variables == 0) {
        rw_constraints_free(self);
        *constraints = NULL;
    }
    return true;
}

bool rw_constraints_alike(const rw_constraints *a, const rw_constraints *b) {
    if (!a || !b)
        return a == b;
    return a->density.variables == b->density.variables && a->last.variable == b->last.variable &&
           a->last.offset == b->last.offset;
}

bool rw_constraints_mix(rw_constraints *constraints, const rw_constraints *other, double share,
                        rw_error *error) {
    rw_density_scale(&constraints->density, 1 - share);
    return rw_density_add(&constraints->density, &other->density, share, error);
}
