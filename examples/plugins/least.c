/* A forecaster: the least of the last few increments, which errs on the early side.
 *
 *     cc -shared -fPIC -O2 least.c -o least.so -lm
 *     rewarp-replay score run.h5 --forecaster ./least.so:window=8 --forecaster mean
 */
#include <rewarp/plugin/forecaster.h>

#include <math.h>

enum { WINDOW };

static const rw_param params[] = {
    [WINDOW] = {"window", RW_PARAM_INTEGER, .fallback = 4, .min = 1, .max = 256,
                .help = "the increments to look back on", .tune_min = 1, .tune_max = 64},
};

typedef struct {
    size_t window, seen;
    double recent[];
} history;

static size_t state_size(const rw_spec *spec) {
    return sizeof(history) + (size_t)spec->value[WINDOW] * sizeof(double);
}

static bool start(void *state, const rw_spec *spec, rw_error *error) {
    (void)error;
    ((history *)state)->window = (size_t)spec->value[WINDOW];
    return true;
}

static rw_forecast update(void *state, double increment) {
    history *self = state;
    self->recent[self->seen++ % self->window] = increment;
    double least = increment, most = increment;
    for (size_t i = 0; i < self->window && i < self->seen; i++) {
        least = fmin(least, self->recent[i]);
        most = fmax(most, self->recent[i]);
    }
    return (rw_forecast){least, .confidence = least > 0 ? least / most : 0,
                         .spread = (most - least) / 2};
}

static const rw_forecaster_type least = {
    .kind = {"least", "the least of the last few increments", params, RW_LENGTH(params)},
    .cost_ns = 20,
    .state_size = state_size,
    .start = start,
    .update = update,
};

RW_FORECASTER_PLUGIN(least);
