#include "formats/hdf5/packing.h"

#include "formats/hdf5/shuffle.h"

#include <string.h>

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

/* Near the end of its input or output, libdeflate copies byte by byte, which would take most of the
 * time here. So both get a margin. */
bool rw_unpack_with(struct libdeflate_decompressor *decompressor, rw_packed chunk,
                    rw_cell_type type, size_t rows, void *cells) {
    enum { MARGIN = 512 };
    _Alignas(64) uint8_t stream[RW_PACKED_ROOM + MARGIN], planes[RW_PACKED_ROOM + MARGIN];
    memset(mempcpy(stream, chunk.data, chunk.bytes), 0, MARGIN);
    size_t taken, bytes;
    if (!decompressor ||
        libdeflate_zlib_decompress_ex(decompressor, stream, chunk.bytes + MARGIN, planes,
                                      sizeof planes, &taken, &bytes) != LIBDEFLATE_SUCCESS ||
        taken != chunk.bytes || bytes != rows * rw_cell_size(type))
        return false;
    rw_unshuffle(planes, rw_cell_size(type), rows, cells);
    return true;
}

bool rw_unpack(rw_packed chunk, rw_cell_type type, size_t rows, void *cells) {
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    const bool ok = rw_unpack_with(decompressor, chunk, type, rows, cells);
    libdeflate_free_decompressor(decompressor);
    return ok;
}
