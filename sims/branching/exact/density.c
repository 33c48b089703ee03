/* A piece's polynomial is written in coordinates that run from -1 to 1 across the piece's zone, so
 * that neither large times nor narrow pieces cancel digits. */
#include "sims/branching/exact/density.h"

#include "common/memory.h"
#include "common/random.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* In units of work, rounded from profiles of the model `orders`. */
enum { PIECE_COST = 250, TERM_COST = 5, ZONE_COST = 3 };

static bool too_large(const rw_density *density, rw_error *error, int limit, const char *what) {
    return rw_fail_exact(density->work, error, "a joint density holds at most %d %s", limit, what);
}

static size_t cells_of(const rw_density *density) {
    return (size_t)(density->variables + 1) * (density->variables + 1);
}

static void load_zone(const rw_density *density, size_t piece, rw_zone *zone) {
    zone->size = density->variables + 1;
    memcpy(zone->bounds, density->zones + piece * cells_of(density),
           cells_of(density) * sizeof(double));
}

/* The polynomial of the piece on this zone, which is 0 where the piece is new. */
static rw_polynomial *piece_on(rw_density *density, const rw_zone *zone, rw_error *error) {
    assert(zone->size == density->variables + 1);
    const size_t at = rw_zone_find(zone, density->zones, density->count), cells = cells_of(density);
    if (at < density->count)
        return &density->polynomials[at];
    if (at == RW_MAX_PIECES) {
        too_large(density, error, RW_MAX_PIECES, "pieces");
        return NULL;
    }
    if (!RW_RESERVE(density->zones, density->zone_capacity, (at + 1) * cells, error) ||
        !RW_RESERVE(density->polynomials, density->polynomial_capacity, at + 1, error))
        return NULL;
    memcpy(density->zones + at * cells, zone->bounds, cells * sizeof(double));
    density->polynomials[density->count++] = (rw_polynomial){0};
    return &density->polynomials[at];
}

static bool add_piece(rw_density *density, const rw_zone *zone, const rw_polynomial *polynomial,
                      double factor, rw_error *error) {
    rw_polynomial *sum = piece_on(density, zone, error);
    return sum && rw_work_add(density->work, PIECE_COST + ZONE_COST * density->count, error) &&
           rw_polynomial_add(sum, polynomial, factor, 0, error) &&
           (sum->count <= RW_MAX_TERMS ||
            too_large(density, error, RW_MAX_TERMS, "terms in a polynomial"));
}

bool rw_density_constant(rw_density *made, double value, rw_work *work, rw_error *error) {
    *made = (rw_density){.work = work};
    rw_polynomial *piece = piece_on(made, &(rw_zone){.size = 1}, error);
    return piece && rw_polynomial_add_constant(piece, value, error);
}

bool rw_density_add(rw_density *sum, const rw_density *added, double factor, rw_error *error) {
    assert(sum->count == 0 || sum->variables == added->variables);
    sum->variables = added->variables;
    sum->work = added->work;
    for (size_t i = 0; i < added->count; i++) {
        rw_zone zone;
        load_zone(added, i, &zone);
        if (!add_piece(sum, &zone, &added->polynomials[i], factor, error))
            return false;
    }
    return true;
}

void rw_density_scale(rw_density *density, double factor) {
    for (size_t i = 0; i < density->count; i++)
        for (size_t t = 0; t < density->polynomials[i].count; t++)
            density->polynomials[i].terms[t].coefficient *= factor;
}

static double half_width(rw_interval range) {
    return (range.latest - range.earliest) / 2;
}

/* The coordinate across `frame` of the time `variable` + `offset`. */
static rw_linear coordinate(const rw_zone *zone, uint32_t variable, rw_vtime offset,
                            rw_interval frame) {
    const rw_interval range = rw_zone_range(zone, variable);
    const double slope = half_width(range) / half_width(frame);
    const double start = (range.earliest - frame.earliest + offset) / half_width(frame) - 1;
    return (rw_linear){start + slope, slope, variable};
}

/* Writes a polynomial on `whole` in the coordinates of `part`, which may have a variable more. */
static bool restrict_to(rw_polynomial *made, const rw_polynomial *polynomial, const rw_zone *whole,
                        const rw_zone *part, rw_error *error) {
    *made = (rw_polynomial){0};
    bool ok = true, changed = false;
    for (uint32_t v = 1; ok && v < whole->size; v++) {
        const rw_interval frame = rw_zone_range(whole, v), range = rw_zone_range(part, v);
        if (frame.earliest == range.earliest && frame.latest == range.latest)
            continue;
        rw_polynomial next = {0};
        ok = rw_polynomial_add_substituted(&next, changed ? made : polynomial, 1, v,
                                           coordinate(part, v, 0, frame), error);
        free(made->terms);
        *made = next;
        changed = true;
    }
    return ok && (changed || rw_polynomial_add(made, polynomial, 1, 0, error));
}

static bool charge_substitution(const rw_density *made, const rw_polynomial *polynomial,
                                rw_error *error) {
    const uint64_t terms =
        polynomial->count * (rw_polynomial_degree(polynomial) + 1) * (made->variables + 2);
    return rw_work_add(made->work, TERM_COST * terms, error);
}

static bool constrain(rw_zone *zone, rw_time_variable at, const rw_event_time *event) {
    return rw_zone_constrain(zone, event->after.variable, at.variable,
                             at.offset - event->after.offset) &&
           rw_zone_constrain(zone, at.variable, 0, event->within.latest - at.offset) &&
           rw_zone_constrain(zone, 0, at.variable, at.offset - event->within.earliest);
}

static bool include_precise(rw_density *made, const rw_zone *zone, const rw_polynomial *polynomial,
                            const rw_event_time *event, rw_time_variable at, rw_error *error) {
    rw_zone part = *zone;
    if (!constrain(&part, at, event))
        return true;
    rw_polynomial restricted = {0};
    const bool ok = charge_substitution(made, polynomial, error) &&
                    restrict_to(&restricted, polynomial, zone, &part, error) &&
                    add_piece(made, &part, &restricted, 1, error);
    free(restricted.terms);
    return ok;
}

/* Multiplies by the segment's density, which is linear in the new time less its anchor. */
static bool include_segment(rw_density *made, const rw_zone *zone, const rw_polynomial *polynomial,
                            const rw_event_time *event, const rw_segment *segment,
                            rw_error *error) {
    const rw_interval support = event->delay.support;
    const rw_interval delay = {rw_interval_at(support, segment->from),
                               rw_interval_at(support, segment->to)};
    const uint32_t added = zone->size, anchor = event->anchor;
    rw_zone part;
    rw_zone_extend(zone, anchor, delay, &part);
    if (delay.latest <= delay.earliest || !constrain(&part, (rw_time_variable){added, 0}, event))
        return true;
    const rw_interval own = rw_zone_range(&part, added), base = rw_zone_range(&part, anchor);
    const double size = support.latest - support.earliest, slope = segment->slope / size / size;
    const double into =
        (own.earliest - base.earliest - delay.earliest) + (half_width(own) - half_width(base));
    rw_polynomial factor = {0}, product = {0};
    const bool ok =
        charge_substitution(made, polynomial, error) &&
        restrict_to(&factor, polynomial, zone, &part, error) &&
        rw_polynomial_add(&product, &factor, segment->density / size + slope * into, 0, error) &&
        rw_polynomial_add(&product, &factor, slope * half_width(own), added, error) &&
        rw_polynomial_add(&product, &factor, -slope * half_width(base), anchor, error) &&
        add_piece(made, &part, &product, 1, error);
    free(factor.terms);
    free(product.terms);
    return ok;
}

bool rw_density_include(rw_density *made, const rw_density *density, const rw_event_time *event,
                        rw_time_variable *result, rw_error *error) {
    const bool precise = event->delay.support.earliest == event->delay.support.latest;
    *made = (rw_density){.variables = density->variables + !precise, .work = density->work};
    *result = precise ? (rw_time_variable){event->anchor, event->delay.support.earliest}
                      : (rw_time_variable){made->variables, 0};
    if (made->variables > RW_MAX_VARIABLES)
        return too_large(made, error, RW_MAX_VARIABLES,
                         "uncertain times that depend on each other");
    size_t count;
    const rw_segment *segments = rw_distribution_segments(event->delay.distribution, &count);
    bool ok = true;
    for (size_t i = 0; ok && i < density->count; i++) {
        const rw_polynomial *polynomial = &density->polynomials[i];
        rw_zone zone;
        load_zone(density, i, &zone);
        /* Integrating each variable out later adds one to the degree. */
        if (rw_polynomial_degree(polynomial) + made->variables >= RW_MAX_DEGREE)
            return too_large(made, error, RW_MAX_DEGREE, "as the degree of a polynomial");
        if (precise)
            ok = include_precise(made, &zone, polynomial, event, *result, error);
        for (size_t s = 0; ok && !precise && s < count; s++)
            ok = include_segment(made, &zone, polynomial, event, &segments[s], error);
    }
    return ok;
}

/* The part of the zone in which, of all its bounds on one side, the one against `other` is what
 * limits the variable. False where there is none. */
static bool where_limited_by(const rw_zone *zone, uint32_t variable, uint32_t other, bool above,
                             rw_zone *part) {
    bool exists = other != variable;
    for (uint32_t k = 0; exists && k < zone->size; k++) {
        if (k == variable || k == other)
            continue;
        exists = above ? rw_zone_constrain(part, other, k,
                                           rw_zone_bound(zone, variable, k) -
                                               rw_zone_bound(zone, variable, other))
                       : rw_zone_constrain(part, k, other,
                                           rw_zone_bound(zone, k, variable) -
                                               rw_zone_bound(zone, other, variable));
    }
    return exists;
}

/* In `part`, the variable runs from its bound against `lower` to that against `upper`. */
static bool integrate_part(rw_density *made, const rw_zone *zone, const rw_polynomial *polynomial,
                           const rw_zone *part, uint32_t variable, uint32_t lower, uint32_t upper,
                           rw_error *error) {
    if (!charge_substitution(made, polynomial, error))
        return false;
    const rw_interval frame = rw_zone_range(part, variable);
    const rw_linear from = coordinate(part, lower, -rw_zone_bound(zone, lower, variable), frame);
    const rw_linear to = coordinate(part, upper, rw_zone_bound(zone, variable, upper), frame);
    rw_polynomial antiderivative, integral = {0};
    bool ok = restrict_to(&antiderivative, polynomial, zone, part, error);
    rw_polynomial_integrate(&antiderivative, variable);
    ok = ok && rw_polynomial_add_substituted(&integral, &antiderivative, 1, variable, to, error) &&
         rw_polynomial_add_substituted(&integral, &antiderivative, -1, variable, from, error);
    rw_polynomial_remove_variable(&integral, variable);
    rw_zone projected;
    rw_zone_project(part, variable, &projected);
    ok = ok && add_piece(made, &projected, &integral, half_width(frame), error);
    free(antiderivative.terms);
    free(integral.terms);
    return ok;
}

static bool integrate_piece(rw_density *made, const rw_zone *zone, const rw_polynomial *polynomial,
                            uint32_t variable, rw_error *error) {
    for (uint32_t upper = 0; upper < zone->size; upper++) {
        rw_zone capped = *zone;
        if (!where_limited_by(zone, variable, upper, true, &capped))
            continue;
        for (uint32_t lower = 0; lower < zone->size; lower++) {
            rw_zone part = capped;
            if (where_limited_by(zone, variable, lower, false, &part) &&
                !integrate_part(made, zone, polynomial, &part, variable, lower, upper, error))
                return false;
        }
    }
    return true;
}

bool rw_density_marginalise(rw_density *density, uint32_t variable, rw_error *error) {
    assert(variable > 0 && variable <= density->variables);
    rw_density before = *density;
    memset(density, 0, sizeof *density);
    density->variables = before.variables - 1;
    density->work = before.work;
    bool ok = true;
    for (size_t i = 0; ok && i < before.count; i++) {
        rw_zone zone;
        load_zone(&before, i, &zone);
        ok = integrate_piece(density, &zone, &before.polynomials[i], variable, error);
    }
    rw_density_free(&before);
    return ok;
}

bool rw_density_total(rw_density *density, double *total, rw_error *error) {
    while (density->variables > 0)
        if (!rw_density_marginalise(density, density->variables, error))
            return false;
    const bool empty = density->count == 0 || density->polynomials->count == 0;
    *total = empty ? 0 : density->polynomials->terms->coefficient;
    return true;
}

rw_vtime rw_density_latest(const rw_density *density, rw_time_variable of) {
    const size_t cell = (size_t)of.variable * (density->variables + 1);
    rw_vtime latest = -INFINITY;
    for (size_t i = 0; i < density->count; i++)
        latest = fmax(latest, density->zones[i * cells_of(density) + cell]);
    return latest + of.offset;
}

static bool same_bytes(const void *a, const void *b, size_t size) {
    return size == 0 || memcmp(a, b, size) == 0;
}

bool rw_density_equal(const rw_density *a, const rw_density *b) {
    bool equal = a->variables == b->variables && a->count == b->count &&
                 same_bytes(a->zones, b->zones, a->count * cells_of(a) * sizeof(double));
    for (size_t i = 0; equal && i < a->count; i++) {
        const rw_polynomial *one = &a->polynomials[i], *other = &b->polynomials[i];
        equal = one->count == other->count &&
                same_bytes(one->terms, other->terms, one->count * sizeof(rw_term));
    }
    return equal;
}

uint64_t rw_density_hash(const rw_density *density) {
    uint64_t hash = 0;
    for (size_t i = 0; i < density->count; i++)
        for (size_t t = 0; t < density->polynomials[i].count; t++) {
            uint64_t bits;
            memcpy(&bits, &density->polynomials[i].terms[t].coefficient, sizeof bits);
            hash = rw_mix(hash + bits);
        }
    return hash;
}

size_t rw_density_bytes(const rw_density *density) {
    size_t bytes = density->zone_capacity * sizeof(double) +
                   density->polynomial_capacity * sizeof(rw_polynomial);
    for (size_t i = 0; i < density->count; i++)
        bytes += density->polynomials[i].capacity * sizeof(rw_term);
    return bytes;
}

void rw_density_free(rw_density *density) {
    for (size_t i = 0; i < density->count; i++)
        free(density->polynomials[i].terms);
    free(density->polynomials);
    free(density->zones);
    *density = (rw_density){0};
}
