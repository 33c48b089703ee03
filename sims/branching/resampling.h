/* Unbiased resampling of the branches.
 *
 * From the first time that there are too many, probability is held in whole particles of equal
 * weight, and a branch is all the particles that share its state. A branch that splits deals its
 * particles to its children by stratified sampling, and a child without any is dropped. No
 * probability moves between unrelated branches, so particles do not collapse onto a few ancestors
 * as a particle filter's do. Only where the branches are still too many are the particles halved
 * in number. That happens a few times in a run, and never takes them below the branches allowed. */
#ifndef RW_SIMS_BRANCHING_RESAMPLING_H
#define RW_SIMS_BRANCHING_RESAMPLING_H

#include "common/random.h"

#include <stdbool.h>
#include <stddef.h>

/* The first resampling has at most so many particles: so fine that the first rounding is lost among
 * the later ones, while a double still counts particles exactly after any number of merges. */
#define RW_MOST_PARTICLES (UINT64_C(1) << 36)

typedef struct {
    uint32_t exact_branches; /* the most that may stay alive before the first resampling */
    uint32_t branches;       /* and after it; both are 0 where the run does not resample */
    uint64_t particles;      /* `branches` times a power of two; 0 before the first resampling */
    rw_random random;
} rw_resampler;

/* While resampling, a split may hold this many times the branches that stay alive. */
enum { RW_RESAMPLING_SLACK = 4 };

static inline uint32_t rw_resampler_room(const rw_resampler *resampler) {
    return resampler->particles ? resampler->branches : resampler->exact_branches;
}

static inline uint64_t rw_particles_of(const rw_resampler *resampler, double probability) {
    return (uint64_t)llround(probability * (double)resampler->particles);
}

/* Stratified sampling: the whole is cut into as many equal parts as there are particles, and `seed`
 * puts one at random into each. Gives those that fall within this share (0 to 1) of the whole. It
 * never has more variance than independent draws, as evenly spaced particles can. */
static inline uint64_t rw_stratified_count(uint64_t particles, double share, uint64_t seed) {
    const double boundary = share * (double)particles;
    rw_random random = rw_random_seed(seed, (uint64_t)boundary);
    const uint64_t count = (uint64_t)(boundary + rw_random_uniform(&random));
    return count < particles ? count : particles;
}

/* Moves to fewer particles, and rounds the items' probabilities to them at random; some become 0.
 * Each item has `size` bytes, and begins with its probability as a double. */
void rw_resampler_coarsen(rw_resampler *resampler, void *items, size_t count, size_t size);

#endif
