/* librewarp-throttle: forecasts of a stream's next timestamp increment, or of its horizon, by the
 * very code that `rewarp-replay score` measures. Forecasters are deterministic; each is for one
 * thread at a time. */
#ifndef REWARP_FORECAST_H
#define REWARP_FORECAST_H

#include "error.h"

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rewarp_forecaster rewarp_forecaster;

/* Always finite. Before the first observation all three are 0. */
typedef struct rewarp_forecast {
    double increment;
    double confidence; /* in [0, 1] */
    double spread;     /* the estimated standard deviation of the forecast's error */
} rewarp_forecast;

/* The name of the forecaster at `index`, from 0; NULL past the last. */
const char *rewarp_forecaster_name(size_t index);

/* `spec` is name[:key=value,...], as `rewarp-replay list` shows them. */
rewarp_forecaster *rewarp_forecaster_new(const char *spec, rewarp_error *error);
void rewarp_forecaster_free(rewarp_forecaster *forecaster);

/* Observes an increment, unless it is not finite, and forecasts the next. */
rewarp_forecast rewarp_forecaster_update(rewarp_forecaster *forecaster, double increment);

/* The probability that the next increment is at most `x`. */
double rewarp_forecaster_cdf(const rewarp_forecaster *forecaster, double x);

/* A stream's horizon is the earliest timestamp among its next few messages. */
typedef struct rewarp_horizon rewarp_horizon;

/* Timestamps. Both are NaN until the stream has had 2 * `messages` + 8 messages. */
typedef struct rewarp_horizon_forecast {
    double expected;
    double bound; /* at the stated confidence, none of the next messages is earlier */
} rewarp_horizon_forecast;

/* `messages` is from 1 to 1,024, and `confidence` above 0 and below 1. */
rewarp_horizon *rewarp_horizon_new(const char *forecaster, unsigned messages, double confidence,
                                   rewarp_error *error);
void rewarp_horizon_free(rewarp_horizon *horizon);

/* Observes a message. `sent` is its virtual send time, or NaN where that is not known. A timestamp
 * that is not finite is passed over, and gives no forecast. */
rewarp_horizon_forecast rewarp_horizon_update(rewarp_horizon *horizon, double sent,
                                              double timestamp);

#ifdef __cplusplus
}
#endif

#endif
