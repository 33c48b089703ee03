/* The tuner's search for the best settings, on one part of a graph. */
#ifndef RW_REPLAY_TUNE_SEARCH_H
#define RW_REPLAY_TUNE_SEARCH_H

#include "replay/tune/space.h"

typedef struct {
    rw_estimate baseline;
    rw_estimate best[RW_MEANS]; /* each may be the baseline's setting */
    bool forecasts;             /* some setting that was tried does */
    rw_estimate best_forecasting;
    size_t tried;
} rw_search_result;

/* `study` gives the replications of the final choice; the search takes fewer. */
bool rw_search(rw_search_result *result, rw_space *space, const rw_study *study,
               const rw_goal *goal, rw_error *error);

#endif
