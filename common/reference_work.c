#include "common/reference_work.h"

#include "common/random.h"
#include "common/units.h"

#include <math.h>

enum { TRIALS = 16, TRIAL_STEPS = 1024 };

void rw_reference_run(rw_reference_work *work, uint32_t steps) {
    uint64_t *heap = work->heap;
    while (steps--) {
        const uint64_t later = heap[0] + (rw_mix(++work->steps) >> 44);
        uint32_t at = 0;
        for (uint32_t child; (child = 2 * at + 1) + 1 < RW_REFERENCE_TIMES; at = child) {
            child += heap[child + 1] < heap[child];
            if (heap[child] >= later)
                break;
            heap[at] = heap[child];
        }
        heap[at] = later;
    }
}

double rw_reference_ns(void) {
    rw_reference_work work = {0};
    rw_reference_run(&work, 2 * RW_REFERENCE_TIMES);
    double least = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const rw_wall start = rw_wall_now();
        rw_reference_run(&work, TRIAL_STEPS);
        least = fmin(least, (double)(rw_wall_now() - start));
    }
    return least / TRIAL_STEPS;
}
