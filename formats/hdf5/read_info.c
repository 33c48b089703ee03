/* Reading all that an HDF5 trace holds beside its tables. */
#include "formats/hdf5/dataset.h"

#include "common/memory.h"
#include "formats/format.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* `value` stays where there is no such attribute. */
static bool read_count(const rw_hdf5_file *file, const char *name, int64_t most, int64_t *value,
                       rw_error *error) {
    const htri_t exists = H5Aexists(file->id, name);
    if (exists <= 0)
        return exists == 0 || rw_hdf5_refuse(file, name, "", error);
    const hid_t attribute = H5Aopen(file->id, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool ok = H5Sget_simple_extent_npoints(space) == 1 &&
                    H5Aread(attribute, H5T_NATIVE_INT64, value) >= 0;
    rw_hdf5_release(space);
    rw_hdf5_release(attribute);
    return (ok && *value >= 0 && *value <= most) ||
           rw_fail(error, "%s: the attribute %s must be one integer from 0 to %" PRId64, file->path,
                   name, most);
}

static bool read_attributes(const rw_hdf5_file *file, rw_trace_info *info, rw_error *error) {
    int64_t version = 0, lps = -1, ranks = 0;
    if (!read_count(file, RW_HDF5_VERSION, INT32_MAX, &version, error))
        return false;
    if (version == 0)
        return rw_fail(error,
                       "%s is an HDF5 file but not a trace: it has no attribute " RW_HDF5_VERSION,
                       file->path);
    if (version > RW_TRACE_FORMAT_VERSION)
        return rw_fail(error,
                       "%s has format version %" PRId64 ", and this Rewarp reads up to version %d; "
                       "use a newer Rewarp",
                       file->path, version, RW_TRACE_FORMAT_VERSION);
    if (!read_count(file, "lps", RW_MAX_LPS, &lps, error) ||
        !read_count(file, "ranks", RW_MAX_RANKS, &ranks, error))
        return false;
    if (lps < 0)
        return rw_fail(error, "%s has no attribute lps; see docs/trace-format.md", file->path);
    info->lps = (uint32_t)lps;
    info->ranks = (uint32_t)ranks;
    return true;
}

static bool open_array(const rw_hdf5_file *file, const char *name, rw_hdf5_content content,
                       size_t count, rw_hdf5_dataset *array, rw_error *error) {
    if (!rw_hdf5_open_dataset(file, RW_HDF5_INFO, name, content, array, error))
        return false;
    if (!array->id || array->rows == count)
        return true;
    rw_hdf5_release(array->id);
    return rw_fail(
        error, "%s%s: /" RW_HDF5_INFO "/%s has %" PRIu64 " rows, not %zu; copy or record it again",
        file->path, file->cut_off ? " is cut off" : "", name, array->rows, count);
}

static bool read_numbers(const rw_hdf5_file *file, const char *name, rw_cell_type type,
                         size_t count, void *pointer_address, rw_error *error) {
    rw_hdf5_dataset array;
    if (!open_array(file, name, RW_HDF5_INTEGERS, count, &array, error))
        return false;
    if (!array.id)
        return true;
    void *cells = rw_alloc(count, rw_cell_size(type), error);
    memcpy(pointer_address, &cells, sizeof cells);
    const bool ok = cells && (rw_hdf5_read_rows(array.id, type, 0, count, cells) ||
                              rw_hdf5_refuse(file, RW_HDF5_INFO, name, error));
    rw_hdf5_release(array.id);
    return ok;
}

/* We write strings of fixed length, and h5py by default those of variable length. */
static bool copy_strings(hid_t dataset, hid_t type, size_t count, char **texts) {
    const bool variable = H5Tis_variable_str(type) > 0;
    const size_t width = variable ? sizeof(char *) : H5Tget_size(type);
    char *cells = calloc(count ? count : 1, width);
    const bool read = cells && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0;
    bool ok = read;
    for (size_t i = 0; read && i < count; i++) {
        char *own = NULL;
        if (variable)
            memcpy(&own, cells + i * width, sizeof own);
        texts[i] = variable ? strdup(own ? own : "") : strndup(cells + i * width, width);
        H5free_memory(own);
        ok &= texts[i] != NULL;
    }
    free(cells);
    return ok;
}

static bool read_texts(const rw_hdf5_file *file, const char *name, size_t count, char ***texts,
                       rw_error *error) {
    rw_hdf5_dataset array;
    if (!open_array(file, name, RW_HDF5_TEXTS, count, &array, error))
        return false;
    if (!array.id)
        return true;
    const hid_t stored = H5Dget_type(array.id);
    const hid_t type = H5Tget_native_type(stored, H5T_DIR_DEFAULT);
    *texts = rw_alloc(count, sizeof **texts, error);
    const bool ok = *texts && ((type >= 0 && copy_strings(array.id, type, count, *texts)) ||
                               rw_hdf5_refuse(file, RW_HDF5_INFO, name, error));
    rw_hdf5_release(type);
    rw_hdf5_release(stored);
    rw_hdf5_release(array.id);
    return ok;
}

static bool read_run(const rw_hdf5_file *file, rw_trace_info *info, rw_error *error) {
    char **text = NULL;
    bool ok = read_texts(file, "run", 1, &text, error);
    if (ok && text) {
        json_decref(info->run);
        json_error_t fault;
        info->run = json_loads(text[0], 0, &fault);
        ok = json_is_object(info->run) ||
             rw_fail(error, "%s: /" RW_HDF5_INFO "/run must be a JSON object%s%s", file->path,
                     info->run ? "" : ": ", info->run ? "" : fault.text);
    }
    free(text ? text[0] : NULL);
    free(text);
    return ok;
}

bool rw_hdf5_read_info(const rw_hdf5_file *file, rw_trace_info *info, rw_notes *notes,
                       rw_error *error) {
    int64_t finished = 1;
    if (!read_attributes(file, info, error) || !read_count(file, "finished", 1, &finished, error) ||
        !read_run(file, info, error) ||
        !read_numbers(file, "lp_rank", RW_U32, info->lps, &info->lp_rank, error) ||
        !read_numbers(file, "lp_group", RW_U32, info->lps, &info->lp_group, error) ||
        !read_numbers(file, "lp_type", RW_U32, info->lps, &info->lp_type, error) ||
        !read_texts(file, "lp_names", info->lps, &info->lp_names, error) ||
        !read_texts(file, "hosts", info->ranks, &info->hosts, error) ||
        !read_numbers(file, "clock_offset", RW_I64, info->ranks, &info->clock_offset, error))
        return false;
    if (!finished)
        rw_note(notes, "warning: %s is not finished: it holds only the first part of the run",
                file->path);
    if (!finished || file->cut_off)
        rw_trace_mark_unfinished(info);
    /* An empty array is not stored. */
    if (info->ranks > 0 && info->lps == 0 && !info->lp_rank)
        return (info->lp_rank = rw_alloc(0, sizeof *info->lp_rank, error)) != NULL;
    return true;
}
