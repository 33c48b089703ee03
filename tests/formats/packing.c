/* Packed chunks, against zlib and a plain shuffle. */
#include "formats/hdf5/packing.h"
#include "common/random.h"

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

Test(packing, notices_damage) {
    enum { BYTES = 2400 };
    rw_random random = rw_random_seed(3, 0);
    uint8_t stream[BYTES + RW_DEFLATE_SLACK], *data = malloc(BYTES);
    for (unsigned trial = 0; trial < 30; trial++) {
        fill(&random, 8, BYTES / 8);
        const size_t length = rw_deflate(planes, BYTES, stream);
        cr_assert(!rw_unpack((rw_packed){stream, length}, RW_U8, BYTES - 1, data));
        for (size_t at = 0; at < length; at++) {
            const uint8_t flip = (uint8_t)(1U << rw_random_below(&random, 8));
            stream[at] ^= flip; /* perhaps a bit of padding */
            const bool wrong = rw_unpack((rw_packed){stream, length}, RW_U8, BYTES, data) &&
                               memcmp(data, planes, BYTES) != 0;
            stream[at] ^= flip;
            if (wrong || rw_unpack((rw_packed){stream, at}, RW_U8, BYTES, data))
                cr_assert_fail("trial %u, byte %zu", trial, at);
        }
    }
    free(data);
}
