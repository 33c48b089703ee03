/* Zlib streams (RFC 1950 and 1951) for the planes of shuffled cells, fast enough to be written
 * during a run. Such a plane is mostly noise, or runs of one byte, or the low byte of a counter.
 * So the encoder looks only for long repeats of the last byte or of the last 256, and stores all
 * else as it is. zlib's own fastest level takes tens of times as long. */
#ifndef RW_FORMATS_HDF5_DEFLATE_H
#define RW_FORMATS_HDF5_DEFLATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RW_DEFLATE_MOST = 65535, RW_DEFLATE_SLACK = 32 };

/* Of at most RW_DEFLATE_MOST bytes, into room for RW_DEFLATE_SLACK more. Returns the length. */
size_t rw_deflate(const uint8_t *data, size_t bytes, uint8_t *stream);

/* False unless the stream holds exactly `bytes`, its checksum is right, and it has no block with
 * codes of its own, which only other encoders write. */
bool rw_inflate(const uint8_t *stream, size_t length, uint8_t *data, size_t bytes);

/* What the two share of the format. */
enum { RW_DEFLATE_HEADER = 0x0178, RW_DEFLATE_STORED = 0, RW_DEFLATE_FIXED_CODES = 1 };
enum { RW_DEFLATE_END = 256, RW_DEFLATE_LONGEST_SYMBOL = 285 };
enum { RW_DEFLATE_SHORTEST = 3, RW_DEFLATE_LONGEST = 258 }; /* matches */

/* A Huffman code goes with its highest bit first, and all else with the lowest. */
static inline unsigned rw_deflate_reverse(unsigned code, unsigned bits) {
    code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
    code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
    code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
    return (unsigned)__builtin_bswap16((uint16_t)code) >> (16 - bits);
}

#endif
