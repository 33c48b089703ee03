#include "formats/hdf5/layout.h"

#include "formats/format.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LINKS = 32, LINK_NAME = 24, DEFLATE_LEVEL = 2, INFO_CHUNK_BYTES = 1 << 20 };

/* A group gets room for all its links at once. Nothing in it then points to the far end of the
 * file, so the start of a file that is cut off can still be read. */
static hid_t group_creation(hid_t kind) {
    const hid_t list = H5Pcreate(kind);
    if (H5Pset_link_phase_change(list, MAX_LINKS, MAX_LINKS / 2) >= 0 &&
        H5Pset_est_link_info(list, MAX_LINKS, LINK_NAME) >= 0 &&
        H5Pset_obj_track_times(list, false) >= 0)
        return list;
    rw_hdf5_release(list);
    return H5I_INVALID_HID;
}

hid_t rw_hdf5_create(const char *path, hid_t access) {
    const hid_t creation = group_creation(H5P_FILE_CREATE);
    const hid_t file = H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0
                           ? H5Fcreate(path, H5F_ACC_TRUNC, creation, access)
                           : H5I_INVALID_HID;
    rw_hdf5_release(creation);
    return file;
}

static hid_t open_or_create_group(hid_t file, const char *name) {
    if (H5Lexists(file, name, H5P_DEFAULT) > 0)
        return H5Gopen2(file, name, H5P_DEFAULT);
    const hid_t creation = group_creation(H5P_GROUP_CREATE);
    const hid_t group = H5Gcreate2(file, name, H5P_DEFAULT, creation, H5P_DEFAULT);
    rw_hdf5_release(creation);
    return group;
}

/* Strings of variable length would go to a heap that has no checksum. */
static hid_t text_type(size_t width) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, width ? width : 1) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
        H5Tset_strpad(type, H5T_STR_NULLPAD) >= 0)
        return type;
    rw_hdf5_release(type);
    return H5I_INVALID_HID;
}

static bool write_attribute(hid_t object, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool ok = attribute >= 0 && H5Awrite(attribute, type, value) >= 0;
    rw_hdf5_release(attribute);
    rw_hdf5_release(space);
    return ok;
}

static bool write_count(hid_t file, const char *name, uint32_t value) {
    return write_attribute(file, name, H5T_NATIVE_UINT32, &value);
}

static bool set_filters(hid_t creation, rw_hdf5_filters filters) {
    if (filters != RW_HDF5_CHECKED &&
        (H5Pset_shuffle(creation) < 0 || H5Pset_deflate(creation, DEFLATE_LEVEL) < 0))
        return false;
    return filters == RW_HDF5_PACKED || H5Pset_fletcher32(creation) >= 0;
}

/* Without a cache, each chunk reaches the file in the call that writes it. */
static hid_t create_dataset(hid_t group, const char *name, hid_t type, hsize_t rows, hsize_t most,
                            hsize_t chunk_rows, rw_hdf5_filters filters) {
    const hid_t space = H5Screate_simple(1, &rows, &most);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE), access = H5Pcreate(H5P_DATASET_ACCESS);
    hid_t dataset = H5I_INVALID_HID;
    if (H5Pset_chunk(creation, 1, &chunk_rows) >= 0 && set_filters(creation, filters) &&
        H5Pset_obj_track_times(creation, false) >= 0 && H5Pset_chunk_cache(access, 1, 0, 1) >= 0)
        dataset = H5Dcreate2(group, name, type, space, H5P_DEFAULT, creation, access);
    rw_hdf5_release(access);
    rw_hdf5_release(creation);
    rw_hdf5_release(space);
    return dataset;
}

hid_t rw_hdf5_create_column(hid_t file, rw_column_id column, size_t chunk_rows,
                            rw_hdf5_filters filters) {
    const rw_column *about = &rw_columns[column];
    const char *description = rw_column_description(column);
    const hid_t group = open_or_create_group(file, rw_table_names[about->table]);
    const hid_t text = text_type(strlen(description));
    hid_t dataset = create_dataset(group, about->name, rw_hdf5_native_type(about->type), 0,
                                   H5S_UNLIMITED, chunk_rows ? chunk_rows : 1, filters);
    if (dataset >= 0 && !write_attribute(dataset, "description", text, description)) {
        rw_hdf5_release(dataset);
        dataset = H5I_INVALID_HID;
    }
    rw_hdf5_release(text);
    rw_hdf5_release(group);
    return dataset;
}

static bool write_array(hid_t group, const char *name, hid_t type, const void *items,
                        size_t count) {
    if (!items || count == 0)
        return true;
    const size_t size = H5Tget_size(type), per_chunk = size ? INFO_CHUNK_BYTES / size + 1 : 1;
    const hid_t dataset = create_dataset(group, name, type, count, count,
                                         count < per_chunk ? count : per_chunk, RW_HDF5_COMPRESSED);
    const bool ok =
        dataset >= 0 && H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, items) >= 0;
    rw_hdf5_release(dataset);
    return ok;
}

static bool write_texts(hid_t group, const char *name, char *const *texts, size_t count) {
    if (!texts || count == 0)
        return true;
    size_t width = 1;
    for (size_t i = 0; i < count; i++)
        if (texts[i] && strlen(texts[i]) > width)
            width = strlen(texts[i]);
    char *padded = calloc(count, width);
    for (size_t i = 0; padded && i < count; i++)
        if (texts[i])
            memcpy(padded + i * width, texts[i], strlen(texts[i]));
    const hid_t type = text_type(width);
    const bool ok = padded && write_array(group, name, type, padded, count);
    rw_hdf5_release(type);
    free(padded);
    return ok;
}

bool rw_hdf5_write_info(hid_t file, const rw_trace_info *info) {
    if (!write_count(file, RW_HDF5_VERSION, RW_TRACE_FORMAT_VERSION) ||
        !write_count(file, "finished", !rw_trace_is_unfinished(info)) ||
        !write_count(file, "lps", info->lps) || !write_count(file, "ranks", info->ranks))
        return false;
    char *run = info->run ? json_dumps(info->run, 0) : strdup("{}");
    const hid_t group = open_or_create_group(file, RW_HDF5_INFO);
    const bool ok =
        run && group >= 0 && write_texts(group, "run", &run, 1) &&
        write_array(group, "lp_rank", H5T_NATIVE_UINT32, info->lp_rank, info->lps) &&
        write_array(group, "lp_group", H5T_NATIVE_UINT32, info->lp_group, info->lps) &&
        write_array(group, "lp_type", H5T_NATIVE_UINT32, info->lp_type, info->lps) &&
        write_texts(group, "lp_names", info->lp_names, info->lps) &&
        write_texts(group, "hosts", info->hosts, info->ranks) &&
        write_array(group, "clock_offset", H5T_NATIVE_INT64, info->clock_offset, info->ranks);
    rw_hdf5_release(group);
    free(run);
    return ok;
}
