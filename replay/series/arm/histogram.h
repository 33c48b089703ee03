/* A histogram that is uniform within each cell: the marginal distribution of an ARM process.
 * A cell may be empty (a gap) or have no width (a value that repeats). */
#ifndef RW_REPLAY_SERIES_ARM_HISTOGRAM_H
#define RW_REPLAY_SERIES_ARM_HISTOGRAM_H

#include "common/error.h"

/* Areas and variances are in "spans": the first edge is 0 and the last is 1, so that neither the
 * data's offset nor its scale costs precision. */
typedef struct {
    size_t cells;
    double *edges; /* [cells + 1], never decreasing */
    double *below; /* [cells + 1]: the probability of the cells before each edge */
    double *area;  /* [cells + 1]: the integral of the quantile function up to `below`, in spans */
} rw_histogram;

bool rw_histogram_new(rw_histogram *histogram, size_t cells, rw_error *error);
void rw_histogram_free(rw_histogram *histogram);

/* Three ways to fill it; each needs a span that is finite and not 0. */

/* Cells of equal width, from the least value to the greatest. */
void rw_histogram_of_values(rw_histogram *histogram, const double *values, size_t count);

/* For a sample of `cells` - 1 values, which the caller has written in ascending order to all edges
 * but the outer two. Half of each value's probability lies to either side of it, and the end cells
 * have no width, so the mean is the sample's. */
void rw_histogram_of_order_statistics(rw_histogram *histogram);

/* Cells of probability proportional to `masses`, between the edges that the caller has written. */
void rw_histogram_of_masses(rw_histogram *histogram, const double *masses);

static inline double rw_histogram_span(const rw_histogram *histogram) {
    return histogram->edges[histogram->cells] - histogram->edges[0];
}

double rw_histogram_variance(const rw_histogram *histogram);

/* In the data's units. */
double rw_histogram_mean(const rw_histogram *histogram);
double rw_histogram_deviation(const rw_histogram *histogram);

/* P(X <= x). `before`, unless NULL, gets P(X < x). */
double rw_histogram_cdf(const rw_histogram *histogram, double x, double *before);

/* The inverse of the cdf (eq. 5 of Melamed and Singh), at a level in [0, 1]. */
double rw_histogram_quantile(const rw_histogram *histogram, double level);

/* The integral of the quantile function from 0 to `level`, and its `height` there; in spans. */
double rw_histogram_area(const rw_histogram *histogram, double level, double *height);

#endif
