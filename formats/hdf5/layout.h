/* How a trace lies in an HDF5 file (see docs/trace-format.md), for all code that writes one.
 * Functions fail with false or a negative identifier; rw_hdf5_reason then says why. */
#ifndef RW_FORMATS_HDF5_LAYOUT_H
#define RW_FORMATS_HDF5_LAYOUT_H

#include "formats/trace.h"

#include <hdf5.h>

#define RW_HDF5_VERSION "rewarp_format_version"
#define RW_HDF5_INFO "info"

/* Keeps the library from printing its error stack, and gives a program that uses HDF5 itself its
 * own setting back. */
typedef struct {
    H5E_auto2_t handler;
    void *data;
} rw_hdf5_silence;

rw_hdf5_silence rw_hdf5_silence_begin(void);
void rw_hdf5_silence_end(rw_hdf5_silence saved);

/* The innermost cause of the last call's failure. Returns `buffer`. */
enum { RW_HDF5_REASON = 160 };
const char *rw_hdf5_reason(char buffer[RW_HDF5_REASON]);

/* Releases an identifier of any kind; does nothing for a negative one or 0. */
void rw_hdf5_release(hid_t id);

hid_t rw_hdf5_native_type(rw_cell_type type);

/* Creates a file whose metadata all carries checksums, without which the library can crash on a
 * damaged file. `access` is a file access list, which is changed. */
hid_t rw_hdf5_create(const char *path, hid_t access);

/* The root's attributes and the `info` group. Call it once. */
bool rw_hdf5_write_info(hid_t file, const rw_trace_info *info);

/* Packed is compressed without Fletcher's checksum, for chunks from rw_pack. One that rw_pack left
 * as it was has the mask that skips both filters. */
typedef enum { RW_HDF5_PACKED, RW_HDF5_CHECKED, RW_HDF5_COMPRESSED } rw_hdf5_filters;
enum { RW_HDF5_SKIPPED_FILTERS = 3 };

/* An empty dataset that can grow, with its description, and its table's group if that is new. */
hid_t rw_hdf5_create_column(hid_t file, rw_column_id column, size_t chunk_rows,
                            rw_hdf5_filters filters);

/* Both take the cells in the column's own type. Writing extends the dataset to the last row. */
bool rw_hdf5_write_rows(hid_t dataset, rw_cell_type type, uint64_t first, size_t rows,
                        const void *cells);
bool rw_hdf5_read_rows(hid_t dataset, rw_cell_type type, uint64_t first, size_t rows, void *cells);

/* What a column means, in one line. */
const char *rw_column_description(rw_column_id column);

#endif
