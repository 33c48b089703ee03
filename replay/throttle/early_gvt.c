/* ROSS's --max-opt-lookahead. It holds back no event, so it slows a rank only if GVT is blocking.
 */
#include "replay/throttle/policy.h"

static const rw_param params[] = {RW_SIZE_PARAM("the lead over GVT")};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    return (rw_verdict){.wants_gvt = view->next - view->gvt >= rw_policy_size(throttle)};
}

const rw_policy_type rw_policy_early_gvt = {
    .kind = {"early-gvt", "start the GVT round once the next event is `size` past GVT", params,
             RW_LENGTH(params)},
    .why_idle = "no rank got further past GVT than it allows",
    .decide = decide};
