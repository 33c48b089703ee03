/* Confirms a recommendation with real runs, and lets them correct the replay.
 *
 * A real run time is taken as the replayed one times an error, which settings share as far as they
 * are alike (a Gaussian process). So each run also corrects the settings that were not run. Up to
 * half of the runs go to settings that could then beat the leader, and the rest alternate between
 * the leader and the baseline until the difference is clear. */
#ifndef RW_REPLAY_SEARCH_CONFIRM_H
#define RW_REPLAY_SEARCH_CONFIRM_H

#include "replay/search/search.h"

enum { RW_FEWEST_RUNS = 4, RW_USUAL_RUNS = 12, RW_MOST_RUNS = 100, RW_MOST_CONTENDERS = 128 };

typedef struct {
    rw_estimate setting; /* as replayed in the first heat */
    size_t runs;
    bool failed;
} rw_contender;

typedef struct {
    size_t contender;
    double seconds; /* NaN where it failed */
} rw_trial;

/* The first contender is the baseline, and the second the replay's own choice. */
typedef struct {
    rw_contender contenders[RW_MOST_CONTENDERS];
    rw_trial trials[RW_MOST_RUNS];
    size_t contender_count, trial_count, budget;
} rw_confirmation;

/* With the best settings that the search met on the recommended ranks. */
bool rw_confirmation_start(rw_confirmation *confirmation, rw_search *search,
                           const rw_recommendation *recommendation, size_t budget, rw_error *error);

/* Which contender to run next; SIZE_MAX once the winner is clear or the budget is spent. */
size_t rw_confirmation_next(const rw_confirmation *confirmation);

/* A contender that has failed once is out. */
void rw_confirmation_add(rw_confirmation *confirmation, size_t contender, double seconds);

/* The best of those that ran beside the baseline; 0 where there is none. */
size_t rw_confirmation_leader(const rw_confirmation *confirmation);

/* Its measured gain, as a share of the baseline's run time, with a 95% interval. The bounds are NaN
 * where no setting ran twice. */
rw_range rw_confirmation_gain(const rw_confirmation *confirmation, size_t contender);

#endif
