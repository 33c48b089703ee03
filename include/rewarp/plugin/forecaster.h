/* A forecaster of a stream's next timestamp increment: one file with a constant descriptor. The
 * framework owns its state. It is deterministic, and keeps nothing outside that state, since
 * different instances may run on different threads. */
#ifndef REWARP_PLUGIN_FORECASTER_H
#define REWARP_PLUGIN_FORECASTER_H

#include "base.h"

/* Beyond this size squares overflow. Such an increment never reaches a forecaster's state: the
 * framework repeats it as the forecast, and counts a fallback. */
#define RW_MAX_INCREMENT 1e150

/* Always finite. Before the first observation all three are 0. */
typedef struct {
    double increment;
    double confidence; /* in [0, 1] */
    double spread;     /* the estimated standard deviation of the forecast's error */
} rw_forecast;

typedef struct {
    rw_kind kind;
    /* Nanoseconds for one update, refits included: the default of a platform's table of costs. */
    double cost_ns;
    size_t (*state_size)(const rw_spec *spec);
    /* The state comes zeroed. `stop` is called even where this fails. */
    bool (*start)(void *state, const rw_spec *spec, rw_error *error);
    /* Takes one increment, and forecasts the next. */
    rw_forecast (*update)(void *state, double increment);
    /* The rest may be NULL. `cdf` is P(next increment <= x), where that is not taken as normal. */
    double (*cdf)(const void *state, double x);
    uint64_t (*fallbacks)(const void *state);
    void (*stop)(void *state);
} rw_forecaster_type;

/* The last line of a plug-in. */
#define RW_FORECASTER_PLUGIN(descriptor) RW_PLUGIN("forecaster", rw_forecaster_type, descriptor)

#endif
