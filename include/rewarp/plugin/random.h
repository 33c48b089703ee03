/* Seeded random numbers (SplitMix64). The state is one word, so that a simulator can save and
 * restore it with an LP's state, and every rank can own a stream. */
#ifndef REWARP_PLUGIN_RANDOM_H
#define REWARP_PLUGIN_RANDOM_H

#include <math.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} rw_random;

/* A bijection that spreads every input bit over the whole word. */
static inline uint64_t rw_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

static inline uint64_t rw_hash_pair(uint64_t a, uint64_t b) {
    return rw_mix(rw_mix(a + 0x9e3779b97f4a7c15U) ^ b);
}

static inline rw_random rw_random_seed(uint64_t seed, uint64_t stream) {
    return (rw_random){rw_hash_pair(seed, stream)};
}

static inline uint64_t rw_random_bits(rw_random *random) {
    return rw_mix(random->state += 0x9e3779b97f4a7c15U);
}

/* Uniform on the open interval (0, 1). */
static inline double rw_random_uniform(rw_random *random) {
    return ((double)(int64_t)(rw_random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

/* Uniform on 0 .. bound - 1. */
static inline uint32_t rw_random_below(rw_random *random, uint32_t bound) {
    return (uint32_t)(((rw_random_bits(random) >> 32) * bound) >> 32);
}

static inline double rw_random_exponential(rw_random *random, double mean) {
    return -mean * log(rw_random_uniform(random));
}

static inline double rw_random_normal(rw_random *random) {
    const double radius = sqrt(-2 * log(rw_random_uniform(random)));
    return radius * cos(6.283185307179586 * rw_random_uniform(random));
}

#endif
