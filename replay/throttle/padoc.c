/* Probabilistic adaptive direct optimism control (Ferscha 1995): the chance of a delay rises along
 * a sigmoid as local virtual time passes the forecast. */
#include "replay/throttle/delay.h"

enum { SCALE = RW_DELAY_PARAM_COUNT, FORM };
enum { AS_DESCRIBED, AS_PRINTED };

static const rw_param params[] = {
    RW_DELAY_PARAMS,
    {"scale", RW_PARAM_REAL, NAN, 0, INFINITY,
     .help = "the sigmoid's width in virtual time; auto: the stream's mean absolute increment, or "
             "how far a horizon's bound is from its forecast",
     .tune_min = 0.02, .tune_max = 20, .in_vtime = true},
    {"form", RW_PARAM_CHOICE, .choices = "text|printed",
     .help = "plain Time Warp at zero confidence, as the paper's text says, or its formula"}};

static double sigmoid(double lead, double width) {
    return width > 0 ? 1 / (1 + exp(-lead / width)) : lead >= 0;
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const rw_channel *channel = rw_channels_earliest(&throttle->inputs);
    if (!channel)
        return RW_RUN;
    const bool printed = (int)rw_policy_param(throttle, FORM) == AS_PRINTED;
    const double confidence = rw_delay_confidence(throttle, channel);
    if (confidence <= 0 && !printed)
        return RW_RUN;
    const double given = rw_policy_param(throttle, SCALE);
    const double width = (isnan(given) ? channel->mean_step : given) * (1 - confidence);
    const double lead = view->lvt - channel->expected;
    return rw_delay_toss(throttle, view,
                         printed ? sigmoid(lead, width * confidence)
                                 : confidence * sigmoid(lead, width));
}

const rw_policy_type rw_policy_padoc = {
    .kind = {"padoc", "delay with a probability that rises as the rank passes the forecast", params,
             RW_LENGTH(params)},
    .watch = RW_WATCHES_FORECASTS,
    .state_size = sizeof(rw_delay),
    .target = rw_target_of_params,
    .why_idle = "the forecasts' confidence stayed near 0, or no rank passed them",
    .decide = decide};
