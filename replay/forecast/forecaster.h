/* Instances of forecasters. A built-in forecaster is one file and one line in registry.c. */
#ifndef RW_REPLAY_FORECAST_FORECASTER_H
#define RW_REPLAY_FORECAST_FORECASTER_H

#include "common/spec.h"

#include <rewarp/plugin/forecaster.h>

extern const rw_catalog rw_forecasters;

/* For a kind of that catalog. */
static inline double rw_forecaster_cost_ns(const rw_kind *kind) {
    return ((const rw_forecaster_type *)kind)->cost_ns;
}

typedef struct rw_forecaster rw_forecaster;

rw_forecaster *rw_forecaster_new(const rw_spec *spec, rw_error *error);
void rw_forecaster_free(rw_forecaster *forecaster);

/* Observes a finite increment; returns the forecast of the next one. */
rw_forecast rw_forecaster_update(rw_forecaster *forecaster, double increment);
rw_forecast rw_forecaster_forecast(const rw_forecaster *forecaster);

/* P(next increment <= x). */
double rw_forecaster_cdf(const rw_forecaster *forecaster, double x);

/* How often a simpler forecast stood in: the stream was still too short, or a fit had failed. */
uint64_t rw_forecaster_fallbacks(const rw_forecaster *forecaster);

#endif
