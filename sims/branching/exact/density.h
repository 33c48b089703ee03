/* The joint density of a few uncertain times, as a sum of pieces: polynomials that each hold on one
 * zone. Densities of this form stay so when a time is added, constrained or integrated out.
 *
 * A function that makes a density leaves it to be freed also where it fails. */
#ifndef RW_SIMS_BRANCHING_EXACT_DENSITY_H
#define RW_SIMS_BRANCHING_EXACT_DENSITY_H

#include "sims/branching/exact/zone.h"
#include "sims/branching/work.h"

/* Past these sizes an operation fails, as it does past RW_MAX_VARIABLES and RW_MAX_DEGREE. */
enum { RW_MAX_PIECES = 3000, RW_MAX_TERMS = 2000 };

/* A time that is a variable plus a constant; with variable 0, the constant itself. */
typedef struct {
    uint32_t variable;
    rw_vtime offset;
} rw_time_variable;

typedef struct {
    uint32_t variables;
    size_t count;
    double *zones; /* the matrix of each piece */
    rw_polynomial *polynomials;
    size_t zone_capacity, polynomial_capacity;
    rw_work *work; /* is charged for every operation on it, and on those made from it */
} rw_density;

/* An event's time: its anchor plus an independent delay, which may be one point. Only the times
 * that lie `within` and no earlier than `after` count. */
typedef struct {
    uint32_t anchor;
    rw_scaled delay;
    rw_interval within;
    rw_time_variable after;
} rw_event_time;

/* Without variables. */
bool rw_density_constant(rw_density *made, double value, rw_work *work, rw_error *error);

/* Adds a multiple of a density in the same variables. `sum` may be zeroed. */
bool rw_density_add(rw_density *sum, const rw_density *added, double factor, rw_error *error);
void rw_density_scale(rw_density *density, double factor);

/* The joint density with the event's time, which is `result`. That is a new last variable unless
 * the delay is one point. */
bool rw_density_include(rw_density *made, const rw_density *density, const rw_event_time *event,
                        rw_time_variable *result, rw_error *error);

/* Integrates a variable out, in place; the later ones move down by one. */
bool rw_density_marginalise(rw_density *density, uint32_t variable, rw_error *error);

/* Integrates all variables out, in place, and gives what is left. */
bool rw_density_total(rw_density *density, double *total, rw_error *error);

rw_vtime rw_density_latest(const rw_density *density, rw_time_variable of);

/* Equal densities have one hash, and one that was computed in another way counts as different. */
bool rw_density_equal(const rw_density *a, const rw_density *b);
uint64_t rw_density_hash(const rw_density *density);

size_t rw_density_bytes(const rw_density *density);
void rw_density_free(rw_density *density);

#endif
