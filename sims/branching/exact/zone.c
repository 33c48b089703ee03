#include "sims/branching/exact/zone.h"

#include <assert.h>
#include <float.h>
#include <math.h>

static double rounding_error(const rw_zone *zone) {
    double largest = 0;
    for (uint32_t v = 1; v < zone->size; v++) {
        const rw_interval range = rw_zone_range(zone, v);
        const double magnitude = range.latest > -range.earliest ? range.latest : -range.earliest;
        largest = magnitude > largest ? magnitude : largest;
    }
    return 8 * DBL_EPSILON * largest;
}

bool rw_zone_constrain(rw_zone *zone, uint32_t a, uint32_t b, double bound) {
    if (a == b || bound >= rw_zone_bound(zone, a, b))
        return bound >= rw_zone_bound(zone, a, b);
    const double tolerance = rounding_error(zone);
    if (bound + rw_zone_bound(zone, b, a) <= tolerance)
        return false;
    if (bound >= rw_zone_bound(zone, a, b) - tolerance)
        return true;
    for (uint32_t i = 0; i < zone->size; i++)
        for (uint32_t j = 0; j < zone->size; j++) {
            const double through = rw_zone_bound(zone, i, a) + bound + rw_zone_bound(zone, b, j);
            if (i != j && through < rw_zone_bound(zone, i, j))
                zone->bounds[i * zone->size + j] = through;
        }
    return true;
}

void rw_zone_extend(const rw_zone *zone, uint32_t anchor, rw_interval delay, rw_zone *extended) {
    assert(anchor < zone->size && zone->size <= RW_MAX_VARIABLES);
    double *next = extended->bounds;
    extended->size = zone->size + 1;
    for (uint32_t i = 0; i < zone->size; i++) {
        for (uint32_t j = 0; j < zone->size; j++)
            *next++ = rw_zone_bound(zone, i, j);
        *next++ = rw_zone_bound(zone, i, anchor) - delay.earliest;
    }
    for (uint32_t j = 0; j < zone->size; j++)
        *next++ = rw_zone_bound(zone, anchor, j) + delay.latest;
    *next = 0;
}

void rw_zone_project(const rw_zone *zone, uint32_t variable, rw_zone *projected) {
    double *next = projected->bounds;
    projected->size = zone->size - 1;
    for (uint32_t i = 0; i < zone->size; i++)
        for (uint32_t j = 0; j < zone->size; j++)
            if (i != variable && j != variable)
                *next++ = rw_zone_bound(zone, i, j);
}

size_t rw_zone_find(const rw_zone *zone, const double *matrices, size_t count) {
    const size_t cells = (size_t)zone->size * zone->size;
    const double tolerance = rounding_error(zone);
    for (size_t m = 0; m < count; m++) {
        size_t equal = 0;
        while (equal < cells &&
               fabs(matrices[m * cells + equal] - zone->bounds[equal]) <= tolerance)
            equal++;
        if (equal == cells)
            return m;
    }
    return count;
}
