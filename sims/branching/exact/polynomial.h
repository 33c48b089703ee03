/* Sparse polynomials in the variables 1 to RW_MAX_VARIABLES. Variable 0 is the constant 1. */
#ifndef RW_SIMS_BRANCHING_EXACT_POLYNOMIAL_H
#define RW_SIMS_BRANCHING_EXACT_POLYNOMIAL_H

#include "common/error.h"

#include <stdint.h>

/* The caller keeps the total degree within the limit, so that each power fits a byte. */
enum { RW_MAX_VARIABLES = 8, RW_MAX_DEGREE = 250 };

typedef struct {
    uint64_t powers; /* a byte for each variable */
    double coefficient;
} rw_term;

/* A zeroed value is 0. Free `terms`. */
typedef struct {
    rw_term *terms; /* ascending in `powers` */
    size_t count, capacity;
} rw_polynomial;

/* intercept + slope * variable */
typedef struct {
    double intercept, slope;
    uint32_t variable;
} rw_linear;

bool rw_polynomial_add_constant(rw_polynomial *sum, double constant, rw_error *error);

/* Adds factor * variable * `added`. */
bool rw_polynomial_add(rw_polynomial *sum, const rw_polynomial *added, double factor,
                       uint32_t variable, rw_error *error);

/* Adds factor * `added`, with `value` in place of `variable`. */
bool rw_polynomial_add_substituted(rw_polynomial *sum, const rw_polynomial *added, double factor,
                                   uint32_t variable, rw_linear value, rw_error *error);

/* Makes it its antiderivative in the variable. */
void rw_polynomial_integrate(rw_polynomial *polynomial, uint32_t variable);

/* Moves the later variables down by one. This one must not occur. */
void rw_polynomial_remove_variable(rw_polynomial *polynomial, uint32_t variable);

unsigned rw_polynomial_degree(const rw_polynomial *polynomial);

#endif
