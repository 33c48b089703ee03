#include "common/reference_work.h"

#include "common/random.h"
#include "common/units.h"

#include <math.h>

enum { TRIALS = 16, TRIAL_STEPS = 8192 };

void rw_reference_run(rw_reference_work *work, uint32_t steps) {
    uint64_t hash = work->hash;
    while (steps--) {
        uint64_t *word = &work->table[hash % RW_REFERENCE_WORDS];
        hash = *word = rw_mix(hash + *word + 1);
    }
    work->hash = hash;
}

double rw_reference_ns(void) {
    rw_reference_work work = {0};
    rw_reference_run(&work, RW_REFERENCE_WORDS);
    double least = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const rw_wall start = rw_wall_now();
        rw_reference_run(&work, TRIAL_STEPS);
        least = fmin(least, (double)(rw_wall_now() - start));
    }
    return least / TRIAL_STEPS;
}
