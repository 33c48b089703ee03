#include "sims/branching/errors.h"

#include <gsl/gsl_randist.h>

/* Agresti and Coull add two particles to each side, so that twice the error still covers the truth
 * where an outcome is rare, or all particles agree. */
double rw_standard_error(double frequency, uint64_t particles) {
    const double count = (double)particles, p = (frequency * count + 2) / (count + 4);
    return particles ? sqrt(p * (1 - p) / count) : 0;
}

/* By de Moivre's formula. */
double rw_expected_deviation(double p, uint64_t runs) {
    const double above = floor(p * (double)runs) + 1;
    if (p <= 0 || above > (double)runs)
        return 0;
    if (runs > UINT32_MAX)
        return sqrt(M_2_PI * p * (1 - p) / (double)runs);
    return 2 * above * (1 - p) * gsl_ran_binomial_pdf((unsigned)above, p, (unsigned)runs) /
           (double)runs;
}

/* The outcomes that no particle reached have about the probability of those that one reached (Good
 * and Turing). That is all of the error where the outcomes far outnumber the particles. A few
 * particles may all agree by chance, so the error is never taken as less than one particle's
 * weight. */
double rw_sampling_error(const rw_outcomes *outcomes, uint64_t particles) {
    double deviations = 0, unseen = 0;
    for (size_t i = 0; particles > 0 && i < outcomes->count; i++) {
        const double p = outcomes->items[i].probability;
        deviations += rw_expected_deviation(p, particles) / 2;
        unseen += p * (double)particles < 1.5 ? p : 0;
    }
    return particles ? fmin(fmax(fmax(deviations, unseen), 1 / (double)(particles + 1)), 1) : 0;
}
