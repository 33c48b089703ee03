/* Unbiased resampling of the branches.
 *
 * From the first time that there are too many, probability is held in whole particles of equal
 * weight, and a branch is all the particles that share its state. A branch that splits deals its
 * particles to its children by systematic sampling, and a child without any is dropped. No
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
    uint32_t branches;  /* the most that may stay alive; 0 where the run does not resample */
    uint64_t particles; /* `branches` times a power of two; 0 before the first resampling */
    rw_random random;
} rw_resampler;

static inline uint64_t rw_particles_of(const rw_resampler *resampler, double probability) {
    return (uint64_t)llround(probability * (double)resampler->particles);
}

/* Systematic sampling: of `particles` that are evenly spaced from `offset` (0 to 1), those that
 * fall within this share (0 to 1) of the whole. */
static inline uint64_t rw_systematic_count(uint64_t particles, double share, double offset) {
    const uint64_t count = (uint64_t)(share * (double)particles + offset);
    return count < particles ? count : particles;
}

/* Moves to fewer particles, and rounds the items' probabilities to them at random; some become 0.
 * Each item has `size` bytes, and begins with its probability as a double. */
void rw_resampler_coarsen(rw_resampler *resampler, void *items, size_t count, size_t size);

/* Sets `weights` to a sample of the chances in which at most `slots` are positive, and which has
 * them as its mean. Returns false, with the chances as they are, where no more are positive. */
bool rw_resample_chances(const double *chances, size_t count, uint64_t slots, rw_random *random,
                         double *weights);

#endif
