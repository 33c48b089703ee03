/* A chunk of a live recording. It is shuffled and deflated as by HDF5's own filters, so that any
 * reader takes it, or else left as it is where that would not make it smaller. Its length tells
 * which. Nothing here calls the HDF5 library. */
#ifndef RW_FORMATS_HDF5_PACKING_H
#define RW_FORMATS_HDF5_PACKING_H

#include "formats/hdf5/deflate.h"
#include "formats/schema.h"

#include <libdeflate.h>
#include <stdbool.h>

enum { RW_PACKED_ROWS = 4096, RW_PACKED_ROOM = RW_PACKED_ROWS * 8 + RW_DEFLATE_SLACK };

typedef struct {
    const void *data;
    size_t bytes;
} rw_packed;

/* Of at most RW_PACKED_ROWS cells. The result is the cells themselves, or lies in `room`, which
 * has RW_DEFLATE_SLACK bytes more than they. */
rw_packed rw_pack(const void *cells, rw_cell_type type, size_t rows, uint8_t *room);

/* Of a chunk that is shorter than its cells, and may lie in their place. False where it is damaged.
 * One decompressor for several chunks spares building its tables anew. */
bool rw_unpack(rw_packed chunk, rw_cell_type type, size_t rows, void *cells);
bool rw_unpack_with(struct libdeflate_decompressor *decompressor, rw_packed chunk,
                    rw_cell_type type, size_t rows, void *cells);

#endif
