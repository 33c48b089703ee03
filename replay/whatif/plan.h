/* Which settings a what-if replays: every combination of what the user listed. */
#ifndef RW_REPLAY_WHATIF_PLAN_H
#define RW_REPLAY_WHATIF_PLAN_H

#include "replay/platform/simulator.h"
#include "replay/whatif/workload.h"

enum { RW_MAX_ALTERNATIVES = 64 };

typedef struct {
    uint32_t values[RW_MAX_ALTERNATIVES];
    size_t count;
} rw_alternatives;

/* An empty list of specs stands for all of them, and empty alternatives for the platform's value;
 * so a zeroed plan is the default one. */
typedef struct {
    rw_spec_list policies, forecasters;
    rw_alternatives batches, gvt_intervals, groups, ranks;
    bool only_optimistic; /* a scaling study leaves out conservative synchronisation */
} rw_plan;

/* Appends "4/16/64", the value of `option`. */
bool rw_alternatives_parse(rw_alternatives *list, const char *option, const char *text,
                           uint32_t least, uint32_t most, rw_error *error);
bool rw_alternatives_have(const rw_alternatives *list, uint32_t value);

/* `none` with one combination of the alternatives. `*number` counts them from 0, and is left
 * above 0 where it was past the last. */
rw_estimate rw_plan_combination(const rw_plan *plan, const rw_platform *platform, size_t *number);

/* The run as the user made it, with the platform's settings where those are not known or the
 * user gave others. A value that a list of the plan leaves out gives way to the first of the list.
 */
rw_estimate rw_plan_as_run(const rw_plan *plan, const rw_workload *workload);

/* Appends the settings, the baseline first: `none` with the first of all alternatives. A policy
 * whose `size` is left out is tried at three sizes that suit the graph. */
bool rw_plan_settings(const rw_plan *plan, const rw_study *study, rw_estimates *settings,
                      rw_error *error);
void rw_plan_free(rw_plan *plan);

#endif
