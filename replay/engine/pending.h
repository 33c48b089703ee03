/* The set of pending positions: a bitmap, with two levels of summary above it so that a gap of any
 * length is crossed in a few steps. A summary bit may be stale; it is cleared when it is met. */
#ifndef RW_REPLAY_ENGINE_PENDING_H
#define RW_REPLAY_ENGINE_PENDING_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t *positions, *words, *blocks;
} rw_pending;

static inline uint64_t rw_bit(uint32_t index) {
    return (uint64_t)1 << (index & 63);
}

/* How many zeroed words rw_pending_over needs. */
static inline size_t rw_pending_words(uint32_t positions) {
    return (size_t)(positions >> 6) + (positions >> 12) + (positions >> 18) + 3;
}

static inline rw_pending rw_pending_over(uint64_t *memory, uint32_t positions) {
    uint64_t *words = memory + (positions >> 6) + 1;
    return (rw_pending){memory, words, words + (positions >> 12) + 1};
}

static inline void rw_pending_add(const rw_pending *set, uint32_t position) {
    set->positions[position >> 6] |= rw_bit(position);
    set->words[position >> 12] |= rw_bit(position >> 6);
    set->blocks[position >> 18] |= rw_bit(position >> 12);
}

static inline void rw_pending_remove(const rw_pending *set, uint32_t position) {
    set->positions[position >> 6] &= ~rw_bit(position);
}

/* The first member in a word after `word`; there must be one. */
uint32_t rw_pending_after_word(const rw_pending *set, uint32_t word);

/* The first member at or after `position`; there must be one. */
static inline uint32_t rw_pending_from(const rw_pending *set, uint32_t position) {
    const uint64_t bits = set->positions[position >> 6] >> (position & 63);
    return bits ? position + (uint32_t)__builtin_ctzll(bits)
                : rw_pending_after_word(set, position >> 6);
}

#endif
