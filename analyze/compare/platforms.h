/* One trace replayed on several platforms, each prediction set against the first. */
#ifndef RW_ANALYZE_COMPARE_PLATFORMS_H
#define RW_ANALYZE_COMPARE_PLATFORMS_H

#include "formats/output.h"
#include "replay/calibrate/workload.h"
#include "replay/study/plan.h"

enum { RW_MAX_PLATFORMS = 16 };

typedef struct {
    /* Presets or files; NULL stands for the trace's own, as in rw_workload_request. */
    const char *platforms[RW_MAX_PLATFORMS];
    size_t count;
    uint32_t ranks;      /* 0: see rw_load_for_replay */
    const char *mapping; /* as for rw_mapping_make */
    char changes[2048];  /* as for rw_platform_change */
    uint32_t replications;
    uint64_t seed;
    rw_spec_list policies; /* to try beside `none` */
    uint32_t most_events;  /* replays no more than these, from the middle of the run; 0: all */
} rw_platform_comparison;

/* Adds the tables `platforms`, `costs` and `explanations`, and the sentences `findings` and, with
 * policies, `advice`. */
bool rw_compare_platforms(rw_trace *trace, const rw_platform_comparison *request, rw_output *output,
                          rw_error *error);

/* Loads the workload for one of the platforms. A sequential run, on which nothing would roll back
 * or be sent, goes on 2 ranks unless the request or the platform has a count. */
bool rw_load_for_replay(rw_workload *workload, rw_trace *trace,
                        const rw_platform_comparison *request, size_t platform,
                        bool *was_sequential, rw_error *error);

#endif
