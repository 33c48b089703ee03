#include "replay/series/describe.h"

#include "common/memory.h"
#include "replay/series/numerics.h"
#include "replay/series/recursions.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Up to about here, summing products is quicker than planning and running two transforms. */
enum { MOST_DIRECT_LAGS = 32 };

/* A power of two that brings the values near 1, where their squares neither overflow nor vanish. */
static double unit_of(const rw_series_summary *summary) {
    return ldexp(1, ilogb(fmax(fmax(-summary->min, summary->max), DBL_MIN)));
}

rw_series_summary rw_summarize_series(const double *values, size_t count) {
    if (!count)
        return (rw_series_summary){0};
    rw_series_summary summary = {values[0], 0, values[0], values[0]};
    for (size_t t = 1; t < count; t++) {
        summary.min = values[t] < summary.min ? values[t] : summary.min;
        summary.max = values[t] > summary.max ? values[t] : summary.max;
    }
    if (summary.min == summary.max)
        return summary;
    const double unit = unit_of(&summary), shrink = 1 / unit, origin = values[0] * shrink;
    double sum = 0, squares = 0;
    for (size_t t = 0; t < count; t++)
        sum += values[t] * shrink - origin;
    const double mean = origin + sum / (double)count;
    for (size_t t = 0; t < count; t++)
        squares += (values[t] * shrink - mean) * (values[t] * shrink - mean);
    summary.mean = mean * unit;
    summary.deviation = sqrt(squares / (double)count) * unit;
    return summary;
}

rw_series_summary rw_standardize(const double *values, size_t count, double *standard) {
    const rw_series_summary summary = rw_summarize_series(values, count);
    const double shrink = 1 / unit_of(&summary), mean = summary.mean * shrink;
    const double gain = summary.deviation > 0 ? 1 / (summary.deviation * shrink) : 0;
    for (size_t t = 0; t < count; t++)
        standard[t] = (values[t] * shrink - mean) * gain;
    return summary;
}

static bool acf_directly(const double *values, size_t count, size_t lags, double *acf,
                         rw_error *error) {
    double *standard = rw_alloc(count, sizeof *standard, error);
    if (!standard)
        return false;
    rw_standardize(values, count, standard);
    rw_lag_products(standard, count, lags, acf);
    free(standard);
    return true;
}

static bool acf_by_transform(const double *values, size_t count, size_t lags, double *acf,
                             rw_error *error) {
    /* The padding keeps the end of the series from wrapping round to its start. */
    size_t length = 1;
    while (length < count + lags)
        length *= 2;
    rw_fft fft;
    if (!rw_fft_start(&fft, length, error))
        return false;
    rw_standardize(values, count, fft.signal);
    rw_fft_forward(&fft);
    for (size_t k = 0; k <= length / 2; k++) {
        double *z = fft.spectrum[k];
        z[0] = z[0] * z[0] + z[1] * z[1];
        z[1] = 0;
    }
    rw_fft_backward(&fft);
    memcpy(acf, fft.signal, (lags + 1) * sizeof *acf);
    rw_fft_free(&fft);
    return true;
}

bool rw_acf(const double *values, size_t count, size_t lags, double *acf, rw_error *error) {
    memset(acf, 0, (lags + 1) * sizeof *acf);
    if (lags >= count)
        lags = count ? count - 1 : 0;
    if (!(lags <= MOST_DIRECT_LAGS ? acf_directly : acf_by_transform)(values, count, lags, acf,
                                                                      error))
        return false;
    for (size_t lag = 1; lag <= lags && acf[0] > 0; lag++)
        acf[lag] /= acf[0];
    acf[0] = 1;
    return true;
}

bool rw_pacf(const double *acf, size_t lags, double *pacf, rw_error *error) {
    double *phi = rw_alloc(lags, sizeof *phi, error);
    if (!phi)
        return false;
    pacf[0] = 1;
    rw_durbin_levinson(acf, lags, phi, pacf + 1);
    free(phi);
    return true;
}

double rw_acf_bound(size_t count) {
    return 1.96 / sqrt((double)count);
}

rw_ljung_box rw_ljung_box_test(const double *acf, size_t lags, size_t count, size_t fitted) {
    if (lags <= fitted || lags >= count)
        return (rw_ljung_box){NAN, NAN, lags, 0};
    double sum = 0;
    for (size_t lag = 1; lag <= lags; lag++)
        sum += acf[lag] * acf[lag] / (double)(count - lag);
    const double statistic = (double)count * ((double)count + 2) * sum;
    rw_gsl_start();
    return (rw_ljung_box){statistic, gsl_cdf_chisq_Q(statistic, (double)(lags - fitted)), lags,
                          lags - fitted};
}

static void fill_bands(rw_periodogram *periodogram, const rw_fft *fft) {
    const size_t frequencies = fft->length / 2;
    const double length = (double)fft->length;
    double strongest = 0;
    for (size_t band = 0; band < periodogram->count; band++) {
        const size_t first = 1 + band * frequencies / periodogram->count;
        const size_t last = (band + 1) * frequencies / periodogram->count;
        double sum = 0;
        for (size_t k = first; k <= last; k++) {
            const double *z = fft->spectrum[k];
            const double power = (z[0] * z[0] + z[1] * z[1]) / length;
            const double share = (2 * k == fft->length ? 1 : 2) * power / length;
            sum += power;
            /* Of harmonics that differ by rounding alone, the lowest names the period. */
            if (share > strongest * (1 + 1e-9)) {
                periodogram->peak_share = strongest = share;
                periodogram->peak_frequency = (double)k / length;
            }
        }
        periodogram->bands[band] = (rw_spectrum_band){(double)(first + last) / 2 / length,
                                                      sum / (double)(last - first + 1)};
    }
}

bool rw_periodogram_make(rw_periodogram *periodogram, const double *values, size_t count,
                         size_t max_bands, rw_error *error) {
    *periodogram = (rw_periodogram){NULL, count / 2 < max_bands ? count / 2 : max_bands, NAN, NAN};
    if (!periodogram->count)
        return true;
    rw_fft fft;
    if (!rw_fft_start(&fft, count, error))
        return false;
    periodogram->bands = rw_alloc(periodogram->count, sizeof *periodogram->bands, error);
    if (periodogram->bands) {
        rw_standardize(values, count, fft.signal);
        rw_fft_forward(&fft);
        fill_bands(periodogram, &fft);
    }
    rw_fft_free(&fft);
    return periodogram->bands != NULL;
}

void rw_count_in_bins(const double *values, size_t count, double low, double high, uint64_t *counts,
                      size_t bins) {
    memset(counts, 0, bins * sizeof *counts);
    const double half_width = high / 2 - low / 2;
    for (size_t t = 0; t < count; t++) {
        const double position = (values[t] / 2 - low / 2) / half_width * (double)bins;
        counts[position >= (double)bins ? bins - 1 : position > 0 ? (size_t)position : 0]++;
    }
}
