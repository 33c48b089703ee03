#include "sims/branching/step.h"

/* A cut has a child for each combination, so more events than this take several steps. */
enum { MOST_CUT_AT_ONCE = 8 };

static rw_interval when_at(const rw_clone *clone, size_t position) {
    return rw_future_at(&clone->future, position)->when;
}

bool rw_step_can_wait(const rw_worker *worker, rw_vtime earliest) {
    return !worker->options->aggressive && worker->safe < worker->world->end &&
           earliest + worker->options->lookahead > worker->safe;
}

static rw_step find_pending(const rw_worker *worker, const rw_clone *clone) {
    rw_step step = {.kind = RW_STEP_NONE, .first_end = INFINITY};
    for (; step.pending < clone->future.count; step.pending++) {
        const rw_interval when = when_at(clone, step.pending);
        if (when.earliest >= worker->safe || when.earliest > step.first_end)
            break;
        if (when.latest < step.first_end)
            step.first_end = when.latest;
    }
    return step;
}

/* Only events that hold the safe time back are cut. Those are longer than the lookahead. */
static rw_step plan_undetermined(const rw_worker *worker, const rw_clone *clone, rw_step step) {
    size_t urgent = 0;
    while (urgent < step.pending && urgent < MOST_CUT_AT_ONCE &&
           !rw_step_can_wait(worker, when_at(clone, urgent).earliest))
        urgent++;
    step.kind = urgent ? RW_STEP_CUT : RW_STEP_WAIT;
    step.pending = urgent;
    return step;
}

static bool commutes_with_all(const rw_worker *worker, const rw_clone *clone, size_t position) {
    const rw_branch_event *event = rw_future_at(&clone->future, position);
    if (event->when.latest > worker->safe)
        return false;
    for (size_t i = 0; i < clone->future.count; i++) {
        const rw_branch_event *other = rw_future_at(&clone->future, i);
        if (other->when.earliest > event->when.latest)
            break;
        if (i != position &&
            (other->lp != event->lp ||
             !worker->world->model->commutes(worker->world, &event->payload, &other->payload)))
            return false;
    }
    return true;
}

static rw_step plan_overlap(const rw_worker *worker, const rw_clone *clone, rw_step step) {
    step.kind = RW_STEP_ORDER;
    if (!worker->options->trusts_commuting || !worker->world->model->commutes)
        return step;
    for (size_t i = 0; i < step.pending; i++)
        if (commutes_with_all(worker, clone, i))
            return (rw_step){.kind = RW_STEP_COMMUTE, .position = i};
    return step;
}

rw_step rw_step_plan(const rw_worker *worker, const rw_clone *clone) {
    const rw_step step = find_pending(worker, clone);
    if (step.pending == 0)
        return step;
    if (step.first_end > worker->safe)
        return plan_undetermined(worker, clone, step);
    if (step.pending == 1 || worker->options->times == RW_DRAWN_TIMES)
        return (rw_step){.kind = RW_STEP_EXECUTE};
    return plan_overlap(worker, clone, step);
}

/* The event overlaps none that its order matters with, so it constrains no later one. */
static bool take_exactly(rw_worker *worker, rw_clone *clone, rw_step step) {
    const rw_branch_world *world = worker->world;
    if (!clone->constraints && !(clone->constraints = rw_constraints_new(
                                     world, &clone->future, &worker->work, worker->error)))
        return false;
    const rw_branch_event event = rw_future_take(&clone->future, step.position);
    rw_time_variable now;
    return rw_constraints_include(clone->constraints, world, &event, &now, worker->error) &&
           rw_worker_execute(worker, clone, &event, now) &&
           rw_constraints_simplify(&clone->constraints, &clone->future, worker->error);
}

bool rw_step_take(rw_worker *worker, rw_clone *clone, rw_step step) {
    worker->counts.commuted += step.kind == RW_STEP_COMMUTE;
    const rw_interval when = when_at(clone, step.position);
    if (worker->options->times == RW_JOINT_TIMES &&
        (clone->constraints || when.earliest < when.latest))
        return take_exactly(worker, clone, step);
    const rw_branch_event event = rw_future_take(&clone->future, step.position);
    return rw_worker_execute(worker, clone, &event, (rw_time_variable){0});
}

bool rw_step_run(rw_worker *worker, rw_clone *clone, rw_step *next) {
    for (;;) {
        const rw_step step = rw_step_plan(worker, clone);
        if (!rw_step_is_certain(step)) {
            *next = step;
            return true;
        }
        if (!rw_step_take(worker, clone, step))
            return false;
    }
}
