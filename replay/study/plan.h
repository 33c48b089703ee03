/* Which settings a what-if replays: every combination of what the user listed. */
#ifndef RW_REPLAY_STUDY_PLAN_H
#define RW_REPLAY_STUDY_PLAN_H

#include "replay/platform/simulator.h"
#include "replay/study/study.h"

enum { RW_MAX_ALTERNATIVES = 64 };

typedef struct {
    uint32_t values[RW_MAX_ALTERNATIVES];
    size_t count;
} rw_alternatives;

/* An empty list of specs stands for all of them, and empty alternatives for the platform's value;
 * so a zeroed plan is the default one. */
typedef struct {
    rw_spec_list policies, forecasters;
    rw_alternatives keys[RW_CONFIG_KEYS], ranks;
    bool keeps_mapping; /* the user gave one */
} rw_plan;

/* Appends "4/16/64", the value of `option`. */
bool rw_alternatives_parse(rw_alternatives *list, const char *option, const char *text,
                           uint32_t least, uint32_t most, rw_error *error);
bool rw_alternatives_have(const rw_alternatives *list, uint32_t value);

/* The run as the user made it, with the platform's settings where those are not known or the
 * user gave others. A value that a list of the plan leaves out gives way to the first of the list.
 */
rw_estimate rw_plan_as_run(const rw_plan *plan, const rw_platform *platform,
                           const rw_real_run *run);

/* Whether a policy has a `size`, and its spec gives none. */
bool rw_policy_lacks_size(const rw_spec *policy);

/* Appends a setting under a policy. One whose `size` is left out is tried at three sizes that suit
 * events with this mean delay. */
bool rw_add_policy(rw_estimates *settings, rw_estimate setting, const rw_spec *policy,
                   const rw_platform *platform, rw_vtime mean_delay, rw_error *error);

/* Appends the settings, the baseline first: `none` with the first of all alternatives. */
bool rw_plan_settings(const rw_plan *plan, const rw_study *study, rw_estimates *settings,
                      rw_error *error);

/* Those listed, or else every one of the catalog with its defaults. */
size_t rw_specs_count(const rw_spec_list *listed, const rw_catalog *catalog);
rw_spec rw_specs_at(const rw_spec_list *listed, const rw_catalog *catalog, size_t index);

void rw_plan_free(rw_plan *plan);

#endif
