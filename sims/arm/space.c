#include "sims/arm/space.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

#define MOST_VECTORS ((uint64_t)1 << 53)

static uint64_t *counts_of(const rw_arm_space *space, size_t quanta) {
    return space->counts + quanta * (space->atoms + 1);
}

/* C(M + K - 1, M), or 0 where that is too many. */
static uint64_t count_vectors(size_t atoms, size_t quanta) {
    __extension__ unsigned __int128 count = 1;
    for (size_t m = 1; m <= quanta; m++) {
        count = count * (atoms - 1 + m) / m;
        if (count > MOST_VECTORS)
            return 0;
    }
    return (uint64_t)count;
}

static void fill_counts(rw_arm_space *space) {
    for (size_t k = 0; k <= space->atoms; k++)
        counts_of(space, 0)[k] = 1;
    for (size_t m = 1; m <= space->quanta; m++)
        for (size_t k = 1; k <= space->atoms; k++)
            counts_of(space, m)[k] = counts_of(space, m)[k - 1] + counts_of(space, m - 1)[k];
}

static void arrange_atoms(rw_arm_space *space, rw_arm_process process) {
    const size_t atoms = space->atoms;
    const size_t pair_sum = process == RW_QTES ? atoms : atoms - 1;
    size_t slot = 0;
    for (size_t k = 0; k < atoms; k++)
        if ((pair_sum - k) % atoms == k)
            space->atom_at[slot++] = k;
    space->unpaired = slot;
    /* Short steps come first: they suit most data, and good vectors met early prune the rest. */
    for (size_t i = 0; slot < atoms; i++) {
        const size_t k = process == RW_QTES ? i + 1 : (atoms + 1) / 2 + i;
        space->atom_at[slot++] = k;
        space->atom_at[slot++] = pair_sum - k;
    }
}

bool rw_arm_space_new(rw_arm_space *space, rw_arm_process process, size_t atoms, size_t quanta,
                      rw_error *error) {
    *space = (rw_arm_space){atoms, quanta, .vectors = count_vectors(atoms, quanta)};
    if (!space->vectors)
        return rw_fail(error,
                       "the search space is too large to count: %zu quanta on %zu atoms make more "
                       "than 2^53 vectors; lower --quanta or --atoms",
                       quanta, atoms);
    space->atom_at = rw_alloc(atoms, sizeof *space->atom_at, error);
    space->counts = rw_alloc((quanta + 1) * (atoms + 1), sizeof *space->counts, error);
    if (!space->atom_at || !space->counts) {
        rw_arm_space_free(space);
        return false;
    }
    fill_counts(space);
    arrange_atoms(space, process);
    return true;
}

void rw_arm_space_free(rw_arm_space *space) {
    free(space->atom_at);
    free(space->counts);
    *space = (rw_arm_space){0};
}

void rw_arm_space_unrank(const rw_arm_space *space, uint64_t index, uint32_t *slots) {
    uint32_t slot = (uint32_t)space->atoms - 1;
    for (size_t i = 0; i < space->quanta; i++) {
        /* The vectors before this one keep the remaining quanta on lower slots. */
        const uint64_t *before = counts_of(space, space->quanta - i);
        while (before[slot] > index)
            slot--;
        index -= before[slot];
        slots[i] = slot;
    }
}

void rw_arm_space_innovation(const rw_arm_space *space, uint64_t index, double *innovation) {
    uint32_t slots[RW_ARM_MAX_QUANTA];
    rw_arm_space_unrank(space, index, slots);
    memset(innovation, 0, space->atoms * sizeof *innovation);
    for (size_t i = 0; i < space->quanta; i++)
        innovation[space->atom_at[slots[i]]]++;
    for (size_t k = 0; k < space->atoms; k++)
        innovation[k] /= (double)space->quanta;
}

/* Whether the highest unbalanced pair leans to its upper slot, whatever quanta follow the first
 * `known`. Each that follows can only join the lowest pair, or one below it. */
static bool follows_reflection(const rw_arm_space *space, const uint32_t *slots, size_t known) {
    size_t i = 0;
    while (i < known && slots[i] >= space->unpaired) {
        const size_t lower = slots[i] - (slots[i] - space->unpaired) % 2;
        ptrdiff_t lean = 0;
        for (; i < known && slots[i] >= lower; i++)
            lean += slots[i] > lower ? 1 : -1;
        if (i == known)
            lean -= (ptrdiff_t)(space->quanta - known);
        if (lean)
            return lean > 0;
    }
    return false;
}

bool rw_arm_space_canonical(const rw_arm_space *space, const uint32_t *slots) {
    return !follows_reflection(space, slots, space->quanta);
}

bool rw_arm_row_mirrored(const rw_arm_space *space, const uint32_t *slots) {
    return follows_reflection(space, slots, space->quanta - 1);
}

size_t rw_arm_row_next(const rw_arm_space *space, uint32_t *slots) {
    size_t moved = space->quanta - 2;
    while (moved > 0 && slots[moved] == slots[moved - 1])
        moved--;
    slots[moved]++;
    for (size_t i = moved + 1; i < space->quanta; i++)
        slots[i] = 0;
    return moved;
}
