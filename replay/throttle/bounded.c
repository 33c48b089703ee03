/* Bounded Time Warp (Turner and Xu): all ranks finish one interval before any starts the next. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {RW_SIZE_PARAM("the interval")};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const double size = rw_policy_size(throttle);
    const bool same_interval =
        isinf(size) || (size > 0 && floor(view->next / size) <= floor(view->gvt / size));
    return same_interval ? RW_RUN : RW_HOLD_FOR_GVT;
}

const rw_policy_type rw_policy_bounded = {
    .kind = {"bounded", "hold events beyond the fixed interval that GVT is in", params,
             RW_LENGTH(params)},
    .why_idle = "no rank got further past GVT than it allows",
    .decide = decide};
