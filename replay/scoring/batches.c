#include "replay/scoring/batches.h"

#include "replay/series/numerics.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { FEWEST_PERIODS = 5 };

static const double risk = 0.05;

void rw_batches_add(rw_batches *total, const rw_batches *part) {
    for (size_t b = 0; b < RW_MAX_BATCHES; b++) {
        total->loss[b] += part->loss[b];
        total->forecasts[b] += part->forecasts[b];
    }
}

/* With the cube root, batches grow faster in length than in number. */
static size_t batches_for(uint64_t forecasts) {
    size_t count = 1;
    while (count < RW_MAX_BATCHES && (count + 1) * (count + 1) * (count + 1) <= forecasts)
        count++;
    return count;
}

size_t rw_batch_count(uint64_t total, uint64_t longest) {
    return batches_for(batches_for(longest) >= FEWEST_PERIODS ? longest : total);
}

/* Multiples of the golden ratio spread the streams that have few parts evenly over the batches. */
rw_batching rw_batching_of(size_t stream, size_t forecasts, size_t batches) {
    const size_t parts = batches_for(forecasts);
    return (rw_batching){forecasts, 2 * parts >= batches ? batches : parts, batches,
                         fmod((double)stream * 0.6180339887498949, 1)};
}

size_t rw_batch_at(const rw_batching *batching, size_t n, size_t *end) {
    const size_t parts = batching->parts, part = n * parts / batching->forecasts;
    *end = ((part + 1) * batching->forecasts + parts - 1) / parts;
    return (size_t)(((double)part + batching->shift) * (double)batching->batches / (double)parts);
}

typedef struct {
    double mean, error, degrees;
} estimate;

static estimate jackknife(const rw_batches *batches) {
    long double loss = 0, squares = 0;
    uint64_t forecasts = 0;
    double count = 0;
    for (size_t b = 0; b < RW_MAX_BATCHES; b++) {
        loss += batches->loss[b];
        forecasts += batches->forecasts[b];
        count += batches->forecasts[b] > 0;
    }
    const long double mean = loss / forecasts;
    if (count < 2)
        return (estimate){(double)mean, NAN, 1};
    for (size_t b = 0; b < RW_MAX_BATCHES; b++) {
        const long double without = (loss - batches->loss[b]) / (forecasts - batches->forecasts[b]);
        squares += (without - mean) * (without - mean);
    }
    rw_gsl_start();
    return (estimate){(double)mean, (double)sqrtl(squares * (count - 1) / count), count - 1};
}

rw_interval rw_loss_interval(const rw_batches *batches) {
    const estimate loss = jackknife(batches);
    const double share = loss.error == 0 ? 0 : loss.error / loss.mean;
    const double factor = exp(gsl_cdf_tdist_Qinv(risk / 2, loss.degrees) * share);
    return (rw_interval){loss.mean, loss.mean / factor, loss.mean * factor, NAN};
}

rw_interval rw_loss_difference(const rw_batches *first, const rw_batches *second,
                               size_t comparisons) {
    rw_batches paired = *first;
    for (size_t b = 0; b < RW_MAX_BATCHES; b++)
        paired.loss[b] -= second->loss[b];
    const estimate gap = jackknife(&paired);
    if (!isfinite(gap.error))
        return (rw_interval){gap.mean, NAN, NAN, NAN};
    const double sides = 2 * (double)comparisons;
    const double margin = gsl_cdf_tdist_Qinv(risk / sides, gap.degrees) * gap.error;
    const double t = gap.mean == 0 ? 0 : fmin(fabs(gap.mean) / gap.error, 1e100);
    return (rw_interval){gap.mean, gap.mean - margin, gap.mean + margin,
                         fmin(1, sides * gsl_cdf_tdist_Q(t, gap.degrees))};
}
