#include "formats/hdf5/write.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "formats/hdf5/layout.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_ROWS = 1 << 14, METADATA_BYTES = 1 << 16 };

/* A dataset is created with its first chunk, so that a small table gets a small one. */
typedef struct {
    hid_t dataset;
    char *cells; /* [CHUNK_ROWS]; NULL for a column that the trace lacks */
    size_t waiting;
    uint64_t written;
} column;

typedef struct {
    rw_outfile out;
    hid_t file;
    rw_hdf5_filters filters;
    off_t reserved;
    column columns[RW_COLUMN_COUNT];
} writer;

static bool fail_in_library(const writer *w, rw_error *error) {
    char reason[RW_HDF5_REASON];
    return rw_fail(error, "%s: cannot write: %s", w->out.path, rw_hdf5_reason(reason));
}

static bool fail_in_system(const writer *w, int number, rw_error *error) {
    return rw_fail(error, "%s: cannot write: %s", w->out.path, strerror(number));
}

/* HDF5 1.10 cannot close a file after a write has failed, and then crashes when the program ends.
 * So disk space is claimed before the library needs it, with room for the index of the chunks. */
static bool reserve(writer *w, size_t bytes, rw_error *error) {
    hsize_t size = 0;
    if (w->file > 0 && H5Fget_filesize(w->file, &size) < 0)
        return fail_in_library(w, error);
    const off_t needed = (off_t)(size + bytes + bytes / 64 + METADATA_BYTES);
    if (needed <= w->reserved)
        return true;
    const int fault = posix_fallocate(fileno(w->out.stream), w->reserved, needed - w->reserved);
    w->reserved = needed;
    return fault == 0 || fail_in_system(w, fault, error);
}

static size_t text_bytes(char *const *texts, size_t count) {
    size_t longest = 0;
    for (size_t i = 0; texts && i < count; i++)
        longest = strlen(texts[i]) > longest ? strlen(texts[i]) : longest;
    return longest * count;
}

static size_t info_bytes(const rw_trace_info *info) {
    return json_dumpb(info->run, NULL, 0, 0) + text_bytes(info->lp_names, info->lps) +
           text_bytes(info->hosts, info->ranks) + info->ranks * sizeof(rw_wall) +
           sizeof(uint32_t) * info->lps *
               (size_t)(!!info->lp_rank + !!info->lp_group + !!info->lp_type);
}

static bool start_file(writer *w, const rw_trace_info *info, rw_error *error) {
    if (!w->out.temporary)
        return rw_fail(error, "%s: HDF5 cannot go to a pipe or a device; name a file", w->out.path);
    if (!reserve(w, 0, error))
        return false;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (H5Pset_file_locking(access, false, true) >= 0)
        w->file = rw_hdf5_create(w->out.temporary, access);
    rw_hdf5_release(access);
    if (w->file <= 0)
        return fail_in_library(w, error);
    w->reserved = 0; /* creating the file emptied it */
    return reserve(w, info_bytes(info), error) &&
           (rw_hdf5_write_info(w->file, info) || fail_in_library(w, error));
}

static void close_columns(writer *w) {
    for (column *c = w->columns; c < w->columns + RW_COLUMN_COUNT; c++) {
        rw_hdf5_release(c->dataset);
        free(c->cells);
        *c = (column){0};
    }
}

static void abandon(void *state) {
    writer *w = state;
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    close_columns(w);
    rw_hdf5_release(w->file);
    rw_hdf5_silence_end(silence);
    rw_outfile_abandon(&w->out);
    free(w);
}

static void *create(const char *path, const rw_trace_info *info, rw_write_options options,
                    rw_error *error) {
    writer *w = rw_alloc(1, sizeof *w, error);
    if (!w)
        return NULL;
    w->filters = options.compress ? RW_HDF5_COMPRESSED : RW_HDF5_CHECKED;
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    const bool ok =
        rw_outfile_open(&w->out, path, options.replace, error) && start_file(w, info, error);
    rw_hdf5_silence_end(silence);
    if (ok)
        return w;
    abandon(w);
    return NULL;
}

static bool write_chunk(writer *w, rw_column_id id, rw_error *error) {
    column *c = &w->columns[id];
    const rw_cell_type type = rw_columns[id].type;
    if (!reserve(w, (c->written ? CHUNK_ROWS : c->waiting) * rw_cell_size(type), error))
        return false;
    if (c->dataset == 0)
        c->dataset = rw_hdf5_create_column(w->file, id, c->waiting, w->filters);
    if (c->dataset < 0 || !rw_hdf5_write_rows(c->dataset, type, c->written, c->waiting, c->cells))
        return fail_in_library(w, error);
    c->written += c->waiting;
    c->waiting = 0;
    return true;
}

static bool append_column(writer *w, rw_column_id id, const char *cells, size_t rows,
                          rw_error *error) {
    column *c = &w->columns[id];
    const size_t size = rw_cell_size(rw_columns[id].type);
    if (!c->cells)
        c->cells = rw_alloc(CHUNK_ROWS, size, error);
    for (size_t done = 0, part; c->cells && done < rows; done += part) {
        part = rows - done < CHUNK_ROWS - c->waiting ? rows - done : CHUNK_ROWS - c->waiting;
        memcpy(c->cells + c->waiting * size, cells + done * size, part * size);
        c->waiting += part;
        if (c->waiting == CHUNK_ROWS && !write_chunk(w, id, error))
            return false;
    }
    return c->cells != NULL;
}

static bool append(void *state, const rw_block *block, rw_error *error) {
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    bool ok = true;
    for (rw_column_id id = 0; ok && id < RW_COLUMN_COUNT; id++)
        if (block->column[id] && rw_columns[id].table == block->table)
            ok = append_column(state, id, block->column[id], block->rows, error);
    rw_hdf5_silence_end(silence);
    return ok;
}

static bool close_file(writer *w, rw_error *error) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (w->columns[id].cells && !write_chunk(w, id, error))
            return false;
    close_columns(w);
    hsize_t size;
    if (H5Fflush(w->file, H5F_SCOPE_LOCAL) < 0 || H5Fget_filesize(w->file, &size) < 0)
        return fail_in_library(w, error);
    const bool closed = H5Fclose(w->file) >= 0;
    w->file = 0;
    if (!closed)
        return fail_in_library(w, error);
    struct stat status;
    const int file = fileno(w->out.stream);
    if (fstat(file, &status) != 0 ||
        (status.st_size > (off_t)size && ftruncate(file, (off_t)size) != 0))
        return fail_in_system(w, errno, error);
    return true;
}

static bool finish(void *state, rw_error *error) {
    writer *w = state;
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    const bool ok = close_file(w, error) && rw_outfile_commit(&w->out, error);
    rw_hdf5_silence_end(silence);
    abandon(w);
    return ok;
}

const rw_sink rw_hdf5_sink = {create, append, finish, abandon};
