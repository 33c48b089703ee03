/* What the replay knows of a simulator: which preset describes it, how its runs are fitted, which
 * settings its users can give it, and in what words. A new one is a file and a line in the table of
 * simulator.c. */
#ifndef RW_REPLAY_SIMULATOR_SIMULATOR_H
#define RW_REPLAY_SIMULATOR_SIMULATOR_H

#include "replay/graph/graph.h"
#include "replay/platform/platform.h"
#include "replay/throttle/config.h"

enum { RW_SETTING_TEXT = 640 };

typedef struct {
    const char *name;       /* in platforms, and in any letter case in traces */
    const char *title;      /* for people */
    const char *preset;     /* which also gives the default grouping */
    const char *how_to_fit; /* a platform, for a user whose trace has no costs */
    const char *how_to_map; /* LPs by a mapping file */
    /* Takes the costs from a recording. `platform` holds the preset and the run's settings. */
    bool (*fit_recording)(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                          rw_error *error);
    /* Whether it runs this policy as it is, and whether it does once it is linked to Rewarp's
     * library for it. The second is NULL where there is no such library. */
    bool (*runs)(const rw_spec *policy);
    bool (*runs_relinked)(const rw_spec *policy);
    /* Appends the flags for a policy, each after a space. */
    void (*policy_flags)(const rw_config *config, char flags[RW_SETTING_TEXT]);
    const char *batch_flag, *interval_flag; /* with what joins them to their value */
    const char *groups_flag;                /* NULL where each LP rolls back alone */
    const char *mapping_flag;               /* NULL where the model decides the mapping */
    const char *timer_flag;                 /* makes the interval a time; may be NULL */
    const char *sequential_flag;
    /* With the lookahead to follow; NULL where the simulator has no conservative scheduler. Such a
     * scheduler needs that lookahead of every event, even of one that stays on its LP. */
    const char *conservative_flags;
    const char *extra_events_flag; /* NULL where memory for events grows by itself */
    double group_bytes;            /* that it allocates for each group */
    bool whole_spans;              /* its own policies take only whole numbers of virtual time */
} rw_simulator;

extern const rw_simulator rw_simulator_rewarp, rw_simulator_ross, rw_simulator_codes;

/* Rewarp's own for a name that is not known. */
const rw_simulator *rw_simulator_named(const char *name);
const rw_simulator *rw_simulator_of(const rw_platform *platform);

/* Whether the platform's simulator, linked as the platform says, can run this policy. */
bool rw_platform_offers(const rw_platform *platform, const rw_spec *policy);

/* Whether a user can choose the number of groups. */
bool rw_platform_regroups(const rw_platform *platform);

/* The most groups that a search gives a rank of so many LPs: one for each, as far as their memory
 * stays modest. */
uint32_t rw_most_groups(const rw_platform *platform, uint32_t lps);

/* Whether the simulator's own flags can say this setting, or Rewarp's library can where the
 * platform is relinked. */
bool rw_is_offered_setting(const rw_platform *platform, const rw_config *config);

/* A span of virtual time, rounded for people, and to a whole number where the flag needs one. */
double rw_round_span(double span, const rw_spec *policy, const rw_platform *platform);

/* A setting as the simulator's flags. With a `baseline`, only those that differ from it. Returns
 * `buffer`. */
const char *rw_config_flags(const rw_config *config, const rw_config *baseline,
                            const rw_platform *platform, char buffer[RW_SETTING_TEXT]);

/* For descriptors: " PREFIXpolicy<joint>SPEC", and the forecaster's where the policy uses one. */
void rw_append_spec_flags(const rw_config *config, const char *prefix, char joint,
                          char flags[RW_SETTING_TEXT]);

#endif
