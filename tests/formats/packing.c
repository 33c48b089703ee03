/* Packed chunks, against zlib and a plain shuffle. */
#include "formats/hdf5/packing.h"
#include "common/random.h"
#include "formats/hdf5/adler.h"

#include <criterion/criterion.h>
#include <string.h>
#include <zlib.h>

static uint8_t cells[RW_PACKED_ROOM], planes[RW_PACKED_ROOM], found[RW_PACKED_ROOM];

/* Stretches of constants, counters, small numbers, absent values and noise. */
static void fill(rw_random *random, size_t size, size_t rows) {
    const uint32_t longest = 1U << rw_random_below(random, 14),
                   kinds = 1 + rw_random_below(random, 5);
    for (size_t row = 0; row < rows;) {
        const uint64_t base = rw_random_bits(random) >> rw_random_below(random, 64);
        const uint32_t kind = rw_random_below(random, kinds), step = rw_random_below(random, 4);
        for (uint64_t left = 1 + rw_random_below(random, longest); left && row < rows;
             left--, row++) {
            const uint64_t noise = rw_random_bits(random);
            const uint64_t values[] = {base, base - left * step, noise % 3, UINT64_MAX, noise};
            for (size_t k = 0; k < size; k++)
                planes[k * rows + row] = cells[row * size + k] = (uint8_t)(values[kind] >> 8 * k);
        }
    }
}

Test(packing, gives_what_zlib_and_we_read_back) {
    rw_random random = rw_random_seed(1, 0);
    unsigned packed = 0, plain = 0;
    for (unsigned trial = 0; trial < 3000; trial++) {
        const rw_cell_type type = (rw_cell_type)(trial % 5);
        const size_t rows = trial < 500 ? 1 + trial / 5 : RW_PACKED_ROWS - trial % 2 * trial;
        const size_t bytes = rows * rw_cell_size(type);
        fill(&random, rw_cell_size(type), rows);
        uint8_t *room = malloc(bytes + RW_DEFLATE_SLACK);
        const rw_packed chunk = rw_pack(cells, type, rows, room);
        uLongf length = sizeof found;
        if (chunk.data == cells) {
            cr_assert_eq(chunk.bytes, bytes);
            plain++;
        } else {
            cr_assert(chunk.bytes < bytes && uncompress(found, &length, room, chunk.bytes) == Z_OK);
            cr_assert(length == bytes && !memcmp(found, planes, bytes), "trial %u", trial);
            cr_assert(rw_unpack(chunk, type, rows, found) && !memcmp(found, cells, bytes));
            packed++;
        }
        free(room);
    }
    cr_assert(packed > 2000 && plain > 100);
}

Test(packing, stores_only_the_bytes_that_vary) {
    uint64_t counter[RW_PACKED_ROWS], lps[RW_PACKED_ROWS], hashes[RW_PACKED_ROWS];
    for (uint64_t i = 0; i < RW_PACKED_ROWS; i++) {
        counter[i] = 1000003 + 2 * i;
        hashes[i] = rw_mix(i);
        lps[i] = hashes[i] % 50000;
    }
    cr_assert_lt(rw_pack(counter, RW_U64, RW_PACKED_ROWS, found).bytes, RW_PACKED_ROWS / 5);
    cr_assert_lt(rw_pack(lps, RW_U64, RW_PACKED_ROWS, found).bytes, RW_PACKED_ROWS * 2.1);
    cr_assert_eq(rw_pack(hashes, RW_U64, RW_PACKED_ROWS, found).data, hashes);
}

Test(packing, reads_zlibs_fixed_codes_and_no_others) {
    static uint8_t stream[2 * RW_PACKED_ROOM];
    rw_random random = rw_random_seed(2, 0);
    const size_t bytes = sizeof(uint64_t) * RW_PACKED_ROWS;
    unsigned refused = 0;
    for (unsigned trial = 0; trial < 200; trial++) {
        fill(&random, sizeof(uint64_t), RW_PACKED_ROWS);
        z_stream z = {
            .next_in = planes, .avail_in = bytes, .next_out = stream, .avail_out = sizeof stream};
        deflateInit2(&z, 1, Z_DEFLATED, MAX_WBITS, 8, trial % 2 ? Z_FIXED : Z_DEFAULT_STRATEGY);
        cr_assert(deflate(&z, Z_FINISH) == Z_STREAM_END && deflateEnd(&z) == Z_OK);
        const bool read = rw_inflate(stream, z.total_out, found, bytes);
        cr_assert(read ? !memcmp(found, planes, bytes) : trial % 2 == 0, "trial %u", trial);
        refused += !read;
    }
    cr_assert_gt(refused, 0);
}

/* Appends a code, highest bit first, to a stream of zeros. */
static void put_code(uint8_t *stream, size_t *bit, unsigned code, unsigned bits) {
    for (; bits-- > 0; ++*bit)
        stream[*bit / 8] |= (uint8_t)((code >> bits & 1) << *bit % 8);
}

/* Appends a repeat whose extra bits are 0, and returns its length. */
static size_t put_match(uint8_t *stream, size_t *bit, unsigned symbol, unsigned distance_code) {
    const unsigned extra = symbol < 265 || symbol == 285 ? 0 : (symbol - 261) / 4;
    put_code(stream, bit, symbol < 280 ? symbol - 256 : symbol - 88, symbol < 280 ? 7 : 8);
    *bit += extra;
    put_code(stream, bit, distance_code, 5);
    *bit += distance_code < 4 ? 0 : distance_code / 2 - 1;
    return symbol == 285 ? 258 : extra ? 3 + ((4 + (symbol - 261) % 4) << extra) : symbol - 254;
}

Test(packing, refuses_the_reserved_codes_as_zlib_does) {
    static uint8_t zeros[RW_DEFLATE_MOST], data[RW_DEFLATE_MOST];
    for (unsigned symbol = 257; symbol < 288; symbol++) {
        for (unsigned distance_code = 0; distance_code < 32; distance_code++) {
            uint8_t stream[400] = {0x78, 0x01, 0x03}; /* one last block, of fixed codes */
            size_t bit = 19, bytes = 1;
            put_code(stream, &bit, 0x30, 8); /* the byte 0 */
            while (bytes < 50000)
                bytes += put_match(stream, &bit, 285, 0);
            bytes += put_match(stream, &bit, symbol, distance_code);
            const size_t end = (bit + 7 + 7) / 8; /* after the block's end, and padding */
            const uLong check = adler32(1, zeros, bytes);
            for (size_t i = 0; i < 4; i++)
                stream[end + i] = (uint8_t)(check >> (24 - 8 * i));
            const bool valid = symbol < 286 && distance_code < 30;
            uLongf room = sizeof data;
            if ((uncompress(data, &room, stream, end + 4) == Z_OK) != valid ||
                rw_inflate(stream, end + 4, data, bytes) != valid)
                cr_assert_fail("length symbol %u, distance code %u", symbol, distance_code);
        }
    }
}

Test(packing, notices_damage) {
    enum { BYTES = 2400 };
    rw_random random = rw_random_seed(3, 0);
    uint8_t stream[BYTES + RW_DEFLATE_SLACK], *data = malloc(BYTES);
    for (unsigned trial = 0; trial < 30; trial++) {
        fill(&random, 8, BYTES / 8);
        const size_t length = rw_deflate(planes, BYTES, stream);
        cr_assert(!rw_inflate(stream, length, data, BYTES - 1));
        for (size_t at = 0; at < length; at++) {
            const uint8_t flip = (uint8_t)(1U << rw_random_below(&random, 8));
            stream[at] ^= flip; /* perhaps a bit of padding */
            const bool wrong =
                rw_inflate(stream, length, data, BYTES) && memcmp(data, planes, BYTES) != 0;
            stream[at] ^= flip;
            if (wrong || rw_inflate(stream, at, data, BYTES))
                cr_assert_fail("trial %u, byte %zu", trial, at);
        }
    }
    free(data);
}

Test(packing, sums_the_largest_bytes_without_overflow) {
    static uint8_t ones[RW_DEFLATE_MOST];
    memset(ones, 0xff, sizeof ones);
    for (unsigned bytes = 0; bytes <= sizeof ones; bytes += 257) {
        cr_assert_eq(rw_adler32_of_run(0xfff0fff0, 0xff, bytes), adler32(0xfff0fff0, ones, bytes));
        cr_assert_eq(rw_adler32(0xfff0fff0, ones, bytes), adler32(0xfff0fff0, ones, bytes));
    }
}
