#include "replay/forecast/conformance.h"

#include "common/random.h"
#include "replay/forecast/forecaster.h"

#include <float.h>

enum { COUNT = 700 };

typedef enum {
    ZERO,
    CONSTANT,
    NOISE,
    PERIODIC,
    ALTERNATING,
    TREND,
    WALK,
    GROWTH,
    ONE_OUTLIER,
    LATE_START,
    RARE_SPIKES,
    LARGE_OFFSET,
    HUGE_NOISE,
    TINY_NOISE,
    ANY_SCALE,
    EXTREMES,
    SHAPES
} shape;

static const char *const shape_names[SHAPES] = {
    "zeros",         "a constant",         "noise",
    "a period",      "alternating signs",  "a trend",
    "a random walk", "exponential growth", "one outlier",
    "late noise",    "rare spikes",        "a large offset",
    "huge noise",    "tiny noise",         "all scales",
    "extremes"};

static double value_at(shape kind, size_t t, double previous, rw_random *random) {
    const double noise = rw_random_exponential(random, 1), sign = t % 2 ? -1 : 1;
    const double values[SHAPES] = {[CONSTANT] = 0.1,
                                   [NOISE] = noise,
                                   [PERIODIC] = t % 4 ? 0 : 9,
                                   [ALTERNATING] = sign,
                                   [TREND] = 0.1 * (double)t,
                                   [WALK] = previous + noise - 1,
                                   [GROWTH] = pow(1.5, (double)t),
                                   [ONE_OUTLIER] = t == 100 ? 1e140 : noise,
                                   [LATE_START] = t < 300 ? 2 : noise,
                                   [RARE_SPIKES] = t % 97 ? 0 : 1e6,
                                   [LARGE_OFFSET] = 1e15 + noise,
                                   [HUGE_NOISE] = 1e149 * noise,
                                   [TINY_NOISE] = 1e-310 * noise,
                                   [ANY_SCALE] =
                                       sign * pow(10, 600 * rw_random_uniform(random) - 300),
                                   [EXTREMES] = t % 3 ? sign * DBL_MAX : DBL_TRUE_MIN};
    return values[kind];
}

static void make_series(shape kind, double unit, double *series) {
    rw_random random = rw_random_seed(7, kind);
    double value = 0;
    for (size_t t = 0; t < COUNT; t++)
        series[t] = unit * (value = value_at(kind, t, value, &random));
}

static bool is_sound(const rw_forecaster *forecaster, rw_error *error) {
    const rw_forecast next = rw_forecaster_forecast(forecaster);
    if (next.spread < 0 || next.confidence < 0 || next.confidence > 1)
        return rw_fail(error, "the confidence is %g, and the spread %g", next.confidence,
                       next.spread);
    const double low = rw_forecaster_cdf(forecaster, -1), high = rw_forecaster_cdf(forecaster, 2);
    return (0 <= low && low <= high && high <= 1) ||
           rw_fail(error, "the cdf is %g at -1, and %g at 2", low, high);
}

static bool stays_sound(const rw_checked *checked, rw_error *error) {
    bool ok = true;
    for (shape kind = 0; ok && kind < SHAPES; kind++) {
        double series[COUNT];
        make_series(kind, 1, series);
        rw_forecaster *forecaster = rw_forecaster_new(&checked->spec, error);
        size_t t = 0;
        while ((ok = forecaster && is_sound(forecaster, error)) && t < COUNT)
            rw_forecaster_update(forecaster, series[t++]);
        if (!ok)
            rw_error_prefix(error, "after %zu increments of %s", t, shape_names[kind]);
        rw_forecaster_free(forecaster);
    }
    return ok;
}

/* Forecasts noise. With `beside_another`, a second instance sees a trend meanwhile. */
static bool forecast(const rw_spec *spec, double unit, bool beside_another, rw_forecast *forecasts,
                     rw_error *error) {
    double series[COUNT];
    make_series(NOISE, unit, series);
    rw_forecaster *own = rw_forecaster_new(spec, error), *other = rw_forecaster_new(spec, error);
    const bool ok = own && other;
    for (size_t t = 0; ok && t < COUNT; t++) {
        if (beside_another)
            rw_forecaster_update(other, (double)t);
        forecasts[t] = rw_forecaster_update(own, series[t]);
    }
    rw_forecaster_free(own);
    rw_forecaster_free(other);
    return ok;
}

static bool agrees_with_plain_run(const rw_spec *spec, double unit, bool beside_another,
                                  double tolerance, rw_error *error) {
    rw_forecast plain[COUNT], varied[COUNT];
    if (!forecast(spec, 1, false, plain, error) ||
        !forecast(spec, unit, beside_another, varied, error))
        return false;
    for (size_t t = 0; t < COUNT; t++) {
        const double increment = varied[t].increment / unit;
        if (fabs(plain[t].increment - increment) +
                fabs(plain[t].confidence - varied[t].confidence) >
            tolerance)
            return rw_fail(error, "forecast %zu is %g at confidence %g, and then %g at %g", t + 1,
                           plain[t].increment, plain[t].confidence, increment,
                           varied[t].confidence);
    }
    return true;
}

static bool repeats(const rw_checked *checked, rw_error *error) {
    return agrees_with_plain_run(&checked->spec, 1, true, 0, error);
}

static bool has_no_unit(const rw_checked *checked, rw_error *error) {
    return agrees_with_plain_run(&checked->spec, 0x1p-200, false, 1e-6, error);
}

static bool states_its_cost(const rw_checked *checked, rw_error *error) {
    return rw_forecaster_cost_ns(checked->spec.kind) > 0 ||
           rw_fail(error, "set cost_ns to the ns_per_update that `score` measures");
}

const rw_check rw_forecaster_checks[] = {
    {"confidence, spread and cdf stay in range", stays_sound},
    {"forecasts depend on their own stream alone", repeats},
    {"the unit of time does not matter", has_no_unit},
    {"the replay can charge for an update", states_its_cost},
    {0},
};
