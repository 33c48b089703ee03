/* Penalty-based throttling (Reiher and Jefferson): a rank that was rolled back sits out a while,
 * or, as they have it, only the LP. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {{"factor", RW_PARAM_REAL, 0.5, 0, 1000,
                                   .help = "the suspension, in units of the work that was undone",
                                   .tune_min = 0.02, .tune_max = 8}};

/* An LP that loses its slot to another is let off. */
enum { SLOT_BITS = 10 };

typedef struct {
    double until;
    uint32_t lp;
} suspension;

static bool is_by_lp(const rw_throttle *throttle) {
    return throttle->type == &rw_policy_lp_penalty;
}

static uint32_t subject(const rw_throttle *throttle, const rw_rank_view *view) {
    return is_by_lp(throttle) ? view->lp : 0;
}

static suspension *slot_of(const rw_throttle *throttle, uint32_t lp) {
    return (suspension *)throttle->state + (lp * 0x9e3779b9U >> (32 - SLOT_BITS));
}

static double suspended_until(const rw_throttle *throttle, uint32_t lp) {
    const suspension *slot = slot_of(throttle, lp);
    return slot->lp == lp ? slot->until : 0;
}

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    (void)vtime, (void)antimessages;
    const uint32_t lp = subject(throttle, view);
    const double pause_ns = rw_policy_param(throttle, 0) * (double)undone * view->event_ns;
    *slot_of(throttle, lp) =
        (suspension){fmax(suspended_until(throttle, lp), (double)view->now) + pause_ns, lp};
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    rw_verdict verdict = rw_wait_until(view, suspended_until(throttle, subject(throttle, view)));
    verdict.holds_lp = is_by_lp(throttle);
    return verdict;
}

const rw_policy_type rw_policy_penalty = {
    .kind = {"penalty", "after a rollback, pause in proportion to the work undone", params,
             RW_LENGTH(params)},
    .state_size = sizeof(suspension),
    .why_idle = "rollbacks were too rare",
    .decide = decide,
    .rollback = rollback};

const rw_policy_type rw_policy_lp_penalty = {
    .kind = {"lp-penalty", "pause only the LP or group that was rolled back, while others run",
             params, RW_LENGTH(params)},
    .why_idle = "rollbacks were too rare",
    .needs = RW_NEEDS_HELD_LPS,
    .state_size = sizeof(suspension) << SLOT_BITS,
    .decide = decide,
    .rollback = rollback};
