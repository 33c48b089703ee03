/* A study replays a workload under many settings, several times each, on all threads and ranks.
 * Its estimates do not depend on how many of those there are. */
#ifndef RW_REPLAY_STUDY_STUDY_H
#define RW_REPLAY_STUDY_STUDY_H

#include "common/cluster.h"
#include "replay/engine/engine.h"
#include "replay/throttle/config.h"

enum { RW_MAX_REPLICATIONS = 10000, RW_MAX_SETTINGS = 100000 };

typedef struct {
    double low, median, high;
} rw_range;

typedef enum { RW_OPTIMISTIC, RW_CONSERVATIVE, RW_SEQUENTIAL } rw_synchronisation;

/* One way to run, and what the replays say of it. */
typedef struct {
    rw_config config;
    const rw_mapping *mapping;   /* borrowed; NULL: the study's */
    bool conservative_scheduler; /* the simulator's own, which the policy `conservative` models */
    /* The rest is filled in by the study. */
    uint32_t ranks;
    const char *mapping_name;
    rw_synchronisation synchronisation; /* one rank is the sequential mode, whatever the policy */
    double sequential_seconds;
    bool dropped; /* it was cut off or never replayed, and has no figures */
    rw_replay_result
        median; /* figure by figure; the shares are those of the run of median length */
    rw_range rolled_back, seconds;
    double slow_seconds; /* three in four replications take no longer */
    /* Against the median of the study's first estimate; savings are a fraction of its rolled-back
     * events, and where it has none, 0 for no change and NaN for any more. */
    rw_range rollback_savings, speedup;
} rw_estimate;

static inline double rw_sequential_speedup(const rw_estimate *estimate) {
    return estimate->sequential_seconds / estimate->seconds.median;
}

static inline double rw_efficiency(const rw_estimate *estimate) {
    return rw_sequential_speedup(estimate) / estimate->ranks;
}

static inline double rw_core_hours(const rw_estimate *estimate) {
    return estimate->ranks * estimate->seconds.median / 3600;
}

/* Sets the savings and the speed-up. */
void rw_estimate_compare(rw_estimate *estimate, const rw_estimate *baseline);

typedef struct {
    rw_estimate *items;
    size_t count, capacity;
} rw_estimates;

typedef struct {
    const rw_graph *graph;
    const rw_mapping *mapping;
    const rw_platform *platform;
    uint32_t replications; /* 0: 11, and fewer for a large graph */
    uint64_t seed;
    uint32_t threads;          /* 0: all cores */
    const rw_cluster *cluster; /* NULL: this process alone; otherwise the calls are collective */
    const char *label;         /* of the progress bar; NULL for none */
    rw_progress *progress;     /* without a label: a bar to advance by the events replayed */
    rw_replay_limits limits;   /* of each replay */
    const uint32_t *lp_type;   /* by LP, for the policies; may be NULL */
    /* The factors by which its replay missed the real run's time and counts; 0: not known. */
    double seconds_miss, count_miss;
} rw_study;

uint32_t rw_study_replications(const rw_study *study);

const rw_mapping *rw_study_mapping(const rw_study *study, const rw_estimate *setting);

/* Whether `ok` holds on all of the study's processes; see rw_cluster_agree. */
bool rw_study_agree(const rw_study *study, bool ok, rw_error *error);

/* So many groups a rank, by the platform's rule. */
rw_grouping rw_study_grouping(const rw_study *study, uint32_t groups);

/* `none`, at the platform's batch, GVT interval and groups. */
rw_estimate rw_baseline(const rw_platform *platform);

/* The setting of a real run, with the baseline's where that is not known. */
rw_estimate rw_setting_of_run(const rw_real_run *run, const rw_platform *platform);

/* The forecaster counts only under a policy that uses it. */
bool rw_same_setting(const rw_estimate *a, const rw_estimate *b);

/* The estimate with this setting, or NULL. */
const rw_estimate *rw_estimates_find(const rw_estimates *list, const rw_estimate *setting);

/* The setting alone, without figures. */
rw_estimate rw_setting_of(const rw_estimate *estimate);

/* Appends a setting unless the list has it. */
bool rw_estimates_add(rw_estimates *list, const rw_estimate *setting, rw_error *error);
void rw_estimates_free(rw_estimates *list);

/* One replication of a setting. The scenario borrows `platform`, which is filled with the costs of
 * the setting's kind of synchronisation. */
rw_scenario rw_study_scenario(const rw_study *study, const rw_estimate *setting, size_t replication,
                              rw_platform *platform);

/* Fills in the estimates, whose `config` and `mapping` say what to replay. */
bool rw_study_run(const rw_study *study, rw_estimate *estimates, size_t count, rw_error *error);

#endif
