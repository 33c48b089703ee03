/* The machine's clock, and conversions of the two kinds of time. */
#ifndef RW_COMMON_UNITS_H
#define RW_COMMON_UNITS_H

#include <rewarp/plugin/base.h>
#include <string.h>
#include <time.h>

static inline rw_wall rw_wall_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (rw_wall)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline double rw_seconds(rw_wall duration) {
    return (double)duration / 1e9;
}

/* Integers that order as the times do, with -0 before 0. */
static inline uint64_t rw_ordered_bits(rw_vtime vtime) {
    uint64_t bits;
    memcpy(&bits, &vtime, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

#endif
