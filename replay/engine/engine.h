/* The closed-loop replay: Time Warp over a committed event graph on a virtual platform. One
 * scenario gives one result. Replays of one layout may run on many threads at once. */
#ifndef RW_REPLAY_ENGINE_ENGINE_H
#define RW_REPLAY_ENGINE_ENGINE_H

#include "common/progress.h"
#include "replay/engine/layout.h"
#include "replay/platform/simulator.h"

/* A replay that would go beyond either is cut off; 0 sets no limit. */
typedef struct {
    double seconds;
    uint64_t steps;
} rw_replay_limits;

typedef struct {
    const rw_platform *platform;
    rw_config config; /* its groups are the layout's */
    uint64_t seed;
    rw_replay_limits limits;
    const uint32_t *lp_type; /* by LP, for the policy; may be NULL */
} rw_scenario;

/* Simulation is the executions that were committed; rollback, those undone and their undoing. */
typedef enum {
    RW_SHARE_SIMULATION,
    RW_SHARE_COMMUNICATION,
    RW_SHARE_ROLLBACK,
    RW_SHARE_BLOCKING,
    RW_SHARE_FORECASTING,
    RW_TIME_SHARES
} rw_time_share;

typedef struct {
    uint64_t committed, rolled_back;
    uint64_t rollbacks, secondary_rollbacks;
    uint64_t messages, antimessages; /* between ranks */
    uint64_t gvt_rounds, peak_uncommitted;
    uint64_t rank_peak_uncommitted; /* of one rank alone */
    uint64_t interventions; /* verdicts that held an event, ended a batch or asked for GVT */
    uint64_t steps;         /* the replay's own work, in units of about one execution */
    bool cut_off;           /* then only `steps` and `seconds` say anything: how far it came */
    double seconds;
    double longest_wait; /* the most seconds that a rank was blocked, its own stalls aside */
    double shares[RW_TIME_SHARES]; /* of all ranks' time; they add up to 1 */
} rw_replay_result;

static inline double rw_traced_ns(const rw_model *model, float wall_ns) {
    const double ns = wall_ns * model->trace_factor + model->trace_offset_ns;
    return ns > 1 ? ns : 1;
}

/* What an event's execution costs on a platform, before jitter. */
static inline double rw_execution_ns(const rw_platform *platform, const rw_graph *graph,
                                     uint32_t event) {
    if (!graph->wall_ns || platform->model.event_costs != RW_FROM_TRACE)
        return platform->model.event_ns;
    return rw_traced_ns(&platform->model, graph->wall_ns[event]);
}

/* Advances `progress`, which may be NULL, by the events that it commits. */
bool rw_replay(const rw_layout *layout, const rw_scenario *scenario, rw_progress *progress,
               rw_replay_result *result, rw_error *error);

/* The committed events after which a replay gives back memory, or lets another catch up. It is more
 * than any graph has, unless the process is paging. */
uint64_t rw_replay_lap(void);

/* Several replays in one pass over the layout, with the results that each would have alone. */
bool rw_replay_together(const rw_layout *layout, const rw_scenario *scenarios, size_t count,
                        int threads, rw_progress *progress, rw_replay_result *results,
                        rw_error *error);

/* The same replay as rw_replay, which also hands `append` the rows of its trace. Each table ends
 * with a block, which may be empty. */
bool rw_replay_traced(const rw_layout *layout, const rw_scenario *scenario, rw_block_visitor append,
                      void *context, rw_progress *progress, rw_replay_result *result,
                      rw_error *error);

#endif
