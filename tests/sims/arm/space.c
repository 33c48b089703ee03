#include "sims/arm/partition.h"

#include <criterion/criterion.h>
#include <string.h>

static rw_arm_space space_of(rw_arm_process process, size_t atoms, size_t quanta) {
    rw_arm_space space;
    rw_error error;
    cr_assert(rw_arm_space_new(&space, process, atoms, quanta, &error), "%s", error.message);
    return space;
}

/* The sizes were found by enumeration up to K = 8, and by formula beyond. */
Test(arm_space, has_the_reference_sizes) {
    static const uint64_t cases[][3] = {{4, 2, 10},  {5, 3, 35},       {6, 3, 56},
                                        {6, 4, 126}, {7, 4, 210},      {8, 4, 330},
                                        {3, 5, 21},  {80, 4, 1837620}, {100, 5, 91962520}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_arm_space space = space_of(RW_QTES, cases[i][0], cases[i][1]);
        cr_expect_eq(space.vectors, cases[i][2]);
        rw_arm_space_free(&space);
    }
}

Test(arm_space, refuses_what_it_cannot_count) {
    rw_arm_space space;
    rw_error error;
    cr_assert_not(rw_arm_space_new(&space, RW_TES, 1024, 1000, &error));
    cr_expect_not_null(strstr(error.message, "too large to count"));
    cr_assert_not(rw_arm_space_new(&space, RW_TES, 100, 13, &error));
    space = space_of(RW_TES, 100, 12);
    uint32_t slots[12];
    rw_arm_space_unrank(&space, space.vectors - 1, slots);
    cr_expect(slots[0] == 99 && slots[11] == 99);
    rw_arm_space_free(&space);
}

/* A vector as a number in base M + 1, with its atoms reflected about `pair_sum` unless that is 0.
 */
static uint64_t code_of(const rw_arm_space *space, const uint32_t *slots, size_t pair_sum) {
    uint64_t code = 0;
    for (size_t i = 0; i < space->quanta; i++) {
        const size_t atom = space->atom_at[slots[i]];
        code += (uint64_t)pow((double)space->quanta + 1,
                              (double)(pair_sum ? (pair_sum - atom) % space->atoms : atom));
    }
    return code;
}

static void check_every_vector(rw_arm_process process, size_t atoms, size_t quanta) {
    rw_arm_space space = space_of(process, atoms, quanta);
    uint64_t codes[1000];
    uint32_t slots[8], stepped[8] = {0};
    for (uint64_t i = 0; i < space.vectors; i++) {
        if (stepped[quanta - 1] == rw_arm_row_length(&space, stepped))
            rw_arm_row_next(&space, stepped);
        rw_arm_space_unrank(&space, i, slots);
        cr_assert_arr_eq(slots, stepped, quanta * sizeof *slots);
        stepped[quanta - 1]++;
        codes[i] = code_of(&space, slots, 0);
        const uint64_t reflection = code_of(&space, slots, atoms - (process == RW_TES));
        bool repeated = false, reflection_is_earlier = false;
        for (uint64_t j = 0; j < i; j++) {
            repeated |= codes[j] == codes[i];
            reflection_is_earlier |= codes[j] == reflection;
        }
        cr_assert_not(repeated);
        cr_assert_eq(rw_arm_space_canonical(&space, slots), !reflection_is_earlier);
        cr_assert(reflection_is_earlier || !rw_arm_row_mirrored(&space, slots));
    }
    rw_arm_space_free(&space);
}

Test(arm_space, lists_each_vector_once_and_one_of_each_mirror_pair) {
    for (size_t atoms = 2; atoms <= 8; atoms++)
        for (size_t quanta = 1; quanta <= 5; quanta++) {
            check_every_vector(RW_TES, atoms, quanta);
            check_every_vector(RW_QTES, atoms, quanta);
        }
}

static void check_shares(uint64_t vectors, rw_arm_partition partition, uint32_t ranks) {
    rw_arm_share shares[40];
    uint64_t taken[40] = {0};
    for (uint32_t rank = 0; rank < ranks; rank++)
        shares[rank] = rw_arm_share_of(vectors, partition, rank, ranks);
    uint32_t rank = 0;
    for (uint64_t position = 0; position < vectors;) {
        if (partition == RW_ARM_SEGMENT)
            rank += taken[rank] == shares[rank].count;
        const rw_arm_range range = rw_arm_share_range(&shares[rank], taken[rank]++);
        if (range.first != position || range.end <= position || range.end > vectors)
            cr_assert_fail("a gap or an overlap at %lu of %lu", position, vectors);
        position = range.end;
        if (partition == RW_ARM_INTERLEAVE)
            rank = rank + 1 < ranks ? rank + 1 : 0;
    }
    for (rank = 0; rank < ranks; rank++) {
        cr_assert_eq(taken[rank], shares[rank].count);
        cr_assert_leq(shares[0].count - shares[rank].count, 1);
    }
}

Test(arm_space, both_partitions_tile_it_evenly) {
    static const uint64_t sizes[] = {2, 64, 65, 126, 210, 123410, 91962520, (uint64_t)1 << 53};
    static const uint32_t ranks[] = {1, 2, 3, 7, 40};
    for (size_t i = 0; i < RW_LENGTH(sizes); i++)
        for (size_t j = 0; j < RW_LENGTH(ranks); j++) {
            check_shares(sizes[i], RW_ARM_INTERLEAVE, ranks[j]);
            check_shares(sizes[i], RW_ARM_SEGMENT, ranks[j]);
        }
}
