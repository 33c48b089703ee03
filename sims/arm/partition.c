#include "sims/arm/partition.h"

#include <assert.h>

const char *const rw_arm_partition_names[3] = {"cyclic", "interleave", "segment"};

/* Enough ranges to balance the threads and move the progress bar, yet few enough for a trace. */
enum { SHORTEST_RANGE = 64, USUAL_RANGES = 4096, LONG_RANGE = 1 << 16, MOST_RANGES = 1 << 18 };

static uint64_t pieces(uint64_t whole, uint64_t piece) {
    return (whole + piece - 1) / piece;
}

static uint64_t range_length(uint64_t vectors) {
    const uint64_t usual = pieces(vectors, USUAL_RANGES), least = pieces(vectors, MOST_RANGES);
    if (usual > LONG_RANGE)
        return least > LONG_RANGE ? least : LONG_RANGE;
    return usual > SHORTEST_RANGE ? usual : SHORTEST_RANGE;
}

rw_arm_share rw_arm_share_of(uint64_t vectors, rw_arm_partition partition, uint32_t rank,
                             uint32_t ranks) {
    rw_arm_share share = {vectors, range_length(vectors), .step = 1,
                          .vector_step = rw_arm_vector_step(partition, ranks)};
    if (partition == RW_ARM_CYCLIC) {
        share.range_length *= ranks;
        share.vector_offset = rank;
        share.count = rank < vectors ? pieces(vectors - rank, share.range_length) : 0;
        return share;
    }
    const uint64_t ranges = pieces(vectors, share.range_length);
    const uint64_t each = ranges / ranks, spare = ranges % ranks;
    share.count = each + (rank < spare);
    share.first = partition == RW_ARM_SEGMENT ? rank * each + (rank < spare ? rank : spare) : rank;
    share.step = partition == RW_ARM_SEGMENT ? 1 : ranks;
    return share;
}

rw_arm_range rw_arm_share_range(const rw_arm_share *share, uint64_t n) {
    assert(n < share->count);
    const uint64_t first = (share->first + n * share->step) * share->range_length;
    const uint64_t end = first + share->range_length;
    return (rw_arm_range){first + share->vector_offset,
                          end < share->vectors ? end : share->vectors};
}
