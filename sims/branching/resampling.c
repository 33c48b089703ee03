#include "sims/branching/resampling.h"

#include <assert.h>

static double *probability_at(void *items, size_t index, size_t size) {
    return (double *)((char *)items + index * size);
}

static void start(rw_resampler *resampler, void *items, size_t count, size_t size) {
    uint64_t particles = resampler->branches, dealt = 0;
    while (2 * particles <= RW_MOST_PARTICLES)
        particles *= 2;
    const uint64_t seed = rw_random_bits(&resampler->random);
    double total = 0, sum = 0;
    for (size_t i = 0; i < count; i++)
        total += *probability_at(items, i, size);
    resampler->particles = particles;
    const uint64_t held = rw_particles_of(resampler, total);
    for (size_t i = 0; i < count; i++) {
        double *probability = probability_at(items, i, size);
        sum += *probability;
        const uint64_t reached = rw_stratified_count(held, sum / total, seed);
        *probability = (double)(reached - dealt) / (double)particles;
        dealt = reached;
    }
}

/* Items with an odd number pair off in their order, in which relatives are neighbours, and a coin
 * gives one of the two the other's spare particle. */
static void halve(rw_resampler *resampler, void *items, size_t count, size_t size) {
    const double particles = (double)resampler->particles;
    double *unpaired = NULL;
    for (size_t i = 0; i < count; i++) {
        double *probability = probability_at(items, i, size);
        const uint64_t own = rw_particles_of(resampler, *probability);
        if (own % 2 == 0)
            continue;
        if (!unpaired) {
            unpaired = probability;
            continue;
        }
        const double moved = rw_random_below(&resampler->random, 2) ? 1 : -1;
        *unpaired = ((double)rw_particles_of(resampler, *unpaired) - moved) / particles;
        *probability = ((double)own + moved) / particles;
        unpaired = NULL;
    }
    resampler->particles /= 2;
}

void rw_resampler_coarsen(rw_resampler *resampler, void *items, size_t count, size_t size) {
    if (resampler->particles == 0)
        start(resampler, items, count, size);
    else
        halve(resampler, items, count, size);
    assert(resampler->particles >= resampler->branches);
}
