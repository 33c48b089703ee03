/* Forecasts of a stream's horizon: the earliest timestamp among its next few messages. Any
 * forecaster predicts how far the horizon lies past the last send time, and the record of its
 * errors turns that into a bound that holds at a stated confidence. Deterministic. */
#ifndef RW_REPLAY_FORECAST_HORIZON_H
#define RW_REPLAY_FORECAST_HORIZON_H

#include "common/units.h"
#include "replay/forecast/forecaster.h"

#include <rewarp/plugin/channels.h>

/* Timestamps. Both are NaN until the stream has had rw_horizon_warm_up messages. */
typedef struct {
    rw_vtime expected;
    rw_vtime bound; /* it fails where one of the next messages is earlier */
} rw_horizon_forecast;

static inline uint32_t rw_horizon_warm_up(rw_horizon_target target) {
    return 2 * target.messages + 8;
}

/* Nanoseconds for each message beside the forecaster, which is updated once in `messages`. */
enum { RW_HORIZON_COST_NS = 20 };

typedef struct rw_horizon rw_horizon;

rw_horizon *rw_horizon_new(const rw_spec *forecaster, rw_horizon_target target, rw_error *error);
void rw_horizon_free(rw_horizon *horizon);

/* Observes a message with a finite timestamp. `sent` is its virtual send time, or NaN. */
rw_horizon_forecast rw_horizon_observe(rw_horizon *horizon, rw_vtime sent, rw_vtime timestamp);

/* P(horizon <= vtime), once there is a forecast. */
double rw_horizon_cdf(const rw_horizon *horizon, rw_vtime vtime);
uint64_t rw_horizon_fallbacks(const rw_horizon *horizon);

#endif
