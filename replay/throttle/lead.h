/* What takes the barrier's place in ROSS under non-blocking GVT, both live and in the replay.
 *
 * A rank waits for GVT once its uncommitted executions would fill some GVT intervals. Those may lie
 * far ahead of its next event, so each round still allows it a part of an interval. */
#ifndef RW_REPLAY_THROTTLE_LEAD_H
#define RW_REPLAY_THROTTLE_LEAD_H

#include <stdbool.h>
#include <stdint.h>

enum { RW_LEAD_INTERVALS = 3, RW_LEAD_LEAST_PART = 4 };

/* All counts are executions; `interval` is the batch size times the GVT interval. */
static inline bool rw_is_too_far_ahead(uint64_t interval, uint64_t uncommitted,
                                       uint64_t since_round) {
    return uncommitted / RW_LEAD_INTERVALS >= interval &&
           since_round > interval / RW_LEAD_LEAST_PART;
}

#endif
