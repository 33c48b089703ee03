#include "analyze/compare/noise.h"

#include "common/memory.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

/* The deviation of the logarithm of a single run's time: so much, and so much more of its unsteady
 * share. Repeated runs of five ROSS and CODES models on two ranks had median deviations of 0.03 to
 * 0.15, the highest where most was rolled back. */
#define STEADY_DEVIATION 0.07
#define UNSTEADY_DEVIATION 0.3
/* An allowance, not a measurement. */
#define DRIFT 0.02

enum { MOST_EXACT_PAIRS = 400 };

/* The greatest k for which fewer than k of the n * m pairs are in reverse order with a probability
 * of at most `tail`, where both sets come from one distribution. The numbers of orderings are the
 * coefficients of the Gaussian binomial coefficient. */
static size_t critical_pairs(size_t n, size_t m, double tail) {
    const size_t pairs = n * m;
    if (pairs > MOST_EXACT_PAIRS) {
        const double deviation = sqrt((double)pairs * (double)(n + m + 1) / 12);
        return (size_t)fmax((double)pairs / 2 + 0.5 + gsl_cdf_ugaussian_Pinv(tail) * deviation, 0);
    }
    double ways[MOST_EXACT_PAIRS + 1] = {1}, all = 1, sum = 0;
    for (size_t i = 1; i <= n; i++) {
        for (size_t u = pairs; u >= m + i; u--)
            ways[u] -= ways[u - m - i];
        for (size_t u = i; u <= pairs; u++)
            ways[u] += ways[u - i];
        all = all * (double)(m + i) / (double)i;
    }
    size_t k = 0;
    while (k < pairs && (sum += ways[k]) <= tail * all)
        k++;
    return k;
}

static bool rank_interval(double ends[2], const rw_run_times *a, const rw_run_times *b, size_t k,
                          rw_error *error) {
    const size_t pairs = a->count * b->count;
    double *ratios = rw_alloc(pairs, sizeof *ratios, error);
    if (!ratios)
        return false;
    for (size_t i = 0; i < pairs; i++)
        ratios[i] = b->seconds[i / a->count] / a->seconds[i % a->count];
    ends[0] = log(gsl_stats_select(ratios, 1, pairs, k - 1));
    ends[1] = log(gsl_stats_select(ratios, 1, pairs, pairs - k));
    free(ratios);
    return true;
}

/* Returns the mean logarithm, and adds the squared distances from it to `squares`. */
static double mean_log(const rw_run_times *runs, double *squares) {
    double mean = 0;
    for (size_t i = 0; i < runs->count; i++)
        mean += log(runs->seconds[i]) / (double)runs->count;
    for (size_t i = 0; i < runs->count; i++)
        *squares += pow(log(runs->seconds[i]) - mean, 2);
    return mean;
}

static double assumed_variance(const rw_run_times *runs, double least) {
    const double deviation = STEADY_DEVIATION + UNSTEADY_DEVIATION * fmax(runs->unsteady_share, 0);
    return fmax(deviation * deviation, least) / (double)runs->count;
}

/* Returns whether the spread was assumed. */
static bool normal_interval(double ends[2], const rw_run_times *a, const rw_run_times *b,
                            double tail) {
    const double n = (double)a->count, m = (double)b->count, freedom = n + m - 2;
    double squares = 0;
    const double before = mean_log(a, &squares), shift = mean_log(b, &squares) - before;
    const double half =
        freedom < 2 ? gsl_cdf_ugaussian_Qinv(tail) *
                          sqrt(assumed_variance(a, squares) + assumed_variance(b, squares))
                    : gsl_cdf_tdist_Qinv(tail, freedom) * sqrt(squares / freedom * (1 / n + 1 / m));
    ends[0] = shift - half;
    ends[1] = shift + half;
    return freedom < 2;
}

bool rw_time_change_of(rw_time_change *result, const rw_run_times *before,
                       const rw_run_times *after, double risk, rw_error *error) {
    const double ratio = gsl_stats_median_from_sorted_data(after->seconds, 1, after->count) /
                         gsl_stats_median_from_sorted_data(before->seconds, 1, before->count);
    const size_t k = critical_pairs(before->count, after->count, risk / 2);
    double ends[2];
    if (k > 0 && !rank_interval(ends, before, after, k, error))
        return false;
    result->assumed = k == 0 && normal_interval(ends, before, after, risk / 2);
    result->change = ratio - 1;
    result->low = fmin(exp(ends[0] - DRIFT), ratio) - 1;
    result->high = fmax(exp(ends[1] + DRIFT), ratio) - 1;
    return true;
}
