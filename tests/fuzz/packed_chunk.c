/* libFuzzer target: any bytes as the cells of a recording's chunk. zlib must read them back. */
#include "formats/hdf5/deflate.h"
#include "tests/fuzz/input.h"

#include <zlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0 || size > RW_DEFLATE_MOST)
        return 0;
    /* Exactly the room that is promised, so that ASan sees an overrun. */
    uint8_t *stream = malloc(size + RW_DEFLATE_SLACK), *found = malloc(size);
    uLongf bytes = size;
    require(uncompress(found, &bytes, stream, rw_deflate(data, size, stream)) == Z_OK);
    require(bytes == size && memcmp(found, data, size) == 0);
    free(stream);
    free(found);
    return 0;
}
