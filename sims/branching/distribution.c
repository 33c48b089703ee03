#include "sims/branching/distribution.h"

#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double probability_until(const rw_segment *segment, double fraction) {
    const double into = fmin(fmax(fraction, segment->from), segment->to) - segment->from;
    return segment->before + into * (segment->density + segment->slope * into / 2);
}

static void add_segment(rw_distribution *distribution, double from, double to, double at_from,
                        double at_to) {
    if (to <= from || at_from + at_to == 0)
        return;
    rw_segment *added = &distribution->segments[distribution->count++];
    const double before = distribution->count > 1 ? probability_until(added - 1, 1) : 0;
    *added = (rw_segment){from, to, at_from, (at_to - at_from) / (to - from), before};
}

void rw_distribution_triangular(rw_distribution *distribution, double mode) {
    distribution->count = 0;
    /* A side narrower than the rounding error would have an infinite slope. */
    mode = (1 + mode) - 1;
    add_segment(distribution, 0, mode, 0, 2);
    add_segment(distribution, mode, 1, 2, 0);
}

void rw_distribution_histogram(rw_distribution *distribution, const double *weights, size_t cells) {
    double sum = 0;
    for (size_t i = 0; i < cells; i++)
        sum += weights[i];
    distribution->count = 0;
    for (size_t i = 0; i < cells; i++) {
        const double density = weights[i] / sum * (double)cells;
        add_segment(distribution, (double)i / (double)cells, (double)(i + 1) / (double)cells,
                    density, density);
    }
}

static bool parse_triangular(rw_distribution *distribution, char *text, const rw_interval *interval,
                             rw_error *error) {
    const size_t length = text ? strlen(text) : 0;
    double mode = text ? NAN : 0.5, given;
    if (length > 0 && text[length - 1] == '%') {
        text[length - 1] = '\0';
        mode = rw_parse_real(text, &given) ? given / 100 : NAN;
    } else if (text && interval && rw_parse_real(text, &given))
        mode = given == interval->earliest
                   ? 0
                   : (given - interval->earliest) / (interval->latest - interval->earliest);
    if (!(mode >= 0 && mode <= 1))
        return rw_fail_usage(error,
                             "give the mode as %sa percentage of the interval, such as "
                             "triangular=25%%",
                             interval ? "a time from E to L, or as " : "");
    rw_distribution_triangular(distribution, mode);
    return true;
}

static bool parse_histogram(rw_distribution *distribution, char *text, rw_error *error) {
    double weights[RW_MAX_HISTOGRAM_CELLS], sum = 0;
    size_t cells = 0;
    bool ok = true;
    for (const char *cell; ok && (cell = strsep(&text, "/")); cells++) {
        ok = cells < RW_MAX_HISTOGRAM_CELLS && rw_parse_real(cell, &weights[cells]) &&
             weights[cells] >= 0;
        sum += ok ? weights[cells] : 0;
    }
    if (!ok || !(sum > 0 && isfinite(sum)))
        return rw_fail_usage(error,
                             "give 1 to %d weights, none negative and not all 0, such as "
                             "histogram=1/3/2",
                             RW_MAX_HISTOGRAM_CELLS);
    rw_distribution_histogram(distribution, weights, cells);
    return true;
}

bool rw_distribution_parse(rw_distribution *distribution, const char *text,
                           const rw_interval *interval, rw_error *error) {
    char *copy = rw_strdup(text, error), *value = copy;
    if (!copy)
        return false;
    const char *name = strsep(&value, "=");
    bool ok = true;
    if (strcmp(name, "triangular") == 0)
        ok = parse_triangular(distribution, value, interval, error);
    else if (strcmp(name, "histogram") == 0)
        ok = parse_histogram(distribution, value, error);
    else if (strcmp(name, "uniform") == 0 && !value)
        distribution->count = 0;
    else
        ok = rw_fail_usage(error, "a distribution is uniform, triangular[=MODE] or "
                                  "histogram=W/W/...");
    free(copy);
    return ok;
}

const rw_segment *rw_distribution_segments(const rw_distribution *distribution, size_t *count) {
    static const rw_segment uniform = {.to = 1, .density = 1};
    *count = distribution->count ? distribution->count : 1;
    return distribution->count ? distribution->segments : &uniform;
}

static double size_of(rw_scaled scaled) {
    return scaled.support.latest - scaled.support.earliest;
}

static double fraction_of(rw_scaled scaled, rw_vtime at) {
    return (at - scaled.support.earliest) / size_of(scaled);
}

/* The last segment that begins by this fraction, or else the first. */
static const rw_segment *segment_at(rw_scaled scaled, double fraction) {
    size_t count;
    const rw_segment *segments = rw_distribution_segments(scaled.distribution, &count);
    while (count > 1 && segments[count - 1].from > fraction)
        count--;
    return &segments[count - 1];
}

double rw_scaled_density(rw_scaled scaled, rw_vtime at) {
    const double fraction = fraction_of(scaled, at);
    const rw_segment *segment = segment_at(scaled, fraction);
    if (fraction < segment->from || fraction > segment->to)
        return 0;
    return fmax(segment->density + segment->slope * (fraction - segment->from), 0) /
           size_of(scaled);
}

/* Segment by segment, so that a small probability is not the difference of two large ones. */
double rw_scaled_probability(rw_scaled scaled, rw_interval part) {
    size_t count;
    const rw_segment *segments = rw_distribution_segments(scaled.distribution, &count);
    double sum = 0;
    for (const rw_segment *segment = segments; segment < segments + count; segment++) {
        const rw_vtime from = fmax(part.earliest, rw_interval_at(scaled.support, segment->from));
        const rw_vtime to = fmin(part.latest, rw_interval_at(scaled.support, segment->to));
        const double middle = (fraction_of(scaled, from) + fraction_of(scaled, to)) / 2;
        if (to > from)
            sum += (to - from) / size_of(scaled) *
                   fmax(segment->density + segment->slope * (middle - segment->from), 0);
    }
    return sum;
}

rw_vtime rw_scaled_quantile(rw_scaled scaled, double probability) {
    size_t count;
    const rw_segment *segments = rw_distribution_segments(scaled.distribution, &count);
    while (count > 1 && segments[count - 1].before >= probability)
        count--;
    const rw_segment *segment = &segments[count - 1];
    const double left = probability - segment->before, start = segment->density;
    const double reached = sqrt(fmax(start * start + 2 * segment->slope * left, 0));
    const double into = left > 0 ? 2 * left / (start + reached) : 0;
    return rw_interval_at(scaled.support, fmin(segment->from + into, segment->to));
}
