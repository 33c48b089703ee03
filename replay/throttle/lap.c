/* The local adaptive protocol (Hamnes and Tripathi): from a stream's average gaps in virtual and
 * in wall time, estimate when it will reach the next event, and block for a share of that.
 * GVT ends a block, in place of null messages. */
#include "replay/throttle/policy.h"

static const rw_param params[] = {{"factor", RW_PARAM_REAL, 0.5, 0, 1000,
                                   .help = "the share of the estimated time to block for",
                                   .tune_min = 0.01, .tune_max = 2}};

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const rw_channel *channel = rw_channels_earliest(&throttle->inputs);
    if (!channel || view->next <= channel->expected || channel->forecast.increment <= 0)
        return RW_RUN;
    const double ns_per_vtime = (double)(channel->last_wall - channel->first_wall) /
                                (channel->last_vtime - channel->first_vtime);
    /* Capped at the pace of plain execution: blocking slows the stream, which would lengthen the
     * next block without end. */
    const double fastest = throttle->spacing > 0 ? view->event_ns / throttle->spacing : 0;
    const double window = (view->next - channel->expected) * fmin(ns_per_vtime, 2 * fastest);
    return rw_wait_until(view, (double)channel->last_wall + rw_policy_param(throttle, 0) * window);
}

const rw_policy_type rw_policy_lap = {
    .kind = {"lap", "block for the wall time that the slowest stream needs to catch up", params,
             RW_LENGTH(params)},
    .watch = RW_WATCHES_STREAMS,
    .why_idle = "no rank got far ahead of its slowest stream",
    .decide = decide};
