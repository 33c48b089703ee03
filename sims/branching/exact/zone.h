/* A zone: the times that satisfy a bound on each of their differences, held as a difference-bound
 * matrix whose bounds are all tight. Variable 0 is the time 0, so bounds against it are absolute.
 * Bounds that differ by no more than rounding count as equal, and a zone that thin as empty. */
#ifndef RW_SIMS_BRANCHING_EXACT_ZONE_H
#define RW_SIMS_BRANCHING_EXACT_ZONE_H

#include "sims/branching/distribution.h"
#include "sims/branching/exact/polynomial.h"

typedef struct {
    uint32_t size; /* the variables, with variable 0 */
    double bounds[(RW_MAX_VARIABLES + 1) * (RW_MAX_VARIABLES + 1)]; /* [size][size] */
} rw_zone;

/* The most that time a may exceed time b. */
static inline double rw_zone_bound(const rw_zone *zone, uint32_t a, uint32_t b) {
    return zone->bounds[a * zone->size + b];
}

static inline rw_interval rw_zone_range(const rw_zone *zone, uint32_t variable) {
    return (rw_interval){-rw_zone_bound(zone, 0, variable), rw_zone_bound(zone, variable, 0)};
}

/* Requires a - b <= bound. False where that leaves the zone empty. */
bool rw_zone_constrain(rw_zone *zone, uint32_t a, uint32_t b, double bound);

/* Adds a last variable, which follows `anchor` by a delay within the interval. */
void rw_zone_extend(const rw_zone *zone, uint32_t anchor, rw_interval delay, rw_zone *extended);

/* Projects a variable away; the later ones move down by one. */
void rw_zone_project(const rw_zone *zone, uint32_t variable, rw_zone *projected);

/* The position of the zone among `count` matrices of its size, or `count`. */
size_t rw_zone_find(const rw_zone *zone, const double *matrices, size_t count);

#endif
