#include "formats/hdf5/deflate.h"

#include <endian.h>
#include <libdeflate.h>
#include <stdbool.h>
#include <string.h>

enum { HEADER = 0x0178, STORED = 0, FIXED_CODES = 1 };
enum { END_SYMBOL = 256, LONGEST_SYMBOL = 285 };
enum { SHORTEST = 3, LONGEST = 258 }; /* matches */

/* A Huffman code goes with its highest bit first, and all else with the lowest. */
static inline unsigned reverse(unsigned code, unsigned bits) {
    code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
    code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
    code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
    return (unsigned)__builtin_bswap16((uint16_t)code) >> (16 - bits);
}

enum { END_OF_BLOCK_BITS = 7, COUNTER_PERIOD = 256 };

/* One word in each stride is tried as part of a repeat, and the stride grows while none is. Shorter
 * repeats than are worth a match would not pay for the blocks around it, and more literals than
 * these are quicker to store. */
enum { WORD = 8, STRIDE = 12, WORTH_A_MATCH = 12, MOST_LITERALS = 12 };

typedef struct {
    uint8_t *at;
    uint64_t bits;
    unsigned count;
    bool in_block; /* one with the fixed codes */
} writer;

static inline void put_bits(writer *w, uint64_t bits, unsigned count) {
    w->bits |= bits << w->count;
    w->count += count;
    memcpy(w->at, &(uint64_t){htole64(w->bits)}, sizeof w->bits);
    w->at += w->count / 8;
    w->bits >>= w->count & ~7U;
    w->count %= 8;
}

static inline void begin_block(writer *w, unsigned kind, bool last) {
    put_bits(w, 0, w->in_block ? END_OF_BLOCK_BITS : 0);
    put_bits(w, kind << 1 | last, 3);
    w->in_block = kind == FIXED_CODES;
}

static inline void put_stored(writer *w, const uint8_t *data, size_t bytes, bool last) {
    begin_block(w, STORED, last);
    put_bits(w, 0, -w->count % 8);
    put_bits(w, bytes | (bytes ^ 0xffff) << 16, 32);
    memcpy(w->at, data, bytes);
    w->at += bytes;
}

/* Leaves a block with the fixed codes open. */
static inline void put_literals(writer *w, const uint8_t *data, size_t bytes) {
    if (bytes > MOST_LITERALS)
        put_stored(w, data, bytes, false);
    if (!w->in_block)
        begin_block(w, FIXED_CODES, false);
    for (size_t i = 0; bytes <= MOST_LITERALS && i < bytes; i++) {
        const unsigned count = data[i] < 144 ? 8 : 9;
        put_bits(w, reverse(data[i] + (count == 8 ? 0x30U : 0x100U), count), count);
    }
}

typedef struct {
    uint64_t bits;
    unsigned count;
} codes;

static inline codes append(codes before, unsigned bits, unsigned count) {
    return (codes){before.bits | (uint64_t)bits << before.count, before.count + count};
}

static inline codes match(size_t length, size_t distance) {
    const bool longest = length == LONGEST;
    const unsigned over = (unsigned)length - SHORTEST;
    const unsigned extra = over < 8 || longest ? 0 : 29 - (unsigned)__builtin_clz(over);
    const unsigned symbol = longest ? LONGEST_SYMBOL : END_SYMBOL + 1 + 4 * extra + (over >> extra);
    const codes start = symbol < 280 ? (codes){reverse(symbol - 256, 7), 7}
                                     : (codes){reverse(symbol - 280 + 0xc0, 8), 8};
    const codes whole = append(start, over & ((1U << extra) - 1), extra);
    /* The code 15 stands for the distances from 193 on. */
    return distance == 1 ? append(whole, 0, 5)
                         : append(append(whole, reverse(15, 5), 5), COUNTER_PERIOD - 193, 6);
}

static inline void put_repeat(writer *w, size_t length, size_t distance) {
    const codes longest = match(LONGEST, distance);
    for (; length >= LONGEST + SHORTEST; length -= LONGEST)
        put_bits(w, longest.bits, longest.count);
    if (length > LONGEST) {
        const codes shortest = match(SHORTEST, distance);
        put_bits(w, shortest.bits, shortest.count);
        length -= SHORTEST;
    }
    const codes rest = match(length, distance);
    put_bits(w, rest.bits, rest.count);
}

static inline uint64_t word_at(const uint8_t *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return le64toh(word);
}

static inline const uint8_t *end_of_repeat(const uint8_t *at, size_t distance, const uint8_t *end) {
    for (const uint8_t *quick_from = at + COUNTER_PERIOD; end - at >= WORD; at += WORD) {
        if (at == quick_from)
            while (end - at >= COUNTER_PERIOD + WORD && !memcmp(at, at - distance, COUNTER_PERIOD))
                at += COUNTER_PERIOD;
        const uint64_t differs = word_at(at) ^ word_at(at - distance);
        if (differs)
            return at + __builtin_ctzll(differs) / 8;
    }
    while (at < end && *at == *(at - distance))
        at++;
    return at;
}

/* The distance at which the word repeats, or 0. */
static inline size_t repeats_at(const uint8_t *at, const uint8_t *data) {
    const uint64_t word = word_at(at);
    if (word == word_at(at - 1))
        return 1;
    return at - data >= COUNTER_PERIOD && word == word_at(at - COUNTER_PERIOD) ? COUNTER_PERIOD : 0;
}

size_t rw_deflate(const uint8_t *data, size_t bytes, uint8_t *stream) {
    writer w = {.at = stream};
    put_bits(&w, HEADER, 16);
    const uint8_t *done = data, *end = data + bytes;
    for (size_t next = 1, stride = STRIDE; next + WORD <= bytes;) {
        const size_t distance = repeats_at(data + next, data);
        const uint8_t *from = data + next;
        next += stride++;
        if (!distance)
            continue;
        const uint8_t *to = end_of_repeat(from + WORD, distance, end);
        while (from > done && from > data + distance && from[-1] == *(from - 1 - distance))
            from--;
        const size_t length = (size_t)(to - from);
        if (length < WORTH_A_MATCH)
            continue;
        put_literals(&w, done, (size_t)(from - done));
        put_repeat(&w, length, distance);
        done = to;
        next = (size_t)(to - data) + 1;
        stride = STRIDE;
    }
    put_stored(&w, done, (size_t)(end - done), true);
    put_bits(&w, __builtin_bswap32(libdeflate_adler32(1, data, bytes)), 32);
    return (size_t)(w.at - stream);
}
