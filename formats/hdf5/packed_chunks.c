/* Reading the chunks of a live recording without the library's filters, which take ten times as
 * long. Whatever is unexpected is left to the library, to read or to report. */
#include "formats/hdf5/dataset.h"
#include "formats/hdf5/packing.h"

static bool has_filter(hid_t creation, unsigned position, H5Z_filter_t filter) {
    return H5Pget_filter2(creation, position, NULL, NULL, NULL, 0, NULL, NULL) == filter;
}

bool rw_hdf5_is_packed(hid_t dataset, rw_cell_type type) {
    const hid_t creation = H5Dget_create_plist(dataset), stored = H5Dget_type(dataset);
    hsize_t chunk_rows = 0;
    const bool packed =
        H5Pget_nfilters(creation) == 2 && has_filter(creation, 0, H5Z_FILTER_SHUFFLE) &&
        has_filter(creation, 1, H5Z_FILTER_DEFLATE) &&
        H5Pget_chunk(creation, 1, &chunk_rows) == 1 && chunk_rows == RW_PACKED_ROWS &&
        H5Tequal(stored, rw_hdf5_native_type(type)) > 0;
    rw_hdf5_release(stored);
    rw_hdf5_release(creation);
    return packed;
}

static bool read_stored(hid_t dataset, hsize_t first, uint32_t *skipped, void *data, size_t bytes) {
#if H5_VERSION_GE(2, 0, 0)
    return H5Dread_chunk2(dataset, H5P_DEFAULT, &first, skipped, data, &bytes) >= 0;
#else
    (void)bytes;
    return H5Dread_chunk(dataset, H5P_DEFAULT, &first, skipped, data) >= 0;
#endif
}

static bool read_chunk(struct libdeflate_decompressor *decompressor, hid_t dataset,
                       rw_cell_type type, hsize_t first, void *cells) {
    const size_t plain = RW_PACKED_ROWS * rw_cell_size(type);
    uint8_t packed[RW_PACKED_ROOM];
    hsize_t bytes = 0;
    uint32_t skipped;
    if (H5Dget_chunk_storage_size(dataset, &first, &bytes) < 0 || bytes == 0 || bytes > plain ||
        !read_stored(dataset, first, &skipped, bytes == plain ? cells : packed, bytes))
        return false;
    if (bytes == plain)
        return skipped == RW_HDF5_SKIPPED_FILTERS;
    return !skipped &&
           rw_unpack_with(decompressor, (rw_packed){packed, bytes}, type, RW_PACKED_ROWS, cells);
}

bool rw_hdf5_read_packed(hid_t dataset, rw_cell_type type, uint64_t first, size_t rows,
                         void *cells) {
    char *to = cells;
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    while (rows >= RW_PACKED_ROWS && read_chunk(decompressor, dataset, type, first, to)) {
        first += RW_PACKED_ROWS;
        rows -= RW_PACKED_ROWS;
        to += RW_PACKED_ROWS * rw_cell_size(type);
    }
    libdeflate_free_decompressor(decompressor);
    return rows == 0 || rw_hdf5_read_rows(dataset, type, first, rows, to);
}
