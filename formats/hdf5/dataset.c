#include "formats/hdf5/dataset.h"

enum { MAX_CHUNK_BYTES = 1 << 28, MAX_DEFLATE_RATIO = 1100 };

typedef struct {
    hsize_t rows;
    hsize_t chunk_rows; /* 0 for a dataset without chunks */
    size_t cell_size;
    bool filtered;
} shape;

bool rw_hdf5_refuse(const rw_hdf5_file *file, const char *group, const char *name,
                    rw_error *error) {
    char reason[RW_HDF5_REASON];
    return rw_fail(error, "%s is %s at /%s%s%s (%s); copy or record it again", file->path,
                   file->cut_off ? "cut off" : "damaged", group, *name ? "/" : "", name,
                   rw_hdf5_reason(reason));
}

/* Each of the inspections gives NULL, or what is wrong with the dataset. */

static const char *inspect_type(hid_t dataset, rw_hdf5_content content, shape *s) {
    const hid_t type = H5Dget_type(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    s->cell_size = H5Tget_size(type);
    const bool number = (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM) &&
                        s->cell_size <= 8 && H5Tget_precision(type) == 8 * s->cell_size &&
                        H5Tget_offset(type) == 0;
    rw_hdf5_release(type);
    if (s->cell_size == 0)
        return "has no type";
    if (content == RW_HDF5_TEXTS)
        return kind == H5T_STRING ? NULL : "must hold strings";
    if (content == RW_HDF5_INTEGERS && s->rows > 0) /* h5py stores an empty list as reals */
        return number && kind != H5T_FLOAT ? NULL : "must hold integers";
    return number ? NULL : "must hold numbers";
}

static const char *inspect_space(hid_t dataset, shape *s) {
    const hid_t space = H5Dget_space(dataset);
    const int dimensions = H5Sget_simple_extent_ndims(space);
    const hssize_t points = H5Sget_simple_extent_npoints(space);
    rw_hdf5_release(space);
    s->rows = (hsize_t)points;
    return dimensions >= 0 && dimensions <= 1 && points >= 0 ? NULL : "must have one dimension";
}

static const char *inspect_creation(hid_t creation, shape *s) {
    const H5D_layout_t layout = H5Pget_layout(creation);
    if (layout < 0 || layout > H5D_CHUNKED || H5Pget_external_count(creation) != 0)
        return "must be stored in the file itself";
    if (layout == H5D_CHUNKED && (H5Pget_chunk(creation, 1, &s->chunk_rows) != 1 ||
                                  s->chunk_rows > MAX_CHUNK_BYTES / s->cell_size))
        return "must have one dimension, and chunks of at most 256 MiB";
    const int filters = H5Pget_nfilters(creation);
    s->filtered = filters > 0;
    for (int i = 0; i < filters; i++) {
        const H5Z_filter_t id =
            H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        if (id != H5Z_FILTER_DEFLATE && id != H5Z_FILTER_SHUFFLE && id != H5Z_FILTER_FLETCHER32)
            return "may use only the gzip, shuffle and fletcher32 filters";
    }
    return NULL;
}

static const char *inspect(hid_t dataset, rw_hdf5_content content, shape *s) {
    const hid_t creation = H5Dget_create_plist(dataset);
    const char *fault = inspect_space(dataset, s);
    fault = fault ? fault : inspect_type(dataset, content, s);
    fault = fault ? fault : inspect_creation(creation, s);
    rw_hdf5_release(creation);
    return fault;
}

static bool chunk_is_whole(const rw_hdf5_file *file, hid_t dataset, hsize_t first_row) {
    unsigned skipped_filters;
    haddr_t address;
    hsize_t bytes;
    return H5Dget_chunk_info_by_coord(dataset, &first_row, &skipped_filters, &address, &bytes) >=
               0 &&
           address < file->size && bytes <= file->size - address;
}

/* The library reads zeros past the end of a file, so the rows before it are counted here. A
 * column's chunks are written in order. */
static uint64_t whole_rows(const rw_hdf5_file *file, hid_t dataset, const shape *s) {
    if (s->chunk_rows == 0) {
        const haddr_t address = H5Dget_offset(dataset);
        const uint64_t room = address < file->size ? (file->size - address) / s->cell_size : 0;
        return room < s->rows ? room : s->rows;
    }
    hsize_t whole = 0;
    for (hsize_t most = (s->rows + s->chunk_rows - 1) / s->chunk_rows; whole < most;) {
        const hsize_t middle = whole + (most - whole) / 2;
        if (chunk_is_whole(file, dataset, middle * s->chunk_rows))
            whole = middle + 1;
        else
            most = middle;
    }
    return whole * s->chunk_rows < s->rows ? whole * s->chunk_rows : s->rows;
}

/* A cache of one chunk spares unpacking it twice. Other chunks go straight to the caller. */
static hid_t reopen_with_cache(hid_t group, const char *name, const shape *s) {
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    const size_t bytes = s->filtered ? s->chunk_rows * s->cell_size : 0;
    const hid_t dataset = H5Pset_chunk_cache(access, 1, bytes, 1) >= 0
                              ? H5Dopen2(group, name, access)
                              : H5I_INVALID_HID;
    rw_hdf5_release(access);
    return dataset;
}

typedef struct {
    const rw_hdf5_file *file;
    const char *group, *name;
    rw_error *error;
} location;

static bool refuse_as(const location *at, const char *fault) {
    return rw_fail(at->error, "%s: /%s/%s %s; see docs/trace-format.md", at->file->path, at->group,
                   at->name, fault);
}

static bool refuse(const location *at) {
    return rw_hdf5_refuse(at->file, at->group, at->name, at->error);
}

static bool find_link(const location *at, hid_t group, const char *name, bool *found) {
    const htri_t exists = H5Lexists(group, name, H5P_DEFAULT);
    H5L_info_t link = {.type = H5L_TYPE_HARD};
    if (exists < 0 || (exists && H5Lget_info(group, name, &link, H5P_DEFAULT) < 0))
        return refuse(at);
    *found = exists;
    return link.type == H5L_TYPE_HARD || refuse_as(at, "must not be reached through a link");
}

static bool open_in_group(const location *at, hid_t group, rw_hdf5_content content,
                          rw_hdf5_dataset *dataset) {
    const hid_t first = H5Dopen2(group, at->name, H5P_DEFAULT);
    if (first < 0)
        return refuse(at);
    shape s = {0};
    const char *fault = inspect(first, content, &s);
    if (!fault && at->file->cut_off)
        s.rows = whole_rows(at->file, first, &s);
    rw_hdf5_release(first);
    if (fault)
        return refuse_as(at, fault);
    if (s.rows / MAX_DEFLATE_RATIO > at->file->size / s.cell_size)
        return refuse_as(at, "declares more rows than the file can hold");
    *dataset = (rw_hdf5_dataset){reopen_with_cache(group, at->name, &s), s.rows};
    return dataset->id >= 0 || refuse(at);
}

bool rw_hdf5_open_dataset(const rw_hdf5_file *file, const char *group, const char *name,
                          rw_hdf5_content content, rw_hdf5_dataset *dataset, rw_error *error) {
    const location at = {file, group, name, error};
    *dataset = (rw_hdf5_dataset){0};
    bool found = false;
    if (!find_link(&at, file->id, group, &found))
        return false;
    if (!found)
        return true;
    const hid_t id = H5Gopen2(file->id, group, H5P_DEFAULT);
    const bool ok = (id >= 0 || refuse(&at)) && find_link(&at, id, name, &found) &&
                    (!found || open_in_group(&at, id, content, dataset));
    rw_hdf5_release(id);
    return ok;
}
