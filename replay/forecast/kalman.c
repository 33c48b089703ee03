/* kalman: a state-space model, refitted by EM on a sliding window (Ferscha and Richter 1997,
 * appendix B). Each refit makes only a few updates, from where the last one stopped. */
#include "replay/series/kalman.h"

#include "replay/forecast/refitted.h"
#include "replay/series/describe.h"

enum { DIMENSION, WINDOW, REFIT, ITERATIONS };

#define WORTHWHILE_GAIN 0.1 /* in log-likelihood */

static const rw_param params[] = {
    [DIMENSION] = {"dim", RW_PARAM_INTEGER, 3, 1, RW_MAX_STATE,
                   .help = "dimension of the state; a period of n needs n - 1", .tune_min = 1,
                   .tune_max = 4},
    [WINDOW] = {"window", RW_PARAM_INTEGER, 256, RW_FIRST_FIT, RW_MAX_WINDOW,
                .help = "increments that a fit sees", .tune_min = 64, .tune_max = 1024},
    [REFIT] = {"refit", RW_PARAM_INTEGER, 256, 1, 1e9, .help = "increments between fits",
               .tune_min = 128, .tune_max = 4096},
    [ITERATIONS] = {"iterations", RW_PARAM_INTEGER, 3, 0, 10000,
                    .help = "the most EM updates in a fit"},
};

typedef struct {
    rw_refitted frame;
    uint32_t dimension, iterations;
} kalman_state;

/* The model describes (increment - mean) / scale. */
typedef struct {
    double mean, scale;
    rw_state_model model;
    rw_state state;
} fitted_model;

static double forecast(const fitted_model *self) {
    return self->mean + self->scale * rw_kalman_predict(&self->model, &self->state).mean;
}

/* Leaves the pass filtered by the likelier of the old model and a fresh guess. */
static bool choose_start(rw_state_model *model, bool warm, rw_kalman_pass *pass,
                         const double *window) {
    const rw_state_model fresh = rw_kalman_guess(pass->dimension, window, pass->count);
    const double old = warm && rw_kalman_filter(pass, model, window) ? pass->loglik : -INFINITY;
    if (!rw_kalman_filter(pass, &fresh, window) || pass->loglik < old)
        return isfinite(old) && rw_kalman_filter(pass, model, window);
    *model = fresh;
    return true;
}

static bool fit(void *model, bool warm, double *window, size_t count, const void *settings,
                double *next) {
    const kalman_state *options = settings;
    fitted_model *self = model;
    const rw_series_summary summary = rw_standardize(window, count, window);
    rw_kalman_pass pass;
    rw_error ignored;
    if (summary.deviation == 0 || !rw_kalman_pass_start(&pass, options->dimension, count, &ignored))
        return false;
    const bool ok = choose_start(&self->model, warm, &pass, window);
    if (ok) {
        rw_kalman_em(&self->model, &pass, window, options->iterations, WORTHWHILE_GAIN);
        self->state = rw_kalman_last_state(&pass);
        self->mean = summary.mean;
        self->scale = summary.deviation;
        *next = forecast(self);
    }
    rw_kalman_pass_free(&pass);
    return ok;
}

static double step(void *model, double increment) {
    fitted_model *self = model;
    rw_kalman_update(&self->model, &self->state, (increment - self->mean) / self->scale);
    return forecast(self);
}

static size_t state_size(const rw_spec *spec) {
    (void)spec;
    return sizeof(kalman_state);
}

static bool start(void *state, const rw_spec *spec, rw_error *error) {
    (void)error;
    static const rw_model_type type = {sizeof(fitted_model), fit, step};
    kalman_state *self = state;
    self->dimension = (uint32_t)spec->value[DIMENSION];
    self->iterations = (uint32_t)spec->value[ITERATIONS];
    rw_refitted_start(&self->frame, &type, spec->value[WINDOW], spec->value[REFIT]);
    return true;
}

const rw_forecaster_type rw_kalman_forecaster = {
    .kind = {"kalman", "a state-space model, refitted by EM on a sliding window", params,
             RW_LENGTH(params)},
    .cost_ns = 330,
    .state_size = state_size,
    .start = start,
    .update = rw_refitted_update,
    .fallbacks = rw_refitted_fallbacks,
    .stop = rw_refitted_stop,
};
