/* libFuzzer target: any bytes as a compressed chunk of a recording, and as the cells of one. zlib
 * must read whatever we accept or write as the same bytes. */
#include "formats/hdf5/deflate.h"
#include "tests/fuzz/input.h"

#include <zlib.h>

/* Both readers get exactly the room that they are promised, so that ASan sees an overrun. */
static bool inflates_as_zlib(const uint8_t *stream, size_t length, size_t bytes,
                             const uint8_t *expected) {
    uint8_t *ours = malloc(bytes), *theirs = malloc(bytes);
    uLongf their_bytes = bytes;
    const bool accepted = rw_inflate(stream, length, ours, bytes);
    if (accepted) {
        require(uncompress(theirs, &their_bytes, stream, length) == Z_OK && their_bytes == bytes);
        require(memcmp(ours, theirs, bytes) == 0);
        require(!expected || memcmp(ours, expected, bytes) == 0);
    }
    free(ours);
    free(theirs);
    return accepted;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2 || size > RW_DEFLATE_MOST)
        return 0;
    inflates_as_zlib(data + 2, size - 2, 1 + (size_t)(data[0] | (data[1] & 127) << 8), NULL);

    uint8_t *stream = malloc(size + RW_DEFLATE_SLACK);
    const size_t length = rw_deflate(data, size, stream);
    require(inflates_as_zlib(stream, length, size, data));
    stream[data[0] % length] ^= data[1];
    inflates_as_zlib(stream, length, size, NULL);
    free(stream);
    return 0;
}
