/* zlib copies a repeat byte by byte, which would make it most of the time of reading a trace. */
#include "formats/hdf5/deflate.h"

#include "formats/hdf5/adler.h"

#include <endian.h>
#include <string.h>

/* The format reserves the two codes beyond this distance, and the two beyond the longest match. */
enum { FARTHEST = 32768 };

typedef struct {
    const uint8_t *stream;
    size_t length, bit;
    uint8_t *data;
    size_t bytes, done;
} reader;

/* Up to 24 bits. Zeros follow the end of the stream, and end any block. */
static inline unsigned peek(const reader *r, unsigned count) {
    const size_t at = r->bit / 8;
    uint32_t word = 0;
    if (at + sizeof word <= r->length)
        memcpy(&word, r->stream + at, sizeof word);
    return le32toh(word) >> r->bit % 8 & ((1U << count) - 1);
}

static inline unsigned take(reader *r, unsigned count) {
    const unsigned bits = peek(r, count);
    r->bit += count;
    return bits;
}

static inline unsigned take_symbol(reader *r) {
    const unsigned code = rw_deflate_reverse(peek(r, 9), 9);
    r->bit += code < 96 ? 7 : code < 400 ? 8 : 9;
    return code < 96    ? RW_DEFLATE_END + code / 4
           : code < 384 ? code / 2 - 48
           : code < 400 ? code / 2 + 88
                        : code - 256;
}

/* Codes come in groups of 2^`group_bits`, and each group after the second has one more extra bit.
 */
static inline size_t take_number(reader *r, unsigned code, unsigned group_bits) {
    const unsigned group = code >> group_bits, extra = group > 1 ? group - 1 : 0;
    return ((size_t)(code - (extra << group_bits)) << extra) + take(r, extra);
}

static inline void repeat(uint8_t *to, size_t length, size_t distance) {
    if (distance == 1) {
        memset(to, to[-1], length);
        return;
    }
    for (size_t done = 0; done < length; done += distance)
        memcpy(to + done, to + done - distance,
               length - done < distance ? length - done : distance);
}

static bool read_coded(reader *r) {
    for (unsigned symbol; (symbol = take_symbol(r)) != RW_DEFLATE_END;) {
        if (r->done == r->bytes)
            return false;
        if (symbol < RW_DEFLATE_END) {
            r->data[r->done++] = (uint8_t)symbol;
            continue;
        }
        const size_t length =
            symbol == RW_DEFLATE_LONGEST_SYMBOL
                ? RW_DEFLATE_LONGEST
                : RW_DEFLATE_SHORTEST + take_number(r, symbol - RW_DEFLATE_END - 1, 2);
        const size_t distance = 1 + take_number(r, rw_deflate_reverse(take(r, 5), 5), 1);
        if (symbol > RW_DEFLATE_LONGEST_SYMBOL || distance > FARTHEST || distance > r->done ||
            length > r->bytes - r->done)
            return false;
        repeat(r->data + r->done, length, distance);
        r->done += length;
    }
    return true;
}

static bool read_stored(reader *r) {
    r->bit += -r->bit % 8;
    const size_t bytes = take(r, 16);
    if (take(r, 16) != (bytes ^ 0xffff) || r->bit / 8 + bytes > r->length ||
        bytes > r->bytes - r->done)
        return false;
    memcpy(r->data + r->done, r->stream + r->bit / 8, bytes);
    r->done += bytes;
    r->bit += 8 * bytes;
    return true;
}

bool rw_inflate(const uint8_t *stream, size_t length, uint8_t *data, size_t bytes) {
    reader r = {stream, length, .data = data, .bytes = bytes};
    bool ok = take(&r, 16) == RW_DEFLATE_HEADER;
    for (bool last = false; ok && !last;) {
        last = take(&r, 1);
        const unsigned kind = take(&r, 2);
        ok = kind == RW_DEFLATE_STORED ? read_stored(&r)
                                       : kind == RW_DEFLATE_FIXED_CODES && read_coded(&r);
    }
    uint32_t check;
    if (!ok || r.done != bytes || (r.bit + 7) / 8 + sizeof check != length)
        return false;
    memcpy(&check, stream + length - sizeof check, sizeof check);
    return be32toh(check) == rw_adler32(RW_ADLER_START, data, bytes);
}
