/* The starts of the events cut the time up to the first end into slices. In a slice, event k
 * happens with probability in(k) or later with probability past(k), so the coefficient of x^m in
 * the product of all (past(k) + in(k) x) is the chance that m of them fall into it and none before.
 * An event that shares the slice with m others is first with probability 1 / (m + 1).
 *
 * Each event needs that product without its own factor. Dividing the factor out would cancel
 * digits, so the factors before it and those after it are gathered apart: nothing is subtracted. */
#include "sims/branching/probability.h"

#include <gsl/gsl_integration.h>

static double size_of(rw_interval event) {
    return event.latest - event.earliest;
}

static double in(rw_interval event, rw_interval slice) {
    return size_of(slice) / size_of(event);
}

static double past(rw_interval event, rw_interval slice) {
    return (event.latest - slice.latest) / size_of(event);
}

/* Row i of a triangle has i + 1 cells. */
static size_t row_start(size_t row) {
    return row * (row + 1) / 2;
}

size_t rw_first_scratch(size_t count) {
    return row_start(count) + 3 * count + 1;
}

/* Cell m of row i: the chance that event i, being in the slice with m of the events before it,
 * is first, over all that the events after it may do. */
static void weigh_later_events(const rw_interval *events, size_t count, rw_interval slice,
                               double *triangle) {
    for (size_t m = 0; m < count; m++)
        triangle[row_start(count - 1) + m] = 1 / (double)(m + 1);
    for (size_t i = count - 1; i > 0; i--) {
        const double inside = in(events[i], slice), later = past(events[i], slice);
        const double *below = triangle + row_start(i);
        for (size_t m = 0; m < i; m++)
            triangle[row_start(i - 1) + m] = later * below[m] + inside * below[m + 1];
    }
}

static void add_slice(const rw_interval *events, size_t count, rw_interval slice, double *first,
                      double *scratch) {
    double *earlier = scratch + row_start(count);
    weigh_later_events(events, count, slice, scratch);
    earlier[0] = 1;
    for (size_t i = 0; i < count; i++) {
        const double inside = in(events[i], slice), later = past(events[i], slice);
        double wins = 0;
        for (size_t m = 0; m <= i; m++)
            wins += earlier[m] * scratch[row_start(i) + m];
        first[i] += inside * wins;
        earlier[i + 1] = inside * earlier[i];
        for (size_t m = i; m > 0; m--)
            earlier[m] = later * earlier[m] + inside * earlier[m - 1];
        earlier[0] *= later;
    }
}

static void add_precise(const rw_interval *events, size_t count, rw_vtime first_end,
                        double *first) {
    double none_before = 1, precise = 0;
    for (size_t i = 0; i < count; i++)
        if (size_of(events[i]) > 0)
            none_before *= past(events[i], (rw_interval){first_end, first_end});
        else
            precise++;
    for (size_t i = 0; i < count; i++)
        if (size_of(events[i]) == 0)
            first[i] = none_before / precise;
}

void rw_first_probabilities(const rw_interval *events, size_t count, double *first,
                            double *scratch) {
    rw_vtime first_end = INFINITY;
    for (size_t i = 0; i < count; i++) {
        first_end = events[i].latest < first_end ? events[i].latest : first_end;
        first[i] = 0;
    }
    /* Precise events lie at the first end, so they take part in no slice. */
    for (size_t j = 0; j < count; j++) {
        const rw_interval slice = {events[j].earliest,
                                   j + 1 < count ? events[j + 1].earliest : first_end};
        if (size_of(slice) > 0)
            add_slice(events, j + 1, slice, first, scratch);
    }
    add_precise(events, count, first_end, first);
}

static bool is_uniform(const rw_branch_event *event) {
    return size_of(event->drawn_from) == 0;
}

static rw_scaled distribution_of(const rw_branch_world *world, const rw_branch_event *event) {
    static const rw_distribution uniform;
    return is_uniform(event) ? (rw_scaled){&uniform, event->when}
                             : rw_event_distribution(world, event);
}

static double whole_of(const rw_branch_world *world, const rw_branch_event *event) {
    return rw_scaled_probability(distribution_of(world, event), event->when);
}

static double share_of(const rw_branch_world *world, const rw_branch_event *event, rw_interval part,
                       double whole) {
    part.earliest = fmax(part.earliest, event->when.earliest);
    return whole > 0 ? rw_scaled_probability(distribution_of(world, event), part) / whole
                     : size_of(part) / size_of(event->when);
}

double rw_chance_within(const rw_branch_world *world, const rw_branch_event *event,
                        rw_interval part) {
    return share_of(world, event, part, whole_of(world, event));
}

static double chance_after(const rw_branch_world *world, const rw_branch_event *event, rw_vtime at,
                           double whole) {
    return size_of(event->when) > 0
               ? share_of(world, event, (rw_interval){at, event->when.latest}, whole)
               : 1;
}

/* The first time after `from` at which some event's density stops being linear. */
static rw_vtime next_break(const rw_branch_world *world, const rw_event_list *future, size_t count,
                           rw_vtime from) {
    rw_vtime next = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const rw_branch_event *event = rw_future_at(future, i);
        const rw_scaled scaled = distribution_of(world, event);
        size_t segments;
        const rw_segment *segment = rw_distribution_segments(scaled.distribution, &segments);
        for (; segments > 0; segments--, segment++) {
            const rw_vtime start =
                fmax(rw_interval_at(scaled.support, segment->from), event->when.earliest);
            const rw_vtime end = rw_interval_at(scaled.support, segment->to);
            next = fmin(next, start > from ? start : end > from ? end : INFINITY);
        }
    }
    return next;
}

/* Adds to each event `weight` times the density with which it happens at this time as the first. */
static void add_node(const rw_branch_world *world, const rw_event_list *future, size_t count,
                     rw_vtime at, double weight, double *first, double *scratch) {
    double *later = scratch, *others = scratch + count;
    const double *whole = scratch + 2 * count;
    for (size_t i = 0; i < count; i++) {
        others[i] = weight;
        weight *= later[i] = chance_after(world, rw_future_at(future, i), at, whole[i]);
    }
    double rest = 1;
    for (size_t i = count; i-- > 0;) {
        const rw_branch_event *event = rw_future_at(future, i);
        if (at > event->when.earliest && whole[i] > 0)
            first[i] +=
                others[i] * rest * rw_scaled_density(distribution_of(world, event), at) / whole[i];
        rest *= later[i];
    }
}

/* Between two breaks the integrand is a polynomial of a degree below 2 * count, which
 * Gauss-Legendre quadrature with `count` nodes integrates exactly. GSL tabulates up to 20, and
 * powers of two. */
static bool integrate_first(const rw_branch_world *world, const rw_event_list *future, size_t count,
                            rw_vtime first_end, double *first, double *scratch, rw_error *error) {
    size_t nodes = count <= 20 ? count : 32;
    while (nodes < count)
        nodes *= 2;
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(nodes);
    if (!table)
        return rw_fail(error, "out of memory for the probabilities of %zu events", count);
    for (rw_vtime from = rw_future_at(future, 0)->when.earliest; from < first_end;) {
        const rw_vtime to = fmin(next_break(world, future, count, from), first_end);
        for (size_t node = 0; node < nodes; node++) {
            double at, weight;
            gsl_integration_glfixed_point(from, to, node, &at, &weight, table);
            add_node(world, future, count, at, weight, first, scratch);
        }
        from = to;
    }
    gsl_integration_glfixed_table_free(table);
    return true;
}

bool rw_first_chances(const rw_branch_world *world, const rw_event_list *future, size_t count,
                      double *first, double *scratch, rw_error *error) {
    rw_interval *intervals = (rw_interval *)scratch;
    rw_vtime first_end = INFINITY;
    bool uniform = true;
    for (size_t i = 0; i < count; i++) {
        intervals[i] = rw_future_at(future, i)->when;
        first_end = fmin(first_end, intervals[i].latest);
        uniform &= is_uniform(rw_future_at(future, i));
    }
    if (uniform) {
        rw_first_probabilities(intervals, count, first, scratch + 2 * count);
        return true;
    }
    double none_before = 1, precise = 0, sum = 0;
    double *whole = scratch + 2 * count; /* where add_node finds it */
    for (size_t i = 0; i < count; i++) {
        whole[i] = whole_of(world, rw_future_at(future, i));
        none_before *= chance_after(world, rw_future_at(future, i), first_end, whole[i]);
        precise += size_of(intervals[i]) == 0;
    }
    for (size_t i = 0; i < count; i++)
        first[i] = size_of(intervals[i]) == 0 ? none_before / precise : 0;
    if (!integrate_first(world, future, count, first_end, first, scratch, error))
        return false;
    for (size_t i = 0; i < count; i++)
        sum += first[i];
    /* The nodes are rounded times, which matters in an interval that is tiny beside its times. */
    for (size_t i = 0; i < count; i++)
        first[i] = sum > 0 ? first[i] / sum : 1 / (double)count;
    return true;
}
