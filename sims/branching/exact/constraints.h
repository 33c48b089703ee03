/* What the order of a clone's executed events says about the times of its future ones.
 *
 * The constraints are held as the joint density of the times that still matter: that of the last
 * event, which all future events must follow, and that of each `anchor`, an event that scheduled a
 * future one relative to itself. A future event's own delay enters only when the event is executed.
 * The density is scaled so that rw_constraints_probability gives 1.
 *
 * Where no such time is left, a clone's constraints are NULL, and its events are independent. */
#ifndef RW_SIMS_BRANCHING_EXACT_CONSTRAINTS_H
#define RW_SIMS_BRANCHING_EXACT_CONSTRAINTS_H

#include "sims/branching/event.h"
#include "sims/branching/exact/density.h"

typedef struct {
    rw_density density;
    rw_time_variable last; /* minus infinity where it no longer constrains anything */
} rw_constraints;

/* For a clone that has none yet, whose events are independent. */
rw_constraints *rw_constraints_new(const rw_branch_world *world, const rw_event_list *future,
                                   rw_work *work, rw_error *error);
rw_constraints *rw_constraints_copy(const rw_constraints *constraints, rw_error *error);
void rw_constraints_free(rw_constraints *constraints);

/* Adds the time of an event that was taken from the future, and gives it as `result`. */
bool rw_constraints_include(rw_constraints *constraints, const rw_branch_world *world,
                            const rw_branch_event *event, rw_time_variable *result,
                            rw_error *error);

/* Requires an event to lie in its interval and after the last one, without keeping its time. */
bool rw_constraints_apply(rw_constraints *constraints, const rw_branch_world *world,
                          const rw_branch_event *event, rw_error *error);

/* The integral after rw_constraints_apply for each future event. After a step has narrowed these or
 * put one first, it is the probability of that step. */
bool rw_constraints_probability(const rw_constraints *constraints, const rw_branch_world *world,
                                const rw_event_list *future, double *probability, rw_error *error);

/* Integrates out the times that no longer matter, and renumbers the anchors. */
bool rw_constraints_simplify(rw_constraints **constraints, rw_event_list *future, rw_error *error);

/* Whether two sets of constraints, which may be NULL, are of the same times. Only such can be
 * mixed. */
bool rw_constraints_alike(const rw_constraints *a, const rw_constraints *b);

/* Makes `constraints` a mixture, in which `other` has this share. */
bool rw_constraints_mix(rw_constraints *constraints, const rw_constraints *other, double share,
                        rw_error *error);

#endif
