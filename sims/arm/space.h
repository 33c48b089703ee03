/* The quantised search space: every way to put M quanta of probability on K atoms (eq. 24).
 *
 * A vector is the list of its quanta's slots, highest first, and vectors are numbered in the
 * order of those lists. Slots are the atoms rearranged: first those that are their own mirror
 * image, then the mirror pairs side by side. Of a vector and its reflection, which have the same
 * autocorrelation, the one with the lower number is canonical; in this order both kinds are spread
 * over the whole space, so that equal shares of it are about equal work. */
#ifndef RW_SIMS_ARM_SPACE_H
#define RW_SIMS_ARM_SPACE_H

#include "replay/series/arm/model.h"

enum { RW_ARM_MAX_ATOMS = 1024, RW_ARM_MAX_QUANTA = 1000 };

typedef struct {
    size_t atoms, quanta;
    uint64_t vectors;
    size_t unpaired;  /* slots that are their own mirror image */
    size_t *atom_at;  /* [atoms], by slot */
    uint64_t *counts; /* [quanta + 1][atoms + 1]: the ways to put m quanta on k slots */
} rw_arm_space;

/* Refuses more than 2^53 vectors, past which neither JSON nor virtual time can count them. */
bool rw_arm_space_new(rw_arm_space *space, rw_arm_process process, size_t atoms, size_t quanta,
                      rw_error *error);
void rw_arm_space_free(rw_arm_space *space);

/* `slots` is [quanta] throughout. */
void rw_arm_space_unrank(const rw_arm_space *space, uint64_t index, uint32_t *slots);
void rw_arm_space_innovation(const rw_arm_space *space, uint64_t index, double *innovation);
bool rw_arm_space_canonical(const rw_arm_space *space, const uint32_t *slots);

/* A row is the consecutive vectors that differ only in the last quantum, whose slot runs from 0
 * to just below this. */
static inline size_t rw_arm_row_length(const rw_arm_space *space, const uint32_t *slots) {
    return space->quanta > 1 ? slots[space->quanta - 2] + 1 : space->atoms;
}

/* True only where no vector of the row is canonical. */
bool rw_arm_row_mirrored(const rw_arm_space *space, const uint32_t *slots);

/* Moves to the start of the next row, which must exist. Returns how many quanta stayed put. */
size_t rw_arm_row_next(const rw_arm_space *space, uint32_t *slots);

#endif
