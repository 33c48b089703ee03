#include "replay/scoring/tally.h"

#include <math.h>

void rw_tally_add(rw_tally *total, const rw_tally *part) {
    total->forecasts += part->forecasts;
    total->fallbacks += part->fallbacks;
    total->overestimates += part->overestimates;
    total->error += part->error;
    total->absolute += part->absolute;
    total->squared += part->squared;
    total->naive += part->naive;
    total->expected += part->expected;
    total->loss += part->loss;
    total->confidence += part->confidence;
    total->accuracy += part->accuracy;
    total->confidence_squared += part->confidence_squared;
    total->accuracy_squared += part->accuracy_squared;
    total->product += part->product;
}

static double correlation(const rw_tally *s) {
    const double n = (double)s->forecasts, rounding = 1e-9 * n;
    const double confidence = s->confidence_squared - s->confidence * s->confidence / n;
    const double accuracy = s->accuracy_squared - s->accuracy * s->accuracy / n;
    if (!(confidence > rounding && accuracy > rounding))
        return NAN;
    const double covariance = s->product - s->confidence * s->accuracy / n;
    return fmax(-1, fmin(1, covariance / sqrt(confidence * accuracy)));
}

rw_score rw_tally_score(const rw_tally *s, double ns_per_update) {
    const double n = (double)s->forecasts;
    return (rw_score){.forecasts = s->forecasts,
                      .fallbacks = s->fallbacks,
                      .loss = (double)(s->loss / n),
                      .expected_mae = (double)(s->expected / n),
                      .mae = (double)(s->absolute / n),
                      .rmse = (double)sqrtl(s->squared / n),
                      .bias = (double)(s->error / n),
                      .mase = s->naive > 0 ? (double)(s->absolute / s->naive) : NAN,
                      .overestimates = (double)s->overestimates / n,
                      .confidence = s->confidence / n,
                      .confidence_correlation = correlation(s),
                      .ns_per_update = ns_per_update};
}

double rw_mean_size(const rw_stream *stream) {
    long double sum = 0;
    for (size_t t = 0; t < stream->count; t++)
        sum += fabs(stream->increments[t]);
    return (double)(sum / stream->count);
}

long double rw_tally_mark(rw_tally *total, rw_target target, const rw_stream *stream, double size,
                          const rw_target_forecast *predictions, size_t first, size_t end) {
    /* With these weights, no bound has less loss than the true quantile. */
    const double late = rw_is_horizon(target) ? target.confidence : 1;
    const double early = rw_is_horizon(target) ? 1 - target.confidence : 1;
    rw_tally s = {.forecasts = end - first};
    for (size_t t = first; t < end; t++) {
        const rw_target_forecast *made = predictions++;
        const double actual = rw_target_actual(target, stream, t), confidence = made->confidence;
        const long double error = (long double)made->value - actual;
        const double miss = fabs(made->value - actual);
        const double accuracy = miss < size ? 1 - miss / size : miss == 0;
        s.overestimates += made->value > actual;
        s.loss += fabsl(error) * (error > 0 ? late : early);
        s.expected += fabsl((long double)made->expected - actual);
        s.error += error;
        s.absolute += fabsl(error);
        s.squared += error * error;
        s.naive += fabsl((long double)rw_target_naive(target, stream, t) - actual);
        s.confidence += confidence;
        s.accuracy += accuracy;
        s.confidence_squared += confidence * confidence;
        s.accuracy_squared += accuracy * accuracy;
        s.product += confidence * accuracy;
    }
    rw_tally_add(total, &s);
    return s.loss;
}
