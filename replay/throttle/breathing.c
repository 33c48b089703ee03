/* Steinman's two protocols. In Breathing Time Buckets no message leaves its rank before its sender
 * is committed, so there is no antimessage. A rank stops at its event horizon, the earliest message
 * that it holds, and the least of all horizons is the next GVT. Breathing Time Warp begins each
 * cycle as plain Time Warp, and holds only the messages of events that are far from GVT.
 * Messages within a rank are never held, and ranks learn of each other's horizons only in a round.
 */
#include "replay/throttle/policy.h"

enum { RISKED, MOST };

static const rw_param btw_params[] = {
    [RISKED] = {"risked", RW_PARAM_INTEGER, 64, 0, 1e9,
                .help = "uncommitted events that send their messages at once", .tune_min = 2,
                .tune_max = 2048},
    [MOST] = {"most", RW_PARAM_INTEGER, 1024, 1, 1e9,
              .help = "uncommitted events at which a rank waits for GVT", .tune_min = 16,
              .tune_max = 8192}};

static rw_verdict fill_bucket(rw_throttle *throttle, const rw_rank_view *view) {
    (void)throttle;
    return view->next > view->least_held ? RW_HOLD_FOR_GVT : (rw_verdict){.holds_sends = true};
}

static rw_verdict warp_then_fill(rw_throttle *throttle, const rw_rank_view *view) {
    const double uncommitted = (double)view->uncommitted;
    if (uncommitted >= rw_policy_param(throttle, MOST))
        return RW_HOLD_FOR_GVT;
    return uncommitted < rw_policy_param(throttle, RISKED) ? RW_RUN : fill_bucket(throttle, view);
}

const rw_policy_type rw_policy_btb = {
    .kind = {"btb", "hold messages until their senders are committed, and stop at the earliest",
             NULL, 0},
    .why_idle = "no message went to another rank",
    .needs = RW_NEEDS_HELD_SENDS,
    .at_gvt = {.holds_sends = true},
    .decide = fill_bucket};

const rw_policy_type rw_policy_btw = {
    .kind = {"btw", "send at once near GVT, and further from it hold messages as btb does",
             btw_params, RW_LENGTH(btw_params)},
    .why_idle = "no rank got further past GVT than it allows",
    .needs = RW_NEEDS_HELD_SENDS,
    .decide = warp_then_fill};
