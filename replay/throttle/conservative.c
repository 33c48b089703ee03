/* A conservative window: no other rank can still send anything earlier than GVT + lookahead.
 * With a lookahead of 0, simultaneous events can still roll back. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {
    {"lookahead", RW_PARAM_REAL, NAN, 0, INFINITY,
     .help = "the least delay between ranks; auto: the model's or the trace's"}};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const double given = rw_policy_param(throttle, 0);
    const rw_vtime lookahead = isnan(given) ? throttle->setup.lookahead : given;
    const bool safe = throttle->setup.ranks == 1 || view->next - view->gvt < lookahead;
    return safe ? RW_RUN : RW_HOLD_FOR_GVT;
}

const rw_policy_type rw_policy_conservative = {
    .kind = {"conservative", "run only events within the lookahead of GVT", params,
             RW_LENGTH(params)},
    .why_idle = "no rank got further past GVT than it allows",
    .decide = decide};
