/* Finds out how the events that a handler schedules depend on the uncertain time of its own.
 *
 * The handler runs at the two ends of the event's interval, and at times between: thousands in the
 * first executions, since a small model has no others, and in the end one. Each new event must
 * either stay where it is or move with that time, and nothing else may change. */
#ifndef RW_SIMS_BRANCHING_EXACT_PROBE_H
#define RW_SIMS_BRANCHING_EXACT_PROBE_H

#include "sims/branching/event.h"
#include "sims/branching/exact/density.h"

/* Executes the event, whose time is `now`, on an LP's state. `scheduled` starts empty and gets the
 * new events with their anchors, but without identifiers; the caller frees it in either case. */
bool rw_probe_execute(const rw_branch_world *world, void *state, const rw_branch_event *event,
                      rw_time_variable now, rw_event_list *scheduled, rw_work *work,
                      rw_error *error);

#endif
