#include "replay/series/arm/empirical.h"

#include "common/sorted.h"
#include "replay/series/describe.h"

#include <math.h>

enum { MOST_EXACT_VALUES = 256 };

static const double most_mass = 1.0 / 128, most_variance = 1e-4;

typedef struct {
    double count, deviation; /* of the whole sample */
    bool exact, whole;
    size_t cells;
    double edge;             /* the last cell's upper one */
    rw_histogram *histogram; /* NULL while the cells are only counted */
} builder;

static void add_cell(builder *self, double edge, double mass) {
    self->cells++;
    self->edge = edge;
    if (self->histogram) {
        self->histogram->edges[self->cells] = edge;
        self->histogram->below[self->cells] = mass;
    }
}

/* Both ways of sharing out the mass keep the part's mean. */
static void add_part(builder *self, const rw_series_summary *part, double mass) {
    if (part->min > self->edge)
        add_cell(self, part->min, 0);
    if (part->min == part->max) {
        add_cell(self, part->max, mass);
        return;
    }
    const double mean = fmin(fmax(part->mean, part->min), part->max);
    const double upper = mass * ((mean - part->min) / (part->max - part->min));
    add_cell(self, self->whole ? part->min : mean, mass - upper);
    if (self->whole)
        add_cell(self, part->max, 0);
    add_cell(self, part->max, upper);
}

static void add_values(builder *self, const double *sorted, size_t count) {
    const rw_series_summary part = rw_summarize_series(sorted, count);
    const double mass = (double)count / self->count, spread = part.deviation / self->deviation;
    if (part.min == part.max ||
        (!self->exact && mass <= most_mass && mass * spread * spread <= most_variance)) {
        add_part(self, &part, (double)count);
        return;
    }
    const double pivot = fmin(fmax(part.mean, nextafter(part.min, part.max)), part.max);
    const size_t lower = rw_lower_bound_real(sorted, count, pivot);
    add_values(self, sorted, lower);
    add_values(self, sorted + lower, count - lower);
}

bool rw_histogram_of_sample(rw_histogram *histogram, const double *sorted, size_t count,
                            rw_error *error) {
    builder counting = {(double)count, rw_summarize_series(sorted, count).deviation, .whole = true,
                        .edge = sorted[0]};
    size_t different = 0;
    for (size_t i = 0; i < count; i++) {
        different += i == 0 || sorted[i] != sorted[i - 1];
        counting.whole &= sorted[i] == floor(sorted[i]) && fabs(sorted[i]) < 0x1p53;
    }
    counting.exact = different <= MOST_EXACT_VALUES;
    builder filling = counting;
    add_values(&counting, sorted, count);
    if (!rw_histogram_new(histogram, counting.cells, error))
        return false;
    filling.histogram = histogram;
    histogram->edges[0] = sorted[0];
    add_values(&filling, sorted, count);
    rw_histogram_of_masses(histogram, histogram->below + 1);
    return true;
}

double rw_histogram_distance(const rw_histogram *histogram, const double *sorted, size_t count) {
    double distance = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && sorted[end] == sorted[first])
            end++;
        double before;
        const double level = rw_histogram_cdf(histogram, sorted[first], &before);
        distance = fmax(distance, fmax(fabs(before - (double)first / (double)count),
                                       fabs(level - (double)end / (double)count)));
    }
    return distance;
}
