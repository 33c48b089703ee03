/* The public face of replay/forecast. A handle is the inner forecaster or horizon itself. */
#include <rewarp/forecast.h>

#include "common/public.h"
#include "replay/forecast/horizon.h"

#include <math.h>

const char *rewarp_forecaster_name(size_t index) {
    return index < rw_forecasters.count ? rw_forecasters.kinds[index]->name : NULL;
}

rewarp_forecaster *rewarp_forecaster_new(const char *spec, rewarp_error *error) {
    rw_error reason;
    rw_spec parsed;
    rw_forecaster *inner = rw_spec_parse(&rw_forecasters, spec ? spec : "", &parsed, &reason)
                               ? rw_forecaster_new(&parsed, &reason)
                               : NULL;
    if (!inner)
        rw_error_publish(&reason, error);
    return (rewarp_forecaster *)inner;
}

void rewarp_forecaster_free(rewarp_forecaster *forecaster) {
    rw_forecaster_free((rw_forecaster *)forecaster);
}

rewarp_forecast rewarp_forecaster_update(rewarp_forecaster *forecaster, double increment) {
    rw_forecaster *inner = (rw_forecaster *)forecaster;
    const rw_forecast next = isfinite(increment) ? rw_forecaster_update(inner, increment)
                                                 : rw_forecaster_forecast(inner);
    return (rewarp_forecast){next.increment, next.confidence, next.spread};
}

double rewarp_forecaster_cdf(const rewarp_forecaster *forecaster, double x) {
    return rw_forecaster_cdf((const rw_forecaster *)forecaster, x);
}

rewarp_horizon *rewarp_horizon_new(const char *forecaster, unsigned messages, double confidence,
                                   rewarp_error *error) {
    rw_error reason;
    rw_spec parsed;
    const bool valid =
        (messages >= 1 && messages <= RW_MAX_HORIZON_MESSAGES && confidence > 0 &&
         confidence < 1) ||
        rw_fail(&reason, "a horizon needs 1 to %d messages, and a confidence between 0 and 1",
                RW_MAX_HORIZON_MESSAGES);
    rw_horizon *inner =
        valid && rw_spec_parse(&rw_forecasters, forecaster ? forecaster : "", &parsed, &reason)
            ? rw_horizon_new(&parsed, (rw_horizon_target){messages, confidence}, &reason)
            : NULL;
    if (!inner)
        rw_error_publish(&reason, error);
    return (rewarp_horizon *)inner;
}

void rewarp_horizon_free(rewarp_horizon *horizon) {
    rw_horizon_free((rw_horizon *)horizon);
}

rewarp_horizon_forecast rewarp_horizon_update(rewarp_horizon *horizon, double sent,
                                              double timestamp) {
    if (!isfinite(timestamp))
        return (rewarp_horizon_forecast){NAN, NAN};
    const rw_horizon_forecast next = rw_horizon_observe((rw_horizon *)horizon, sent, timestamp);
    return (rewarp_horizon_forecast){next.expected, next.bound};
}
