/* arima: the Box-Jenkins procedure on a sliding window (Ferscha 1995, section 4.2; Ferscha and
 * Richter 1997, appendix A). */
#include "replay/series/arima.h"

#include "replay/forecast/refitted.h"

enum { WINDOW, REFIT, P, D, Q, MAX_ORDER, LONG_AR, SEARCH, CONFIDENCE };
enum { QUICK, FULL };
enum { BLENDED, P_VALUE };

#define TEST_LEVEL 0.05

static const rw_param params[] = {
    [WINDOW] = {"window", RW_PARAM_INTEGER, 256, RW_FIRST_FIT, RW_MAX_WINDOW,
                .help = "increments that a fit sees", .tune_min = 64, .tune_max = 1024},
    [REFIT] = {"refit", RW_PARAM_INTEGER, 256, 1, 1e9, .help = "increments between fits",
               .tune_min = 128, .tune_max = 4096},
    [P] = {"p", RW_PARAM_INTEGER, NAN, 0, RW_MAX_ORDER,
           .help = "autoregressive order; auto chooses by AICC"},
    [D] = {"d", RW_PARAM_INTEGER, NAN, 0, RW_MAX_DIFFERENCES,
           .help = "times to difference; auto tests for unit roots"},
    [Q] = {"q", RW_PARAM_INTEGER, NAN, 0, RW_MAX_ORDER,
           .help = "moving-average order; auto chooses by AICC"},
    [MAX_ORDER] = {"max-order", RW_PARAM_INTEGER, RW_USUAL_MAX_ORDER, 0, 8,
                   .help = "the largest p and q to choose"},
    [LONG_AR] = {"long-ar", RW_PARAM_INTEGER, 12, 0, RW_MAX_ORDER,
                 .help = "a quick search also tries pure autoregressions up to this order"},
    [SEARCH] = {"search", RW_PARAM_CHOICE, QUICK, .choices = "quick|full",
                .help = "maximise the likelihood of the most promising orders, or of all"},
    [CONFIDENCE] = {"confidence", RW_PARAM_CHOICE, BLENDED, .choices = "blended|p-value",
                    .help = "the Ljung-Box test lowers 1 - s / mean, or gives its p-value"},
};

typedef struct {
    rw_refitted frame;
    rw_arima_options options;
    uint8_t longest_ar;
    bool full_search, by_p_value;
} arima_state;

static bool fit(void *model, bool warm, double *window, size_t count, const void *settings,
                double *next) {
    const arima_state *self = settings;
    rw_error ignored;
    const bool ok = self->full_search
                        ? rw_arima_fit(model, window, count, &self->options, NULL, &ignored)
                        : rw_arima_fit_quickly(model, window, count, &self->options,
                                               self->longest_ar, warm ? model : NULL, &ignored);
    if (ok)
        *next = rw_arima_next(model);
    return ok;
}

static double step(void *model, double increment) {
    return rw_arima_step(model, increment);
}

static size_t state_size(const rw_spec *spec) {
    (void)spec;
    return sizeof(arima_state);
}

static bool start(void *state, const rw_spec *spec, rw_error *error) {
    static const rw_model_type type = {sizeof(rw_arima), fit, step};
    arima_state *self = state;
    const double *value = spec->value, p = value[P], q = value[Q];
    const rw_order_range orders = {.min_p = isnan(p) ? 0 : (size_t)p,
                                   .max_p = (size_t)(isnan(p) ? value[MAX_ORDER] : p),
                                   .min_q = isnan(q) ? 0 : (size_t)q,
                                   .max_q = (size_t)(isnan(q) ? value[MAX_ORDER] : q),
                                   .cautious = true};
    self->options = (rw_arima_options){orders, .d = isnan(value[D]) ? -1 : (int)value[D]};
    self->longest_ar = isnan(p) ? (uint8_t)value[LONG_AR] : 0;
    self->full_search = value[SEARCH] == FULL;
    self->by_p_value = value[CONFIDENCE] == P_VALUE;
    rw_refitted_start(&self->frame, &type, value[WINDOW], value[REFIT]);
    const size_t needed = orders.min_p + orders.min_q + RW_MAX_DIFFERENCES + 3;
    return value[WINDOW] >= (double)needed ||
           rw_fail_usage(error, "arima: this order needs a window of at least %zu", needed);
}

/* The p-value alone says whether the model has missed a pattern, but not whether its errors are
 * small. So a model that passes keeps the confidence of its errors, and one that fails has it
 * squared, which spares forecasts that are all but exact. */
static rw_forecast update(void *state, double increment) {
    arima_state *self = state;
    rw_forecast next = rw_refitted_update(state, increment);
    const rw_arima *model = self->frame.model;
    const double tested = self->frame.fitted ? model->residual_test.p_value : NAN;
    if (self->by_p_value)
        next.confidence = isnan(tested) ? 0 : tested;
    else if (tested < TEST_LEVEL)
        next.confidence *= 1 - (1 - next.confidence) * (1 - tested / TEST_LEVEL);
    return next;
}

const rw_forecaster_type rw_arima_forecaster = {
    .kind = {"arima", "an ARIMA model, identified and refitted on a sliding window", params,
             RW_LENGTH(params)},
    .cost_ns = 250,
    .state_size = state_size,
    .start = start,
    .update = update,
    .fallbacks = rw_refitted_fallbacks,
    .stop = rw_refitted_stop,
};
