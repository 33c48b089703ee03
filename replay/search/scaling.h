/* A scaling study: one workload replayed on several numbers of ranks, beside the sequential run. */
#ifndef RW_REPLAY_SEARCH_SCALING_H
#define RW_REPLAY_SEARCH_SCALING_H

#include "replay/study/balance.h"
#include "replay/study/plan.h"

/* What most keeps a run from being as many times faster as it has ranks. */
typedef enum {
    RW_NO_LIMIT, /* it nearly is */
    RW_TOO_FEW_LPS,
    RW_CRITICAL_PATH,
    RW_IMBALANCE,
    RW_LIMIT_ROLLBACKS,
    RW_LIMIT_COMMUNICATION,
    RW_LIMIT_WAITING
} rw_limit;

/* One number of ranks. The estimates are among the study's `runs`. */
typedef struct {
    rw_mapping mapping;
    const rw_estimate *plain;        /* `none`, with the first of the plan's alternatives */
    const rw_estimate *conservative; /* NULL where the lookahead does not allow it */
    const rw_estimate *fastest;      /* of those that the simulator can run */
    uint32_t replications;
    double steady_seconds; /* of `plain`, under a fixed seed */
    rw_balance balance;
    rw_limit limit; /* of `plain` */
} rw_scaling_point;

typedef struct {
    rw_scaling_point *points; /* the fewest ranks first */
    size_t count;
    rw_estimates runs; /* in the order of the plan's ranks, each count's `plain` first */
    /* The last count whose `plain` run is worth its ranks: it is RW_PAYING_FACTOR times as fast,
     * for each doubling of the ranks, as the last such count before it, starting from the
     * sequential run. The range allows for the errors of speed-ups. No seed changes it. */
    rw_range paying_ranks;
    double critical_seconds; /* the longest chain of events, with messages free */
    rw_vtime lookahead; /* of a conservative run on the most ranks; NaN where none was sought */
} rw_scaling;

#define RW_PAYING_FACTOR 1.1
enum { RW_MOST_UNLISTED_RANKS = 256 };

/* Replays the plan's settings on each of its `ranks`. Where it lists no policy, they are `none`
 * and conservative synchronisation; where it lists nothing else either, also a setting that rolls
 * back less. A count other than the study's is mapped by rw_mapping_rescale. Without `ranks`,
 * the counts are the study's and the powers of two, until the run collapses or the replays grow too
 * long. Free the result in either case. */
bool rw_scaling_run(rw_scaling *scaling, const rw_study *study, const rw_plan *plan,
                    rw_error *error);
void rw_scaling_free(rw_scaling *scaling);

/* The study's, or by default up to 5; a point past a collapse then has only one. */
uint32_t rw_scaling_replications(const rw_study *study);

#endif
