/* One run of a model, by Time Warp or by a plain event loop. */
#ifndef RW_SIMS_TIMEWARP_RUN_H
#define RW_SIMS_TIMEWARP_RUN_H

#include "common/cluster.h"
#include "common/progress.h"
#include "replay/throttle/replies.h"
#include "sims/common/interrupt.h"
#include "sims/timewarp/model.h"

#include <rewarp/record.h>

enum { RW_TW_PROGRESS_STEPS = 10000 };

typedef struct {
    rw_vtime end; /* events before it run */
    uint64_t seed;
    bool sequential; /* needs a cluster of one */
    bool lazy, round_robin;
    uint32_t batch, gvt_interval;
    size_t memory_limit; /* bytes that a rank's uncommitted executions may hold */
    rw_spec policy, forecaster;
    rw_replies replies;
    /* Each may be NULL. */
    const uint32_t *lp_rank; /* in place of blocks and `round_robin` */
    rewarp_recorder *recorder;
    rw_progress *progress; /* of RW_TW_PROGRESS_STEPS */
    const rw_interrupt_flag *interrupted;
} rw_tw_settings;

typedef struct {
    uint64_t committed, rolled_back, rollbacks;
    uint64_t messages, antimessages; /* between ranks */
    uint64_t lazy_hits, lazy_misses; /* held messages that were sent again, or were not */
    uint64_t digest;
    /* Of all ranks, the greatest and not the sum. */
    uint64_t gvt_rounds;
    uint64_t peak_memory;   /* as the limit counts it */
    uint64_t memory_events; /* the uncommitted executions that fit the limit, by that peak */
    rw_wall duration;
    double clock_ns; /* what one reading of the clock adds to a measured duration */
} rw_tw_counts;

/* The idle network, in nanoseconds: sending a packet of one message, its whole way to the receiver,
 * and a reduction. Measured for a traced run on several ranks, and otherwise 0. */
typedef struct {
    double send_ns, transit_ns, reduction_ns;
} rw_tw_network;

typedef struct {
    rw_tw_counts counts;
    rw_tw_network network;
    double *results; /* the model's; the caller frees them */
} rw_tw_result;

/* The default settings, but for `end`. */
rw_tw_settings rw_tw_default_settings(void);

/* Collective: it fails on all ranks or on none, and all get the same result. */
bool rw_tw_run(const rw_cluster *cluster, const rw_tw_model *model, const rw_tw_settings *settings,
               rw_tw_result *result, rw_error *error);

#endif
