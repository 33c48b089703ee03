#include "sims/arm/problem.h"

#include "common/memory.h"
#include "replay/series/arm/empirical.h"
#include "replay/series/describe.h"
#include "sims/arm/share.h"

#include <gsl/gsl_sort_double.h>
#include <stdlib.h>
#include <string.h>

enum { SHORTEST_SERIES = 8, LANES = 4 };

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* A lane for each frequency. Those past the last hold zeros, and read on into other gains. */
typedef struct {
    lanes twice_real, norm, power, before;
} recurrence;

rw_arm_settings rw_arm_default_settings(void) {
    rw_arm_settings settings = {.process = RW_QTES,
                                .signs = RW_ARM_BOTH,
                                .atoms = 40,
                                .quanta = 4,
                                .stitches = 11,
                                .lags = 20,
                                .best = 64,
                                .refine = true};
    for (size_t t = 0; t < RW_ARM_MAX_LAGS; t++)
        settings.weights[t] = 1;
    return settings;
}

bool rw_arm_check_series(const rw_arm_settings *settings, const double *values, size_t count,
                         rw_error *error) {
    if (count < SHORTEST_SERIES)
        return rw_fail(error, "the series is too short: it has %zu values, and a fit needs %d",
                       count, SHORTEST_SERIES);
    const rw_series_summary summary = rw_summarize_series(values, count);
    const double least = summary.min, greatest = summary.max;
    if (least == greatest)
        return rw_fail(error, "the series is constant (%g), so it has no autocorrelation to fit",
                       least);
    if (!isnormal(greatest - least))
        return rw_fail(error, "the range from %g to %g is beyond double precision; rescale it",
                       least, greatest);
    if (count < 2 * settings->lags)
        return rw_fail(error,
                       "the series is too short: it has %zu values, and %zu lags need %zu; give "
                       "--lags %zu or fewer",
                       count, settings->lags, 2 * settings->lags, count / 2);
    return true;
}

static void list_shapes(rw_arm_problem *problem) {
    const rw_arm_settings *settings = &problem->settings;
    const size_t gaps = settings->stitches - 1;
    for (size_t i = 0; 2 * i <= gaps; i++) {
        const double stitch = gaps ? (double)i / (double)gaps : 0.5;
        if (settings->signs != RW_ARM_MINUS)
            problem->shapes[problem->shape_count++] = (rw_arm_shape){false, stitch};
        /* At 1/2 the distortion is symmetric, and the two signs are one process. */
        if (settings->signs == RW_ARM_MINUS || (settings->signs == RW_ARM_BOTH && 2 * i < gaps))
            problem->shapes[problem->shape_count++] = (rw_arm_shape){true, stitch};
    }
}

static size_t gain_count(const rw_arm_problem *problem) {
    return problem->shape_count * problem->settings.lags * problem->frequencies;
}

static bool allocate(rw_arm_problem *problem, const rw_arm_settings *settings, rw_error *error) {
    const size_t atoms = settings->atoms;
    problem->settings = *settings;
    problem->frequencies = atoms / 2;
    list_shapes(problem);
    if (!rw_arm_space_new(&problem->space, settings->process, atoms, settings->quanta, error) ||
        !rw_arm_model_new(&problem->model, atoms, 0, error))
        return false;
    problem->model.process = settings->process;
    problem->model.balanced = !settings->cells;
    problem->gains = rw_alloc(gain_count(problem) + LANES, sizeof(double), error);
    problem->quanta = rw_alloc(atoms * problem->frequencies, sizeof(double complex), error);
    return problem->gains && problem->quanta;
}

static bool make_histogram(rw_histogram *histogram, size_t cells, const double *sorted,
                           size_t count, rw_error *error) {
    rw_histogram_free(histogram);
    if (!cells)
        return rw_histogram_of_sample(histogram, sorted, count, error);
    if (!rw_histogram_new(histogram, cells, error))
        return false;
    rw_histogram_of_values(histogram, sorted, count);
    return true;
}

static bool describe_distribution(rw_arm_problem *problem, const double *values, size_t count,
                                  rw_error *error) {
    rw_histogram *histogram = &problem->model.histogram;
    double *sorted = rw_alloc(count, sizeof *sorted, error);
    if (!sorted)
        return false;
    gsl_sort(memcpy(sorted, values, count * sizeof *sorted), 1, count);
    const bool ok = make_histogram(histogram, problem->settings.cells, sorted, count, error);
    if (ok)
        problem->marginals = rw_arm_compare_marginals(histogram, sorted, count);
    free(sorted);
    return ok;
}

static bool describe_series(rw_arm_problem *problem, const double *values, size_t count,
                            rw_error *error) {
    double acf[RW_ARM_MAX_LAGS + 1];
    if (!rw_acf(values, count, problem->settings.lags, acf, error))
        return false;
    memcpy(problem->target, acf + 1, problem->settings.lags * sizeof *acf);
    return describe_distribution(problem, values, count, error);
}

static bool fill_tables(rw_arm_problem *problem, rw_error *error) {
    const size_t frequencies = problem->frequencies, table = problem->settings.lags * frequencies;
    rw_arm_spectrum *spectrum = rw_arm_spectrum_new(&problem->model, problem->settings.lags, error);
    if (!spectrum)
        return false;
    for (size_t s = 0; s < problem->shape_count; s++)
        memcpy(problem->gains + s * table,
               rw_arm_spectrum_shape(spectrum, problem->shapes[s], RW_ARM_PRECISE),
               table * sizeof(double));
    rw_arm_spectrum_free(spectrum);
    for (size_t slot = 0; slot < problem->space.atoms; slot++)
        for (size_t r = 0; r < frequencies; r++)
            problem->quanta[slot * frequencies + r] =
                rw_arm_atom_transform(&problem->model, problem->space.atom_at[slot], r + 1) /
                (double)problem->space.quanta;
    return true;
}

/* FFTW and libm may round differently on another host, so every rank takes rank 0's tables. */
static void share_tables(const rw_cluster *cluster, rw_arm_problem *problem) {
    rw_cluster_broadcast(cluster, problem->target, sizeof problem->target);
    rw_cluster_broadcast(cluster, problem->gains, gain_count(problem) * sizeof(double));
    rw_cluster_broadcast(cluster, problem->quanta,
                         problem->space.atoms * problem->frequencies * sizeof(double complex));
}

rw_arm_problem *rw_arm_problem_new(const rw_cluster *cluster, const rw_arm_settings *settings,
                                   const double *values, size_t count, rw_error *error) {
    rw_arm_problem *problem = rw_alloc(1, sizeof *problem, error);
    bool ok = problem && allocate(problem, settings, error);
    if (ok && cluster->rank == 0)
        ok = describe_series(problem, values, count, error) && fill_tables(problem, error);
    if (!rw_cluster_agree(cluster, ok, error) || !ok ||
        !rw_arm_share_model(cluster, &problem->model, error)) {
        rw_arm_problem_free(problem);
        return NULL;
    }
    share_tables(cluster, problem);
    return problem;
}

void rw_arm_problem_free(rw_arm_problem *problem) {
    if (!problem)
        return;
    rw_arm_space_free(&problem->space);
    rw_arm_model_free(&problem->model);
    free(problem->gains);
    free(problem->quanta);
    free(problem);
}

double rw_arm_objective(const rw_arm_problem *problem, const double *acf) {
    double sum = 0;
    for (size_t t = 0; t < problem->settings.lags; t++) {
        const double miss = acf[t] - problem->target[t];
        sum += problem->settings.weights[t] * miss * miss;
    }
    return sum;
}

/* Re[Z^t] obeys a real recurrence, which halves the work of complex powers. The order of the sums
 * is fixed by the lanes, so that wider instructions give the same bits. */
#ifdef __x86_64__
__attribute__((target_clones("avx2", "default")))
#endif
static void
correlate(const double *gains, size_t frequencies, size_t lags, recurrence *groups, double *acf) {
    for (size_t t = 0; t < lags; t++, gains += frequencies) {
        lanes sum = {0};
        for (size_t i = 0; i * LANES < frequencies; i++) {
            const lanes now = groups[i].power;
            lanes gain;
            memcpy(&gain, gains + i * LANES, sizeof gain);
            sum += gain * now;
            groups[i].power = groups[i].twice_real * now - groups[i].norm * groups[i].before;
            groups[i].before = now;
        }
        acf[t] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
}

double rw_arm_evaluate(const rw_arm_problem *problem, const uint32_t *slots, size_t shape) {
    const size_t frequencies = problem->frequencies, lags = problem->settings.lags;
    recurrence groups[RW_ARM_MAX_ATOMS / 2 / LANES];
    groups[(frequencies - 1) / LANES] = (recurrence){0};
    for (size_t r = 0; r < frequencies; r++) {
        double complex z = 0;
        for (size_t i = 0; i < problem->space.quanta; i++)
            z += problem->quanta[slots[i] * frequencies + r];
        recurrence *group = &groups[r / LANES];
        group->twice_real[r % LANES] = 2 * creal(z);
        group->norm[r % LANES] = creal(z) * creal(z) + cimag(z) * cimag(z);
        group->power[r % LANES] = creal(z);
        group->before[r % LANES] = 1;
    }
    double acf[RW_ARM_MAX_LAGS];
    correlate(problem->gains + shape * lags * frequencies, frequencies, lags, groups, acf);
    return rw_arm_objective(problem, acf);
}
