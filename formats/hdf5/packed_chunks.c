#include "formats/hdf5/packed_chunks.h"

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

rw_fetched rw_hdf5_fetch(hid_t dataset, rw_cell_type type, uint64_t first, size_t rows,
                         void *cells) {
    const size_t plain = RW_PACKED_ROWS * rw_cell_size(type);
    rw_fetched fetched = {0};
    for (; fetched.count < RW_FETCHED_CHUNKS && fetched.count < rows / RW_PACKED_ROWS;
         fetched.count++) {
        const hsize_t row = first + fetched.count * RW_PACKED_ROWS;
        hsize_t bytes = 0;
        uint32_t skipped;
        if (H5Dget_chunk_storage_size(dataset, &row, &bytes) < 0 || bytes == 0 || bytes > plain ||
            !read_stored(dataset, row, &skipped, (char *)cells + fetched.count * plain, bytes) ||
            skipped != (bytes == plain ? RW_HDF5_SKIPPED_FILTERS : 0))
            break;
        fetched.bytes[fetched.count] = bytes;
    }
    return fetched;
}

size_t rw_hdf5_unpack(struct libdeflate_decompressor *decompressor, const rw_fetched *fetched,
                      rw_cell_type type, void *cells) {
    const size_t plain = RW_PACKED_ROWS * rw_cell_size(type);
    size_t done = 0;
    for (char *chunk = cells; done < fetched->count; done++, chunk += plain)
        if (fetched->bytes[done] < plain &&
            !rw_unpack_with(decompressor, (rw_packed){chunk, fetched->bytes[done]}, type,
                            RW_PACKED_ROWS, chunk))
            break;
    return done * RW_PACKED_ROWS;
}
