/* What every forecaster in the registry must do. */
#include "replay/forecast/conformance.h"
#include "common/random.h"
#include "replay/forecast/forecaster.h"

#include <criterion/criterion.h>
#include <float.h>
#include <string.h>

enum { COUNT = 700 };

/* Every forecaster with its defaults, and then the corners of some parameters. */
static bool nth_spec(size_t n, rw_spec *spec) {
    static const char *const corners[] = {"mean:window=1",
                                          "mean:window=7",
                                          "median:window=1",
                                          "median:window=2",
                                          "smoothing:alpha=0",
                                          "smoothing:alpha=1",
                                          "smoothing:refit=1,memory=1",
                                          "arima:p=2,d=2,q=1,window=16,refit=20",
                                          "arima:p=16,q=16,window=40",
                                          "arima:search=full,window=32,confidence=p-value",
                                          "kalman:dim=1,iterations=0",
                                          "kalman:dim=8,window=16,iterations=30",
                                          "auto:memory=1,trial=16,price=0"};
    rw_error error;
    if (n < rw_forecasters.count)
        *spec = rw_spec_default(rw_forecasters.kinds[n]);
    else if (n < rw_forecasters.count + RW_LENGTH(corners))
        cr_assert(rw_spec_parse(&rw_forecasters, corners[n - rw_forecasters.count], spec, &error));
    return n < rw_forecasters.count + RW_LENGTH(corners);
}

Test(conformance, every_forecaster_keeps_the_rules) {
    rw_checked checked;
    for (size_t n = 0; nth_spec(n, &checked.spec); n++)
        for (const rw_check *check = rw_forecaster_checks; check->rule; check++) {
            rw_error error;
            cr_expect(check->holds(&checked, &error), "%zu, %s: %s: %s", n, checked.spec.kind->name,
                      check->rule, error.message);
        }
}

/* The last of the forecasts of a constant, or of noise. */
static rw_forecast forecast(const rw_spec *spec, bool noisy) {
    rw_error error;
    rw_random random = rw_random_seed(7, 2);
    rw_forecaster *forecaster = rw_forecaster_new(spec, &error);
    rw_forecast last = rw_forecaster_forecast(forecaster);
    cr_expect(last.increment == 0 && last.confidence == 0 && last.spread == 0);
    for (size_t t = 0; t < COUNT; t++)
        last = rw_forecaster_update(forecaster, noisy ? rw_random_exponential(&random, 1) : 0.1);
    const uint64_t fallbacks = rw_forecaster_fallbacks(forecaster);
    rw_forecaster_update(forecaster, DBL_MAX);
    cr_expect(fallbacks <= COUNT && rw_forecaster_fallbacks(forecaster) == fallbacks + 1);
    rw_forecaster_free(forecaster);
    return last;
}

Test(conformance, a_constant_stream_earns_more_confidence_than_noise) {
    for (size_t n = 0; n < rw_forecasters.count; n++) {
        const rw_spec spec = rw_spec_default(rw_forecasters.kinds[n]);
        const rw_forecast steady = forecast(&spec, false), noisy = forecast(&spec, true);
        const double ratio = strcmp(spec.kind->name, "approx-median") == 0 ? M_LN2 : 1;
        cr_expect_float_eq(steady.increment, 0.1 * ratio, 1e-12, "%s", spec.kind->name);
        cr_expect_gt(steady.confidence, noisy.confidence + 0.3, "%s", spec.kind->name);
    }
}

Test(conformance, a_fresh_state_is_small) {
    for (size_t n = 0; n < rw_forecasters.count; n++) {
        const rw_spec spec = rw_spec_default(rw_forecasters.kinds[n]);
        const rw_forecaster_type *type = (const rw_forecaster_type *)spec.kind;
        cr_expect_leq(type->state_size(&spec), 4096, "%s", spec.kind->name);
        cr_expect_gt(type->cost_ns, 0);
    }
}
