#include "formats/hdf5/packing.h"

#include "formats/hdf5/shuffle.h"

#include <libdeflate.h>

enum { SAMPLED_ROWS = 32 };

/* In hashes even the highest byte changes from row to row, and no plane has anything to gain. */
static bool holds_hashes(const uint64_t *cells, size_t rows) {
    size_t changes = 0;
    for (size_t i = 2; rows >= SAMPLED_ROWS && i < SAMPLED_ROWS; i++)
        changes += (cells[i] ^ cells[i - 1]) >> 56 && (cells[i] ^ cells[i - 2]) >> 56;
    return changes > SAMPLED_ROWS * 3 / 4;
}

rw_packed rw_pack(const void *cells, rw_cell_type type, size_t rows, uint8_t *room) {
    const rw_packed plain = {cells, rows * rw_cell_size(type)};
    if (type == RW_U64 && holds_hashes(cells, rows))
        return plain;
    _Alignas(64) uint8_t planes[RW_PACKED_ROOM];
    rw_shuffle(cells, rw_cell_size(type), rows, planes);
    const size_t bytes = rw_deflate(planes, plain.bytes, room);
    return bytes < plain.bytes ? (rw_packed){room, bytes} : plain;
}

bool rw_unpack(rw_packed chunk, rw_cell_type type, size_t rows, void *cells) {
    _Alignas(64) uint8_t planes[RW_PACKED_ROOM];
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    const bool ok = decompressor && libdeflate_zlib_decompress(
                                        decompressor, chunk.data, chunk.bytes, planes,
                                        rows * rw_cell_size(type), NULL) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(decompressor);
    if (ok)
        rw_unshuffle(planes, rw_cell_size(type), rows, cells);
    return ok;
}
