/* How far each rank's clock is from rank 0's. Rank 0 asks each rank for its time. The answer was
 * read between question and reply, so it bounds the offset from both sides, and the middle is wrong
 * by at most half the fastest round trip. Ranks of one host get the very same offset, since their
 * messages to each other are much quicker than that. */
#ifndef RW_RECORD_OFFSETS_H
#define RW_RECORD_OFFSETS_H

#include "common/units.h"

#include <rewarp/record.h>

typedef struct {
    uint64_t host;  /* a hash of its name, which the caller sets */
    rw_wall offset; /* to be added to the rank's clock; 0 where it cannot be told from rank 0's */
    rw_wall when;   /* that was measured, on rank 0's clock */
} rw_clock_offset;

/* Collective. Each rank's clock is CLOCK_MONOTONIC plus its `shift`. Rank 0 fills `all`, one for
 * each rank, which the others may leave NULL. Returns this rank's offset. */
rw_wall rw_measure_offsets(const rewarp_group *group, rw_wall shift, rw_clock_offset *all);

#endif
