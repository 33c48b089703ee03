/* Figure 1 of Ferscha and Richter (1997). */
#include "replay/throttle/delay.h"

static const rw_param params[] = {RW_DELAY_PARAMS};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const rw_channel *channel = rw_channels_earliest(&throttle->inputs);
    if (!channel || view->next < channel->expected)
        return RW_RUN;
    return rw_delay_toss(throttle, view, rw_delay_confidence(throttle, channel));
}

const rw_policy_type rw_policy_threshold = {
    .kind = {"threshold", "at or past the forecast, delay with its confidence as the probability",
             params, RW_LENGTH(params)},
    .watch = RW_WATCHES_FORECASTS,
    .state_size = sizeof(rw_delay),
    .target = rw_target_of_params,
    .why_idle = "the forecasts' confidence stayed near 0, or no rank passed them",
    .decide = decide};
