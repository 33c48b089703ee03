/* Dividing a loop among threads. */
#ifndef RW_COMMON_PARTS_H
#define RW_COMMON_PARTS_H

#include <omp.h>
#include <stdint.h>

/* As many threads as there are, but none for less than a millisecond or so of simple steps. */
static inline int rw_threads_for(uint64_t steps) {
    const uint64_t worthwhile = steps / 200000 + 1;
    return worthwhile < (uint64_t)omp_get_max_threads() ? (int)worthwhile : omp_get_max_threads();
}

/* Where a part begins, of `parts` equal ones; the part `parts` begins at `count`. */
static inline uint32_t rw_part_begin(uint32_t count, int part, int parts) {
    return (uint32_t)((uint64_t)count * (uint64_t)part / (uint64_t)parts);
}

#endif
