#include "replay/series/arm/spectrum.h"

#include "common/memory.h"
#include "replay/series/arm/distortion.h"
#include "replay/series/numerics.h"

#include <stdlib.h>
#include <string.h>

struct rw_arm_spectrum {
    const rw_arm_model *model;
    size_t atoms, frequencies, lags;
    double variance;
    rw_fft fft;
    rw_fft grids[2]; /* TES, by precision: the fine slices on which the distortion is transformed */
    double *gains, *gain_slopes;                 /* [lags][frequencies] */
    double *mean_slopes;                         /* [slices] */
    double complex *coefficients, *slopes;       /* [terms]: the distortion's transform */
    double complex *phases, *transform, *powers; /* [frequencies] */
};

static size_t series_terms(const rw_arm_model *model, rw_arm_precision precision) {
    if (model->process == RW_QTES)
        return model->atoms / 2;
    const bool precise = precision == RW_ARM_PRECISE;
    const size_t period = 2 * model->atoms, least = precise ? 4000 : 100;
    return period * (least / period + (precise ? 16 : 1));
}

static double complex turn(size_t parts, size_t of) {
    return cexp(-2 * M_PI * I * (double)(parts % of) / (double)of);
}

/* A TES atom's middle is at (2 atom + 1 - K) / 2K. */
double complex rw_arm_atom_transform(const rw_arm_model *model, size_t atom, size_t frequency) {
    if (model->process == RW_QTES)
        return turn(atom * frequency, model->atoms);
    return turn((2 * atom + 1 + model->atoms) * frequency, 2 * model->atoms);
}

/* Enough slices that aliasing is below the error of cutting the series. */
static size_t grid_slices(const rw_arm_model *model, rw_arm_precision precision) {
    size_t slices = 2;
    while (slices < 4 * series_terms(model, precision))
        slices *= 2;
    return slices;
}

static bool allocate(rw_arm_spectrum *spectrum, rw_error *error) {
    const size_t frequencies = spectrum->frequencies, table = spectrum->lags * frequencies;
    const size_t terms = series_terms(spectrum->model, RW_ARM_PRECISE);
    const bool quantised = spectrum->model->process == RW_QTES;
    for (rw_arm_precision each = 0; !quantised && each < RW_LENGTH(spectrum->grids); each++)
        if (!rw_fft_start(&spectrum->grids[each], grid_slices(spectrum->model, each), error))
            return false;
    const size_t slices = quantised ? spectrum->atoms : spectrum->grids[RW_ARM_PRECISE].length;
    spectrum->gains = rw_alloc(2 * table + slices, sizeof(double), error);
    spectrum->phases = rw_alloc(3 * frequencies + 2 * terms, sizeof(double complex), error);
    if (!spectrum->gains || !spectrum->phases)
        return false;
    spectrum->gain_slopes = spectrum->gains + table;
    spectrum->mean_slopes = spectrum->gain_slopes + table;
    spectrum->transform = spectrum->phases + frequencies;
    spectrum->powers = spectrum->transform + frequencies;
    spectrum->coefficients = spectrum->powers + frequencies;
    spectrum->slopes = spectrum->coefficients + terms;
    return rw_fft_start(&spectrum->fft, spectrum->atoms, error);
}

rw_arm_spectrum *rw_arm_spectrum_new(const rw_arm_model *model, size_t lags, rw_error *error) {
    rw_arm_spectrum *spectrum = rw_alloc(1, sizeof *spectrum, error);
    if (!spectrum)
        return NULL;
    *spectrum = (rw_arm_spectrum){.model = model,
                                  .atoms = model->atoms,
                                  .frequencies = model->atoms / 2,
                                  .lags = lags,
                                  .variance = rw_histogram_variance(&model->histogram)};
    if (!allocate(spectrum, error)) {
        rw_arm_spectrum_free(spectrum);
        return NULL;
    }
    for (size_t r = 0; r < spectrum->frequencies; r++)
        spectrum->phases[r] = rw_arm_atom_transform(model, 0, r + 1);
    return spectrum;
}

void rw_arm_spectrum_free(rw_arm_spectrum *spectrum) {
    if (!spectrum)
        return;
    rw_fft_free(&spectrum->fft);
    rw_fft_free(&spectrum->grids[RW_ARM_PRECISE]);
    rw_fft_free(&spectrum->grids[RW_ARM_ROUGH]);
    free(spectrum->gains);
    free(spectrum->phases);
    free(spectrum);
}

static double complex bin(const rw_fft *fft, size_t frequency) {
    return fft->spectrum[frequency][0] + I * fft->spectrum[frequency][1];
}

/* The transform of the means that the FFT holds for the slices, each taken at its middle. TES needs
 * that of the distortion itself, so it undoes what taking means does to each frequency. */
static void transform_slices(rw_fft *fft, bool quantised, size_t terms,
                             double complex *coefficients) {
    rw_fft_forward(fft);
    const double complex step = turn(1, 2 * fft->length);
    const double slices = (double)fft->length;
    double complex shift = 1;
    for (size_t v = 1; v <= terms; v++) {
        shift *= step;
        const double sharpening = quantised ? 1 : M_PI * (double)v / slices / -cimag(shift);
        coefficients[v - 1] = bin(fft, v) * shift * (sharpening / slices);
    }
}

static void transform_distortion(rw_arm_spectrum *spectrum, double stitch,
                                 rw_arm_precision precision) {
    const rw_arm_model *model = spectrum->model;
    const bool quantised = model->process == RW_QTES;
    const size_t terms = series_terms(model, precision);
    rw_fft *fft = quantised ? &spectrum->fft : &spectrum->grids[precision];
    rw_distortion_means(&model->histogram, stitch, fft->length, fft->signal, spectrum->mean_slopes);
    transform_slices(fft, quantised, terms, spectrum->coefficients);
    memcpy(fft->signal, spectrum->mean_slopes, fft->length * sizeof(double));
    transform_slices(fft, quantised, terms, spectrum->slopes);
}

/* The real factor by which the TES innovation's transform at v differs from Z, or from its
 * conjugate, at the frequency that v folds to. */
static double damping(size_t v, size_t atoms) {
    const double angle = M_PI * (double)v / (double)atoms;
    const size_t periods = v / atoms + (v % atoms > atoms / 2);
    return (atoms % 2 == 0 && periods % 2 ? -1 : 1) * sin(angle) / angle;
}

static void add_term(rw_arm_spectrum *spectrum, size_t v, bool minus) {
    const size_t atoms = spectrum->atoms, rest = v % atoms;
    if (rest == 0)
        return;
    const bool quantised = spectrum->model->process == RW_QTES;
    const double factor = quantised ? 1 : damping(v, atoms);
    const double complex g = spectrum->coefficients[v - 1], slope = spectrum->slopes[v - 1];
    /* Re[g g'], where g' is the conjugate but at the odd lags of a minus process. */
    const double complex partner[2] = {minus ? g : conj(g), conj(g)};
    const double power[2] = {creal(g * partner[0]), creal(g * partner[1])};
    const double power_slope[2] = {2 * creal(slope * partner[0]), 2 * creal(slope * partner[1])};
    double weight = (quantised && 2 * v == atoms ? 1 : 2) / spectrum->variance;
    size_t at = (rest > atoms / 2 ? atoms - rest : rest) - 1;
    for (size_t t = 0; t < spectrum->lags && fabs(weight) > 1e-16; t++) {
        weight *= factor;
        spectrum->gains[at] += weight * power[t % 2];
        spectrum->gain_slopes[at] += weight * power_slope[t % 2];
        at += spectrum->frequencies;
    }
}

const double *rw_arm_spectrum_shape(rw_arm_spectrum *spectrum, rw_arm_shape shape,
                                    rw_arm_precision precision) {
    const size_t terms = series_terms(spectrum->model, precision);
    transform_distortion(spectrum, shape.stitch, precision);
    memset(spectrum->gains, 0, 2 * spectrum->lags * spectrum->frequencies * sizeof(double));
    for (size_t v = 1; v <= terms; v++)
        add_term(spectrum, v, shape.minus);
    return spectrum->gains;
}

static void transform_innovation(rw_arm_spectrum *spectrum, const double *innovation) {
    memcpy(spectrum->fft.signal, innovation, spectrum->atoms * sizeof *innovation);
    rw_fft_forward(&spectrum->fft);
    for (size_t r = 0; r < spectrum->frequencies; r++) {
        spectrum->transform[r] = bin(&spectrum->fft, r + 1) * spectrum->phases[r];
        spectrum->powers[r] = 1;
    }
}

/* Raises the powers by one, and sums their real parts by `gains`. */
static double next_lag(rw_arm_spectrum *spectrum, const double *gains) {
    double sum = 0;
    for (size_t r = 0; r < spectrum->frequencies; r++)
        sum += gains[r] * creal(spectrum->powers[r] *= spectrum->transform[r]);
    return sum;
}

void rw_arm_spectrum_acf(rw_arm_spectrum *spectrum, const double *innovation, double *acf) {
    transform_innovation(spectrum, innovation);
    for (size_t t = 0; t < spectrum->lags; t++)
        acf[t] = next_lag(spectrum, spectrum->gains + t * spectrum->frequencies);
}

/* Leaves in the FFT's signal the derivatives by each atom of the lag after the current powers. */
static void differentiate_lag(rw_arm_spectrum *spectrum, const double *gains, double lag) {
    double(*bins)[2] = spectrum->fft.spectrum;
    bins[0][0] = bins[0][1] = 0;
    for (size_t r = 0; r < spectrum->frequencies; r++) {
        /* The inverse transform counts each frequency twice, but for K/2. */
        const double share = 2 * (r + 1) == spectrum->atoms ? 1 : 0.5;
        const double complex z = share * lag * gains[r] * spectrum->powers[r] * spectrum->phases[r];
        bins[r + 1][0] = creal(z);
        bins[r + 1][1] = -cimag(z);
    }
    rw_fft_backward(&spectrum->fft);
}

void rw_arm_spectrum_jacobian(rw_arm_spectrum *spectrum, const double *innovation,
                              double *jacobian) {
    const size_t lags = spectrum->lags;
    transform_innovation(spectrum, innovation);
    for (size_t t = 0; t < lags; t++) {
        const size_t row = t * spectrum->frequencies;
        differentiate_lag(spectrum, spectrum->gains + row, (double)(t + 1));
        for (size_t k = 0; k < spectrum->atoms; k++)
            jacobian[k * lags + t] = spectrum->fft.signal[k];
        jacobian[spectrum->atoms * lags + t] = next_lag(spectrum, spectrum->gain_slopes + row);
    }
}
