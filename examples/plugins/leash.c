/* A policy: hold an event that lies more than a few increments past the earliest timestamp that the
 * forecaster expects from another rank.
 *
 *     cc -shared -fPIC -O2 leash.c -o leash.so -lm
 *     rewarp-replay whatif run.h5 --policy ./leash.so:steps=4/16/64 --forecaster mean
 */
#include <rewarp/plugin/policy.h>

enum { STEPS };

static const rw_param params[] = {
    [STEPS] = {"steps", RW_PARAM_REAL, .fallback = 16, .max = 1e6,
               .help = "the lead, in mean increments of the stream", .tune_min = 1,
               .tune_max = 256},
};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const rw_channel *stream = rw_channels_earliest(&throttle->inputs);
    if (stream &&
        view->next > stream->expected + rw_policy_param(throttle, STEPS) * stream->mean_step)
        return RW_HOLD_FOR_GVT;
    return RW_RUN;
}

static const rw_policy_type leash = {
    .kind = {"leash", "stay within a few increments of the forecast", params, RW_LENGTH(params)},
    .watch = RW_WATCHES_FORECASTS,
    .decide = decide,
};

RW_POLICY_PLUGIN(leash);
