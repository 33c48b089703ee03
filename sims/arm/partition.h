/* The ways of sharing out the search space. Its vectors are cut into ranges, whose length depends
 * only on the space. `interleave` deals the ranges out in turn, and `segment` gives each rank one
 * run of them (eq. 27). `cyclic` is the paper's interleaving (eq. 28): every rank walks the whole
 * space, and of m ranks, rank j takes the vectors j, j + m, j + 2m, ... That is the slowest.
 * `interleave` is the default because vectors near good models take longest to reject, and one
 * segment can hold most of them. */
#ifndef RW_SIMS_ARM_PARTITION_H
#define RW_SIMS_ARM_PARTITION_H

#include "sims/arm/run.h"
#include "sims/arm/scan.h"

extern const char *const rw_arm_partition_names[3];

/* One rank's ranges: `count` of them, numbered `first`, `first + step`, ... Of each it takes every
 * `vector_step`-th vector, from `vector_offset` on. */
typedef struct {
    uint64_t vectors, range_length;
    uint64_t first, step, count;
    uint32_t vector_offset, vector_step;
} rw_arm_share;

/* Only the cyclic partition leaves vectors out. */
static inline uint32_t rw_arm_vector_step(rw_arm_partition partition, uint32_t ranks) {
    return partition == RW_ARM_CYCLIC ? ranks : 1;
}

rw_arm_share rw_arm_share_of(uint64_t vectors, rw_arm_partition partition, uint32_t rank,
                             uint32_t ranks);

/* The n-th of its ranges, from 0. It begins with a vector that the rank takes. */
rw_arm_range rw_arm_share_range(const rw_arm_share *share, uint64_t n);

#endif
