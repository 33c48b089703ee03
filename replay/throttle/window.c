/* The moving time window of Sokol, Briscoe and Wieland. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {RW_SIZE_PARAM("the window")};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    return view->next - view->gvt <= rw_policy_size(throttle) ? RW_RUN : RW_HOLD_FOR_GVT;
}

const rw_policy_type rw_policy_window = {
    .kind = {"window", "hold events more than `size` past GVT", params, RW_LENGTH(params)},
    .why_idle = "no rank got further past GVT than it allows",
    .decide = decide};
