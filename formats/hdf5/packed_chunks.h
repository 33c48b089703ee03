/* Reading the chunks of a live recording without the library's filters, which take ten times as
 * long and hold its lock. Whatever is unexpected is left to the library, to read or to report. */
#ifndef RW_FORMATS_HDF5_PACKED_CHUNKS_H
#define RW_FORMATS_HDF5_PACKED_CHUNKS_H

#include "formats/hdf5/layout.h"
#include "formats/hdf5/packing.h"

enum { RW_FETCHED_CHUNKS = 4 };

/* The first whole chunks of some rows, as they are stored, each in the place of its cells. */
typedef struct {
    size_t count, bytes[RW_FETCHED_CHUNKS];
} rw_fetched;

bool rw_hdf5_is_packed(hid_t dataset, rw_cell_type type);

/* Of a packed dataset; `first` is a multiple of RW_PACKED_ROWS. */
rw_fetched rw_hdf5_fetch(hid_t dataset, rw_cell_type type, uint64_t first, size_t rows,
                         void *cells);

/* Returns the rows that it unpacked. It does not call the library. */
size_t rw_hdf5_unpack(struct libdeflate_decompressor *decompressor, const rw_fetched *fetched,
                      rw_cell_type type, void *cells);

#endif
