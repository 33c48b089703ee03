#include "replay/engine/pending.h"

static uint32_t first_bit(uint32_t word, uint64_t bits) {
    return word << 6 | (uint32_t)__builtin_ctzll(bits);
}

static uint64_t bits_after(const uint64_t *level, uint32_t index) {
    return level[index >> 6] & ~(rw_bit(index) | (rw_bit(index) - 1));
}

static uint32_t block_after(const rw_pending *set, uint32_t block) {
    for (;;) {
        uint32_t top = block >> 6;
        uint64_t bits = bits_after(set->blocks, block);
        while (!bits)
            bits = set->blocks[++top];
        block = first_bit(top, bits);
        if (set->words[block])
            return block;
        set->blocks[top] &= ~rw_bit(block);
    }
}

uint32_t rw_pending_after_word(const rw_pending *set, uint32_t word) {
    for (;;) {
        uint32_t block = word >> 6;
        uint64_t bits = bits_after(set->words, word);
        if (!bits) {
            block = block_after(set, block);
            bits = set->words[block];
        }
        word = first_bit(block, bits);
        if (set->positions[word])
            return first_bit(word, set->positions[word]);
        set->words[block] &= ~rw_bit(word);
    }
}
