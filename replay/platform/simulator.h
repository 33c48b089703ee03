/* What the replay knows of a simulator: its scheduler's rules, its usual costs, which settings its
 * users can give it, and by what flags. A new one is a file in simulators/ and a line in the table
 * of simulator.c. */
#ifndef RW_REPLAY_PLATFORM_SIMULATOR_H
#define RW_REPLAY_PLATFORM_SIMULATOR_H

#include "replay/platform/platform.h"

enum { RW_SETTING_TEXT = 640 };

/* Where a scheduler departs from the plain loop of polling, GVT and a batch. */
typedef struct {
    bool defers_local_stragglers; /* it ends its batch before it acts on one from its own LPs */
    bool reads_while_cancelling;  /* it reads the network again as it sends antimessages */
    bool limits_lead;             /* under non-blocking GVT, as replay/throttle/lead.h says */
    bool reduces_by_packets;      /* each step of a non-blocking reduction waits for a poll */
} rw_scheduler_rules;

struct rw_simulator_type {
    const char *name;        /* in platforms and configurations */
    const char *recorded_as; /* the run key `simulator` of its traces, in any letter case */
    const char *title;       /* for people */
    const char *preset;      /* that stands for it on one machine */
    rw_figure_values usual;  /* its setting and costs there */
    bool deals_groups;       /* LPs go to a rank's groups in turn */
    double round_reductions; /* in a blocking GVT round, where a run does not show it */
    rw_scheduler_rules rules;
    /* Changes the costs that depend on the configuration; may be NULL. `groups` is not 0. */
    void (*adapt)(rw_platform *platform, const rw_config *config);
    /* Whether it runs this policy as it is, and whether it does once it is linked to Rewarp's
     * library for it. The second is NULL where there is no such library. */
    bool (*runs)(const rw_spec *policy);
    bool (*runs_relinked)(const rw_spec *policy);
    /* Appends the flags for a policy, each after a space. */
    void (*policy_flags)(const rw_config *config, char flags[RW_SETTING_TEXT]);
    /* Each with what joins it to its value; NULL where it has no such flag. */
    const char *key_flags[RW_CONFIG_KEYS], *mapping_flag, *config_flag;
    unsigned relinked_keys;     /* bits for the keys that that library sets in any model */
    const char *timer_flag;     /* makes the interval a time; may be NULL */
    const char *no_policy_flag; /* undoes an earlier policy flag; NULL where `none` has its own */
    const char *sequential_flag;
    /* With the lookahead to follow; NULL where the simulator has no conservative scheduler. Such a
     * scheduler needs that lookahead of every event, even of one that stays on its LP. */
    const char *conservative_flags;
    const char *extra_events_flag; /* NULL where memory for events grows by itself */
    double group_bytes;            /* that it allocates for each group, unless it is relinked */
    bool whole_spans;              /* its own policies take only whole numbers of virtual time */
};

extern const rw_simulator_type rw_simulator_rewarp, rw_simulator_ross, rw_simulator_codes,
    rw_simulator_generic;

/* By its `name` or its `recorded_as`; the generic one for any other. */
const rw_simulator_type *rw_simulator_named(const char *name);

/* Those that the figure `scheduler` names. */
rw_scheduler_rules rw_platform_rules(const rw_platform *platform);

/* Whether the platform's simulator, linked as the platform says, can run this policy. */
bool rw_platform_offers(const rw_platform *platform, const rw_spec *policy);

/* Whether a user can choose this part of a configuration. */
bool rw_platform_can_set(const rw_platform *platform, rw_config_key key);

/* The most groups that a search gives a rank of so many LPs: 0, for one each, unless their memory
 * forbids it or no flag can say so. */
uint32_t rw_finest_groups(const rw_platform *platform, uint32_t lps);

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
