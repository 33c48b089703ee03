#include "replay/series/arm/histogram.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool rw_histogram_new(rw_histogram *histogram, size_t cells, rw_error *error) {
    *histogram = (rw_histogram){.cells = cells};
    histogram->edges = rw_alloc(cells + 1, 3 * sizeof(double), error);
    if (!histogram->edges)
        return false;
    histogram->below = histogram->edges + cells + 1;
    histogram->area = histogram->below + cells + 1;
    return true;
}

void rw_histogram_free(rw_histogram *histogram) {
    free(histogram->edges);
    *histogram = (rw_histogram){0};
}

static double in_spans(const rw_histogram *histogram, double x) {
    return (x - histogram->edges[0]) / rw_histogram_span(histogram);
}

/* The last of `count` ascending bounds that is below x, or at it too; 0 where there is none. */
static inline size_t last_below(const double *bounds, size_t count, double x, bool or_at) {
    size_t first = 0;
    while (count > 1) {
        const size_t half = count / 2;
        const double bound = bounds[first + half];
        first = (or_at ? bound <= x : bound < x) ? first + half : first;
        count -= half;
    }
    return first;
}

/* Turns the mass of each cell, which is held at its upper edge in `below`, into levels. */
static void accumulate(rw_histogram *histogram) {
    double *below = histogram->below;
    below[0] = histogram->area[0] = 0;
    for (size_t i = 1; i <= histogram->cells; i++)
        below[i] += below[i - 1];
    const double total = below[histogram->cells];
    double low = 0;
    for (size_t i = 1; i <= histogram->cells; i++) {
        const double high = in_spans(histogram, histogram->edges[i]);
        below[i] /= total;
        histogram->area[i] = histogram->area[i - 1] + (below[i] - below[i - 1]) * (low + high) / 2;
        low = high;
    }
}

void rw_histogram_of_values(rw_histogram *histogram, const double *values, size_t count) {
    const size_t cells = histogram->cells;
    double least = values[0], greatest = values[0];
    for (size_t i = 1; i < count; i++) {
        least = fmin(least, values[i]);
        greatest = fmax(greatest, values[i]);
    }
    const double width = (greatest - least) / (double)cells;
    for (size_t i = 0; i < cells; i++)
        histogram->edges[i] = fmin(least + (double)i * width, greatest);
    histogram->edges[cells] = greatest;
    memset(histogram->below, 0, (cells + 1) * sizeof(double));
    for (size_t i = 0; i < count; i++)
        histogram->below[last_below(histogram->edges, cells, values[i], true) + 1]++;
    accumulate(histogram);
}

void rw_histogram_of_order_statistics(rw_histogram *histogram) {
    const size_t cells = histogram->cells;
    histogram->edges[0] = histogram->edges[1];
    histogram->edges[cells] = histogram->edges[cells - 1];
    for (size_t i = 1; i <= cells; i++)
        histogram->below[i] = i == 1 || i == cells ? 0.5 : 1;
    accumulate(histogram);
}

void rw_histogram_of_masses(rw_histogram *histogram, const double *masses) {
    memmove(histogram->below + 1, masses, histogram->cells * sizeof *masses);
    accumulate(histogram);
}

double rw_histogram_variance(const rw_histogram *histogram) {
    const double mean = histogram->area[histogram->cells];
    double variance = 0;
    for (size_t i = 0; i < histogram->cells; i++) {
        const double low = in_spans(histogram, histogram->edges[i]) - mean;
        const double high = in_spans(histogram, histogram->edges[i + 1]) - mean;
        const double mass = histogram->below[i + 1] - histogram->below[i];
        variance += mass * (low * low + low * high + high * high) / 3;
    }
    return variance;
}

double rw_histogram_mean(const rw_histogram *histogram) {
    return histogram->edges[0] + rw_histogram_span(histogram) * histogram->area[histogram->cells];
}

double rw_histogram_deviation(const rw_histogram *histogram) {
    return rw_histogram_span(histogram) * sqrt(rw_histogram_variance(histogram));
}

/* Maps x from one cell of `from` to the same cell of `to`. */
static double interpolate(const double *from, const double *to, size_t cell, double x) {
    const double share = (x - from[cell]) / (from[cell + 1] - from[cell]);
    const double y = to[cell] + share * (to[cell + 1] - to[cell]);
    return y < to[cell + 1] ? y : to[cell + 1];
}

double rw_histogram_cdf(const rw_histogram *histogram, double x, double *before) {
    const double *edges = histogram->edges;
    const size_t cells = histogram->cells, at = last_below(edges, cells + 1, x, true);
    const double level = !(x >= edges[0]) ? 0
                         : at == cells    ? 1
                                          : interpolate(edges, histogram->below, at, x);
    if (!before)
        return level;
    *before = level;
    if (at > 0 && edges[at - 1] == x)
        *before = x == edges[0] ? 0 : histogram->below[last_below(edges, at, x, false) + 1];
    return level;
}

/* Never an empty cell. */
static size_t cell_at_level(const rw_histogram *histogram, double level) {
    return last_below(histogram->below, histogram->cells, level, level < 1);
}

double rw_histogram_quantile(const rw_histogram *histogram, double level) {
    return interpolate(histogram->below, histogram->edges, cell_at_level(histogram, level), level);
}

double rw_histogram_area(const rw_histogram *histogram, double level, double *height) {
    const size_t cell = cell_at_level(histogram, level);
    const double *below = histogram->below;
    const double low = in_spans(histogram, histogram->edges[cell]);
    const double high = in_spans(histogram, histogram->edges[cell + 1]);
    *height = low + (high - low) * (level - below[cell]) / (below[cell + 1] - below[cell]);
    return histogram->area[cell] + (level - below[cell]) * (low + *height) / 2;
}
