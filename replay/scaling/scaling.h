/* A scaling study: one workload replayed on several numbers of ranks, beside the sequential run. */
#ifndef RW_REPLAY_SCALING_SCALING_H
#define RW_REPLAY_SCALING_SCALING_H

#include "replay/partition/balance.h"
#include "replay/whatif/plan.h"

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
    rw_balance balance;
    rw_limit limit; /* of `plain` */
} rw_scaling_point;

typedef struct {
    rw_scaling_point *points; /* the fewest ranks first */
    size_t count;
    rw_estimates runs; /* in the order of the plan's ranks, each count's `plain` first */
    /* The last point whose `plain` run is worth its ranks: it is RW_PAYING_FACTOR times as fast,
     * for each doubling of the ranks, as the last such point before it. The sequential run is the
     * first of them, and `knee` is NULL where no point follows it. */
    const rw_scaling_point *knee;
    double critical_seconds; /* the longest chain of events, with messages free */
    rw_vtime lookahead; /* of a conservative run on the most ranks; NaN where none was sought */
} rw_scaling;

#define RW_PAYING_FACTOR 1.1

/* Replays the plan's settings on each of its `ranks`. Where it lists no policy, they are `none`
 * and conservative synchronisation; where it lists nothing else either, also a setting that rolls
 * back less. A count other than the study's is mapped by rw_mapping_rescale. Free the result in
 * either case. */
bool rw_scaling_run(rw_scaling *scaling, const rw_study *study, const rw_plan *plan,
                    rw_error *error);
void rw_scaling_free(rw_scaling *scaling);

/* The study's, or by default up to 5; a point past a collapse then has only one. */
uint32_t rw_scaling_replications(const rw_study *study);

/* verdict.c. Where more ranks stop paying, and why, in a few sentences. Returns `buffer`. */
enum { RW_SCALING_VERDICT_TEXT = 2048 };
const char *rw_scaling_verdict(const rw_scaling *scaling, const rw_platform *platform,
                               char buffer[RW_SCALING_VERDICT_TEXT]);

/* Adds the fields that sum the study up, and the table `scaling`. */
void rw_scaling_output(rw_output *output, const rw_scaling *scaling, const rw_platform *platform);

#endif
