#include "sims/branching/exact/polynomial.h"

#include "common/memory.h"

#include <assert.h>
#include <string.h>

static uint64_t first_power(uint32_t variable) {
    return variable ? UINT64_C(1) << 8 * (variable - 1) : 0;
}

static unsigned power_of(rw_term term, uint32_t variable) {
    assert(variable > 0);
    return (unsigned)(term.powers >> 8 * (variable - 1)) & UINT8_MAX;
}

static bool add_term(rw_polynomial *sum, rw_term term, rw_error *error) {
    if (term.coefficient == 0)
        return true;
    size_t at = 0;
    for (size_t left = sum->count; left > 0; left /= 2)
        at += sum->terms[at + left / 2].powers < term.powers ? left - left / 2 : 0;
    if (at < sum->count && sum->terms[at].powers == term.powers) {
        sum->terms[at].coefficient += term.coefficient;
        return true;
    }
    if (!RW_RESERVE(sum->terms, sum->capacity, sum->count + 1, error))
        return false;
    memmove(sum->terms + at + 1, sum->terms + at, (sum->count++ - at) * sizeof term);
    sum->terms[at] = term;
    return true;
}

bool rw_polynomial_add_constant(rw_polynomial *sum, double constant, rw_error *error) {
    return add_term(sum, (rw_term){0, constant}, error);
}

bool rw_polynomial_add(rw_polynomial *sum, const rw_polynomial *added, double factor,
                       uint32_t variable, rw_error *error) {
    for (size_t i = 0; factor != 0 && i < added->count; i++) {
        const rw_term term = {added->terms[i].powers + first_power(variable),
                              added->terms[i].coefficient * factor};
        if (!add_term(sum, term, error))
            return false;
    }
    return true;
}

/* Turns the coefficients of value^(power - 1) into those of value^power. */
static void raise_once(double *coefficients, unsigned power, rw_linear value) {
    coefficients[power] = 0;
    for (unsigned k = power; k > 0; k--)
        coefficients[k] = coefficients[k] * value.intercept + coefficients[k - 1] * value.slope;
    coefficients[0] *= value.intercept;
}

bool rw_polynomial_add_substituted(rw_polynomial *sum, const rw_polynomial *added, double factor,
                                   uint32_t variable, rw_linear value, rw_error *error) {
    double coefficients[UINT8_MAX + 1];
    coefficients[0] = factor;
    for (unsigned power = 0, left = (unsigned)added->count; left > 0; power++) {
        if (power > 0)
            raise_once(coefficients, power, value);
        for (const rw_term *term = added->terms; term < added->terms + added->count; term++) {
            if (power_of(*term, variable) != power)
                continue;
            left--;
            const uint64_t others = term->powers - power * first_power(variable);
            for (unsigned k = 0; k <= power; k++)
                if (!add_term(sum,
                              (rw_term){others + k * first_power(value.variable),
                                        term->coefficient * coefficients[k]},
                              error))
                    return false;
        }
    }
    return true;
}

void rw_polynomial_integrate(rw_polynomial *polynomial, uint32_t variable) {
    for (size_t i = 0; i < polynomial->count; i++) {
        rw_term *term = &polynomial->terms[i];
        term->powers += first_power(variable);
        term->coefficient /= power_of(*term, variable);
    }
}

void rw_polynomial_remove_variable(rw_polynomial *polynomial, uint32_t variable) {
    const uint64_t earlier = first_power(variable) - 1;
    for (size_t i = 0; i < polynomial->count; i++) {
        rw_term *term = &polynomial->terms[i];
        assert(power_of(*term, variable) == 0);
        term->powers = (term->powers & earlier) | (term->powers >> 8 & ~earlier);
    }
}

unsigned rw_polynomial_degree(const rw_polynomial *polynomial) {
    unsigned most = 0;
    for (size_t i = 0; i < polynomial->count; i++) {
        unsigned degree = 0;
        for (uint64_t powers = polynomial->terms[i].powers; powers; powers >>= 8)
            degree += (unsigned)(powers & UINT8_MAX);
        most = degree > most ? degree : most;
    }
    return most;
}
