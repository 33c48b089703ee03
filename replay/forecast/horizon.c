/* A forecast starts from an *origin*, the last send time, and adds the *lead* that the forecaster
 * expects. The horizons of neighbouring messages overlap, so the forecaster sees only every
 * `messages`-th lead: its next value is then one that is still wholly unknown.
 *
 * The bound adds a quantile of the recent errors. The quantile's level falls after each failure and
 * rises after each success, so the share of failures tends to the stated one whatever the errors'
 * distribution (adaptive conformal inference). */
#include "replay/forecast/horizon.h"

#include "common/memory.h"
#include "common/random.h"
#include "replay/forecast/sorted.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { ERRORS = 64 }; /* in the record */

/* What one failure too many takes off the level is GAIN + EARLY_GAIN / messages seen, since the
 * quantiles of a short record deserve less trust. */
#define GAIN 0.02
#define EARLY_GAIN 3

/* A message whose horizon is not known yet, and what was forecast on its arrival. */
typedef struct {
    rw_vtime timestamp, origin, bound;
    double lead;
} open_forecast;

struct rw_horizon {
    rw_horizon_target target;
    rw_forecaster *forecaster;
    rw_sorted errors; /* the lead that came, less the forecast one */
    double credit;    /* the failures that the confidence has allowed, less those that came */
    double level, lead, least_lead;
    rw_vtime first, origin;
    rw_random sampler;
    uint64_t seen;
    uint32_t oldest;
    open_forecast open[]; /* a ring of `messages` */
};

rw_horizon *rw_horizon_new(const rw_spec *forecaster, rw_horizon_target target, rw_error *error) {
    rw_horizon *horizon =
        rw_alloc(1, sizeof *horizon + target.messages * sizeof *horizon->open, error);
    if (!horizon)
        return NULL;
    *horizon = (rw_horizon){.target = target,
                            .forecaster = rw_forecaster_new(forecaster, error),
                            .errors.history.window = ERRORS,
                            .level = 1 - target.confidence,
                            .least_lead = INFINITY,
                            .sampler = rw_random_seed(1, 0)};
    if (horizon->forecaster)
        return horizon;
    free(horizon);
    return NULL;
}

void rw_horizon_free(rw_horizon *horizon) {
    if (horizon) {
        rw_forecaster_free(horizon->forecaster);
        rw_sorted_free(&horizon->errors);
    }
    free(horizon);
}

static double within(double value, double limit) {
    return value > limit ? limit : value < -limit ? -limit : value;
}

/* Without send times, the lower edge of the timestamps stands in: it follows an early one at once,
 * and a late one at no more than twice the stream's mean pace. */
static rw_vtime next_origin(const rw_horizon *horizon, rw_vtime sent, rw_vtime timestamp) {
    if (isfinite(sent))
        return sent;
    if (!horizon->seen)
        return timestamp;
    const double pace = fabs(timestamp - horizon->first) / (double)horizon->seen;
    return fmin(timestamp, horizon->origin + 2 * pace);
}

/* The credit is limited, or a long spell without errors would excuse as long a one of failures. */
static void steer_level(rw_horizon *horizon, bool failed) {
    const double allowed = 1 - horizon->target.confidence;
    horizon->credit = within(horizon->credit + allowed - failed, 1 / GAIN);
    horizon->level = allowed + horizon->credit * (GAIN + EARLY_GAIN / (double)horizon->seen);
}

/* The oldest open forecast has met all the messages that it was about. */
static void settle(rw_horizon *horizon) {
    const open_forecast *made = &horizon->open[horizon->oldest];
    rw_vtime earliest = INFINITY;
    for (uint32_t i = 0; i < horizon->target.messages; i++)
        earliest = horizon->open[i].timestamp < earliest ? horizon->open[i].timestamp : earliest;
    const double lead = within(earliest - made->origin, RW_MAX_INCREMENT);
    horizon->least_lead = lead < horizon->least_lead ? lead : horizon->least_lead;
    if (horizon->oldest == 0)
        horizon->lead = rw_forecaster_update(horizon->forecaster, lead).increment;
    /* Errors overlap too, and are sampled without a stride that a cycle could fall in step with. */
    if (horizon->errors.history.count < ERRORS ||
        rw_random_below(&horizon->sampler, horizon->target.messages) == 0)
        rw_sorted_push(&horizon->errors, lead - (isnan(made->lead) ? horizon->lead : made->lead));
    if (!isnan(made->bound))
        steer_level(horizon, earliest < made->bound);
}

/* Below the least error, the quantiles go on along the slope of the lower half. That slope is kept
 * above the rounding of timestamps, or a regular stream could fail by a hair for ever. */
static double error_at_level(const rw_horizon *horizon) {
    const double *errors = horizon->errors.values;
    const uint32_t count = horizon->errors.history.count;
    if (!count)
        return 0;
    const double at = horizon->level * (count + 1) - 1;
    if (at < 0)
        return errors[0] + at * fmax((errors[count / 2] - errors[0]) * 2 / count,
                                     DBL_EPSILON * fabs(horizon->origin));
    if (at >= count - 1)
        return errors[count - 1];
    const uint32_t below = (uint32_t)at;
    return errors[below] + (at - below) * (errors[below + 1] - errors[below]);
}

/* Many models have a least delay, below which a restless forecaster would waste its bound. */
static rw_vtime bound(const rw_horizon *horizon) {
    const double lead = horizon->lead + error_at_level(horizon);
    const bool trusts_least = horizon->level > 0 && horizon->errors.history.count >= ERRORS / 2;
    return horizon->origin +
           (trusts_least && lead < horizon->least_lead ? horizon->least_lead : lead);
}

rw_horizon_forecast rw_horizon_observe(rw_horizon *horizon, rw_vtime sent, rw_vtime timestamp) {
    const bool full = horizon->seen >= horizon->target.messages;
    open_forecast *slot = &horizon->open[horizon->oldest];
    slot->timestamp = timestamp;
    if (full)
        settle(horizon);
    else if (!horizon->seen)
        horizon->first = timestamp;
    slot->origin = horizon->origin = next_origin(horizon, sent, timestamp);
    slot->lead = full ? horizon->lead : NAN;
    horizon->oldest = horizon->oldest + 1 < horizon->target.messages ? horizon->oldest + 1 : 0;
    const bool ready = ++horizon->seen >= rw_horizon_warm_up(horizon->target);
    slot->bound = ready ? bound(horizon) : NAN;
    return (rw_horizon_forecast){ready ? horizon->origin + horizon->lead : NAN, slot->bound};
}

double rw_horizon_cdf(const rw_horizon *horizon, rw_vtime vtime) {
    return rw_sorted_cdf(&horizon->errors, vtime - (horizon->origin + horizon->lead));
}

uint64_t rw_horizon_fallbacks(const rw_horizon *horizon) {
    return rw_forecaster_fallbacks(horizon->forecaster);
}
