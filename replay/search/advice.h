/* What `whatif`, `tune` and `report` all begin with: the search for a workload, its recommendation,
 * and the check against the real run. */
#ifndef RW_REPLAY_SEARCH_ADVICE_H
#define RW_REPLAY_SEARCH_ADVICE_H

#include "replay/calibrate/workload.h"
#include "replay/search/search.h"
#include "replay/study/buffers.h"

typedef struct {
    const rw_workload *workload;
    rw_search search;
    rw_study *study; /* the search's, of the whole graph */
    rw_recommendation recommendation;
    rw_estimate replayed;  /* the real run, where the workload has one */
    uint64_t extra_events; /* for a simulator whose buffers do not grow; 0: the run's own will do */
} rw_advice;

/* It borrows the workload and the plan, and must stay where it is. Free it in either case. */
bool rw_advice_make(rw_advice *advice, const rw_workload *workload, const rw_study *study,
                    const rw_plan *plan, const rw_goal *goal, rw_error *error);
void rw_advice_free(rw_advice *advice);

/* A setting of the search as a configuration file, with all that its run needs. The caller owns the
 * reference, which is NULL where memory ran out. */
json_t *rw_advice_config(const rw_advice *advice, const rw_estimate *setting);

/* The same for a setting from elsewhere. */
json_t *rw_setting_config(const rw_workload *workload, const rw_study *study,
                          const rw_estimate *setting, bool with_mapping);

/* Whether the simulator's flags alone cannot give this setting. */
bool rw_advice_needs_file(const rw_advice *advice, const rw_estimate *setting);

#endif
