#include "sims/branching/alternatives.h"

#include "common/memory.h"
#include "sims/branching/probability.h"

/* How far the exact chances of one step may be from adding up to 1. */
#define MOST_ROUNDING_ERROR 1e-9

static rw_branch_event take_first(rw_clone *clone, rw_step step, size_t position) {
    rw_branch_event event = rw_future_take(&clone->future, position);
    event.when.latest = step.first_end;
    for (size_t i = 0; i < position; i++)
        rw_future_at(&clone->future, i)->when.earliest = event.when.earliest;
    rw_future_resort(&clone->future, position);
    return event;
}

static rw_interval side_of(const rw_worker *worker, rw_interval when, bool early) {
    return early ? (rw_interval){when.earliest, worker->safe}
                 : (rw_interval){worker->safe, when.latest};
}

static void cut(const rw_worker *worker, rw_clone *clone, rw_step step, size_t early) {
    for (size_t i = 0; i < step.pending; i++) {
        rw_interval *when = &rw_future_at(&clone->future, i)->when;
        clone->touched = fmax(clone->touched, when->earliest);
        *when = side_of(worker, *when, early >> i & 1);
    }
    rw_future_resort(&clone->future, step.pending);
    clone->hash = 0;
}

/* The number of events that are sure to have this one's time, itself included. */
static double simultaneous_with(const rw_clone *clone, rw_step step, size_t position) {
    const rw_branch_event *event = rw_future_at(&clone->future, position);
    const rw_interval delay = event->drawn_from;
    double count = 0;
    for (size_t i = 0; i < step.pending; i++) {
        const rw_branch_event *other = rw_future_at(&clone->future, i);
        count +=
            i == position || (other->anchor == event->anchor && delay.earliest == delay.latest &&
                              other->drawn_from.earliest == delay.earliest &&
                              other->drawn_from.latest == delay.latest);
    }
    return count;
}

/* Takes the event out, and in an exact run requires all others to follow it.
 */
static bool put_first(rw_worker *worker, rw_clone *clone, rw_step step, size_t position,
                      rw_branch_event *event) {
    rw_constraints *constraints = clone->constraints;
    if (constraints)
        rw_density_scale(&constraints->density, 1 / simultaneous_with(clone, step, position));
    *event = take_first(clone, step, position);
    return !constraints || rw_constraints_include(constraints, worker->world, event,
                                                  &constraints->last, worker->error);
}

static bool exact_chance(rw_worker *worker, const rw_clone *clone, rw_step step, size_t alternative,
                         double *chance) {
    rw_clone *trial = rw_worker_copy(worker, clone);
    if (!trial)
        return false;
    rw_branch_event event;
    if (step.kind == RW_STEP_CUT)
        cut(worker, trial, step, alternative);
    const bool ok =
        (step.kind == RW_STEP_CUT || put_first(worker, trial, step, alternative, &event)) &&
        rw_constraints_probability(trial->constraints, worker->world, &trial->future, chance,
                                   worker->error);
    rw_clone_free(trial);
    return ok;
}

static bool exact_chances(rw_worker *worker, rw_clone *clone, rw_step step, double *chances) {
    if (!clone->constraints && !(clone->constraints = rw_constraints_new(
                                     worker->world, &clone->future, &worker->work, worker->error)))
        return false;
    double sum = 0;
    for (size_t i = 0; i < rw_alternative_count(step); i++) {
        if (rw_branch_interrupted(worker->options, rw_clone_clock(clone), worker->error) ||
            !exact_chance(worker, clone, step, i, &chances[i]))
            return false;
        sum += chances[i] = fmax(chances[i], 0);
    }
    if (!(fabs(sum - 1) * clone->probability <= MOST_ROUNDING_ERROR && sum > 0))
        return rw_fail_exact(
            &worker->work, worker->error,
            "at time %g, rounding spoils the probabilities, as it can where an interval is tiny "
            "beside its times or another interval",
            rw_clone_clock(clone));
    rw_density_scale(&clone->constraints->density, 1 / sum);
    for (size_t i = 0; i < rw_alternative_count(step); i++)
        chances[i] /= sum;
    return true;
}

static void cut_chances(const rw_worker *worker, const rw_clone *clone, rw_step step,
                        double *chances) {
    const size_t count = rw_alternative_count(step);
    for (size_t early = 0; early < count; early++)
        chances[early] = 1;
    for (size_t i = step.pending; i-- > 0;) {
        const rw_branch_event *event = rw_future_at(&clone->future, i);
        const double side[2] = {
            rw_chance_within(worker->world, event, side_of(worker, event->when, false)),
            rw_chance_within(worker->world, event, side_of(worker, event->when, true))};
        for (size_t early = 0; early < count; early++)
            chances[early] *= side[early >> i & 1];
    }
}

double *rw_alternative_chances(rw_worker *worker, rw_clone *clone, rw_step step) {
    const size_t count = rw_alternative_count(step);
    if (!RW_RESERVE(worker->scratch, worker->scratch_capacity,
                    count + rw_first_scratch(step.pending), worker->error))
        return NULL;
    double *chances = worker->scratch;
    bool ok = true;
    if (worker->options->times == RW_JOINT_TIMES)
        ok = exact_chances(worker, clone, step, chances);
    else if (step.kind == RW_STEP_CUT)
        cut_chances(worker, clone, step, chances);
    else
        ok = rw_first_chances(worker->world, &clone->future, step.pending, chances, chances + count,
                              worker->error);
    return ok ? chances : NULL;
}

/* An event that was cut at the end of the run never happens, which constrains its anchor. */
static bool drop_late_events(rw_worker *worker, rw_clone *clone) {
    rw_event_list *future = &clone->future;
    while (future->count > 0 && future->items->when.earliest >= worker->world->end) {
        const rw_branch_event event = rw_future_take(future, future->count - 1);
        if (clone->constraints &&
            !rw_constraints_apply(clone->constraints, worker->world, &event, worker->error))
            return false;
    }
    return true;
}

bool rw_alternative_follow(rw_worker *worker, rw_clone *clone, rw_step step, size_t alternative,
                           double chance) {
    rw_constraints *constraints = clone->constraints;
    rw_branch_event event;
    bool ok;
    if (step.kind == RW_STEP_CUT) {
        cut(worker, clone, step, alternative);
        ok = drop_late_events(worker, clone);
    } else
        ok = put_first(worker, clone, step, alternative, &event) &&
             rw_worker_execute(worker, clone, &event,
                               constraints ? constraints->last : (rw_time_variable){0});
    if (!ok || !constraints)
        return ok;
    rw_density_scale(&constraints->density, 1 / chance);
    return rw_constraints_simplify(&clone->constraints, &clone->future, worker->error);
}
