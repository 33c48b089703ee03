/* What a study needs of a trace: its event graph, a mapping, a platform, and the real run's counts
 * where they are known. The trace may be closed once this is loaded. */
#ifndef RW_REPLAY_CALIBRATE_WORKLOAD_H
#define RW_REPLAY_CALIBRATE_WORKLOAD_H

#include "replay/platform/config_file.h"
#include "replay/study/plan.h"

typedef struct {
    /* A preset or a file. NULL: fitted to the trace where that recorded its costs, and otherwise
     * the preset for its simulator. */
    const char *platform;
    const char *mapping;  /* as for rw_mapping_make */
    uint32_t ranks;       /* 0: the mapping file's, the platform's, or the trace's */
    uint32_t branch;      /* RW_NO_INDEX: the most probable */
    const char *changes;  /* as for rw_platform_change; may be NULL */
    const char *grouping; /* NULL: the recorded groups, or else the platform's rule */
    bool with_sites;
} rw_workload_request;

typedef struct {
    rw_graph graph;
    rw_mapping mapping;
    rw_platform platform;
    bool has_real_run;
    rw_real_run real_run;
    rw_mapping real_mapping;
    rw_made_for made_for; /* the model, for a configuration */
    bool is_remapped;     /* the mapping is the user's, and not the model's own */
} rw_workload;

/* Notes go to the trace's. Freeing a zeroed workload does nothing. */
bool rw_workload_load(rw_workload *workload, rw_trace *trace, const rw_workload_request *request,
                      rw_error *error);
void rw_workload_free(rw_workload *workload);

/* Differs, all but surely, between workloads that would replay differently. */
uint64_t rw_workload_hash(const rw_workload *workload);

/* A study of this workload with seed 1 and every other default. */
rw_study rw_workload_study(const rw_workload *workload);

/* The run as the user made it, within the plan's lists. */
rw_estimate rw_workload_as_run(const rw_workload *workload, const rw_plan *plan);

/* Replays the real run, if there is one, as it was set up, and tells the study how far that replay
 * is off. Where the study's estimates, `done`, hold that replay already, it is taken from there. */
bool rw_workload_check(const rw_workload *workload, rw_study *study, const rw_estimates *done,
                       rw_estimate *replayed, rw_error *error);

#endif
