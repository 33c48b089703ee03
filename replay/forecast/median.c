/* median: of a sliding window, with confidence from the interquartile range (Ferscha and Richter
 * 1997, section 3.1.2). The window is kept sorted, which also gives its whole distribution. */
#include "replay/forecast/confidence.h"
#include "replay/forecast/sorted.h"

#define NORMAL_IQR 1.3489795003921634 /* in standard deviations */

enum { WINDOW };

static const rw_param params[] = {
    [WINDOW] = {"window", RW_PARAM_INTEGER, 64, 1, 1 << 16, .help = "increments in the window",
                .tune_min = 8, .tune_max = 512},
};

static size_t state_size(const rw_spec *spec) {
    (void)spec;
    return sizeof(rw_sorted);
}

static bool start(void *state, const rw_spec *spec, rw_error *error) {
    (void)error;
    ((rw_sorted *)state)->history.window = (uint32_t)spec->value[WINDOW];
    return true;
}

/* Interpolated between neighbours. */
static inline double quartile(const double *sorted, size_t count, size_t which) {
    const size_t quarters = (count - 1) * which;
    const double low = sorted[quarters / 4], high = sorted[(quarters + 3) / 4];
    return low + (high - low) * (0.25 * (int)(quarters % 4));
}

static rw_forecast update(void *state, double increment) {
    rw_sorted *window = state;
    rw_sorted_push(window, increment);
    const size_t count = window->history.count;
    if (count <= 1)
        return (rw_forecast){count ? increment : NAN, 0, fabs(increment)};
    const double median = quartile(window->values, count, 2);
    const double range = quartile(window->values, count, 3) - quartile(window->values, count, 1);
    const double spread = range * (1 / NORMAL_IQR);
    return (rw_forecast){median, rw_confidence(spread, median), spread};
}

static double cdf(const void *state, double x) {
    return rw_sorted_cdf(state, x);
}

static void stop(void *state) {
    rw_sorted_free(state);
}

const rw_forecaster_type rw_median_forecaster = {
    .kind = {"median", "the median of a sliding window", params, RW_LENGTH(params)},
    .cost_ns = 26,
    .state_size = state_size,
    .start = start,
    .update = update,
    .cdf = cdf,
    .stop = stop,
};
