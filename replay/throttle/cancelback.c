/* Cancelback (Jefferson): where fossil collection leaves a rank at its memory limit, it reclaims
 * the storage of its latest executions, with their messages, for an event that comes before them.
 * Without it, the rank would stall until that event defines GVT. Each rank has a limit of its
 * own, which does not count pending messages, so none is returned to its sender. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {{"salvage", RW_PARAM_INTEGER, 16, 1, 1e9,
                                   .help = "the most executions to reclaim at a time",
                                   .tune_min = 1, .tune_max = 1024}};

static rw_cancelback reclaim(rw_throttle *throttle, const rw_rank_view *view) {
    const uint64_t salvage = (uint64_t)rw_policy_param(throttle, 0);
    return (rw_cancelback){view->next, view->short_of_memory ? salvage : 0};
}

const rw_policy_type rw_policy_cancelback = {
    .kind = {"cancelback", "at the memory limit, undo the latest executions for earlier events",
             params, RW_LENGTH(params)},
    .why_idle = "no rank ran out of memory; --set memory_events=N sets a limit",
    .needs = RW_NEEDS_CANCELBACK,
    .decide = rw_always_run,
    .cancelback = reclaim};
