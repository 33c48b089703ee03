/* The HDF5 format's descriptor, and reading its tables: only the columns that are asked for, a
 * block at a time. */
#include "common/memory.h"
#include "common/parts.h"
#include "formats/hdf5/dataset.h"
#include "formats/hdf5/packed_chunks.h"
#include "formats/hdf5/write.h"
#include "formats/read_ahead.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_ROWS = RW_FETCHED_CHUNKS * RW_PACKED_ROWS };

typedef struct {
    rw_hdf5_file file;
    hid_t datasets[RW_COLUMN_COUNT];
    bool packed[RW_COLUMN_COUNT];
    pthread_mutex_t fetching; /* threads that took turns at each call would mostly wait */
} reader;

/* For good, and in each thread that reads: after damaged metadata the library has leaked some of
 * it, and would otherwise print a complaint of its own when the program ends. */
static void stay_silent(void) {
    (void)rw_hdf5_silence_begin();
}

#ifdef __SANITIZE_ADDRESS__
/* The leak checker passes over the same. */
const char *__lsan_default_suppressions(void);
const char *__lsan_default_options(void);

const char *__lsan_default_suppressions(void) {
    return "leak:libhdf5\n";
}

const char *__lsan_default_options(void) {
    return "print_suppressions=0";
}
#endif

static bool recognise(const rw_source *source) {
    static const char signature[8] = "\x89HDF\r\n\x1a\n";
    return source->head_size >= sizeof signature &&
           memcmp(source->head, signature, sizeof signature) == 0;
}

static bool read_block(void *state, const rw_block *block, void *const *cells, rw_error *error) {
    reader *r = state;
    rw_fetched fetched[RW_COLUMN_COUNT] = {0};
    pthread_mutex_lock(&r->fetching);
    stay_silent();
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (cells[id] && r->packed[id])
            fetched[id] = rw_hdf5_fetch(r->datasets[id], rw_columns[id].type, block->first,
                                        block->rows, cells[id]);
    pthread_mutex_unlock(&r->fetching);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    bool ok = true;
    for (int id = 0; ok && id < RW_COLUMN_COUNT; id++) {
        const rw_cell_type type = rw_columns[id].type;
        const size_t done = rw_hdf5_unpack(decompressor, &fetched[id], type, cells[id]);
        ok = !cells[id] || done == block->rows ||
             rw_hdf5_read_rows(r->datasets[id], type, block->first + done, block->rows - done,
                               (char *)cells[id] + done * rw_cell_size(type)) ||
             rw_hdf5_refuse(&r->file, rw_table_names[block->table], rw_columns[id].name, error);
    }
    libdeflate_free_decompressor(decompressor);
    return ok;
}

static bool scan(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error) {
    hbool_t is_threadsafe = false;
    H5is_library_threadsafe(&is_threadsafe);
    const uint64_t rows = trace->rows[table];
    const rw_read_ahead plan = {
        table,      columns,     rows, BLOCK_ROWS, is_threadsafe ? rw_threads_for(rows) - 1 : 0,
        read_block, trace->state};
    return rw_read_ahead_scan(&plan, visit, context, error);
}

static void close_reader(void *state) {
    reader *r = state;
    stay_silent();
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        rw_hdf5_release(r->datasets[id]);
    rw_hdf5_release(r->file.id);
    free(r);
}

/* The library refuses a file that is shorter than it should be, unless the property that h5clear
 * uses is set. */
static bool open_file(rw_hdf5_file *file, rw_error *error) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    hbool_t skip = true;
    H5Pset(access, "skip_eof_check", &skip);
    H5Pset_file_locking(access, false, true);
    file->id = H5Fopen(file->path, H5F_ACC_RDONLY, access);
    rw_hdf5_release(access);
    hsize_t declared_size = 0;
    char reason[RW_HDF5_REASON];
    if (file->id < 0 || H5Fget_filesize(file->id, &declared_size) < 0)
        return rw_fail(
            error, "%s is damaged, cut off or still being written (%s); copy or record it again",
            file->path, rw_hdf5_reason(reason));
    file->cut_off = declared_size > file->size;
    return true;
}

/* Without these a row belongs to no LP or rank. */
static bool check_needed_columns(const rw_trace *trace, rw_table_id table, rw_error *error) {
    static const rw_column_id needed[] = {RW_EXEC_LP,   RW_MSG_SOURCE, RW_MSG_DESTINATION, RW_RB_LP,
                                          RW_WAIT_RANK, RW_TOTAL_RANK, RW_CLONE_LP};
    for (size_t i = 0; trace->rows[table] > 0 && i < RW_LENGTH(needed); i++)
        if (rw_columns[needed[i]].table == table && !rw_trace_has(trace, RW_COLUMN(needed[i])))
            return rw_fail(error, "%s: /%s has no column %s; see docs/trace-format.md", trace->path,
                           rw_table_names[table], rw_columns[needed[i]].name);
    return true;
}

static bool open_table(rw_trace *trace, rw_table_id table, rw_error *error) {
    reader *r = trace->state;
    uint64_t shortest = UINT64_MAX, longest = 0;
    for (int id = 0; id < RW_COLUMN_COUNT; id++) {
        const rw_column *about = &rw_columns[id];
        rw_hdf5_dataset column = {0};
        if (about->table == table &&
            !rw_hdf5_open_dataset(&r->file, rw_table_names[table], about->name,
                                  about->type == RW_F64 ? RW_HDF5_NUMBERS : RW_HDF5_INTEGERS,
                                  &column, error))
            return false;
        if (!column.id)
            continue;
        r->datasets[id] = column.id;
        r->packed[id] = rw_hdf5_is_packed(column.id, about->type);
        trace->columns |= RW_COLUMN(id);
        shortest = column.rows < shortest ? column.rows : shortest;
        longest = column.rows > longest ? column.rows : longest;
    }
    trace->rows[table] = longest ? shortest : 0;
    if (shortest < longest && !r->file.cut_off)
        rw_note(&trace->notes,
                "%s: the columns of %s differ in length; the %" PRIu64 " intact rows of %" PRIu64
                " were read",
                trace->path, rw_table_names[table], shortest, longest);
    return check_needed_columns(trace, table, error);
}

/* A table of which nothing is left counts as not recorded, not as empty. */
static bool open_what_is_left(rw_trace *trace, rw_error *error) {
    const reader *r = trace->state;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        if (!open_table(trace, table, error) || trace->rows[table] == 0) {
            trace->rows[table] = 0;
            trace->columns &= ~rw_table_columns(table);
        }
    if (!trace->columns)
        return rw_fail(error,
                       "%s is cut off at byte %" PRIu64
                       ", before its first whole row; copy or record it again",
                       trace->path, r->file.size);
    rw_note(&trace->notes,
            "warning: %s is cut off at byte %" PRIu64 "; the intact part was read: %" PRIu64
            " executions and %" PRIu64 " messages",
            trace->path, r->file.size, trace->rows[RW_EXECUTIONS], trace->rows[RW_MESSAGES]);
    return true;
}

static bool open_tables(rw_trace *trace, rw_error *error) {
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        if (!open_table(trace, table, error))
            return false;
    return true;
}

static bool open_hdf5(rw_trace *trace, rw_source *source, rw_error *error) {
    static const rw_reader functions = {scan, close_reader};
    if (source->file_size == 0)
        return rw_fail(error,
                       "%s: HDF5 cannot be read from a pipe or through gzip; unpack it to a file",
                       source->path);
    reader *r = rw_alloc(1, sizeof *r, error);
    if (!r)
        return false;
    r->file = (rw_hdf5_file){.path = trace->path, .size = source->file_size};
    pthread_mutex_init(&r->fetching, NULL);
    trace->reader = &functions;
    trace->state = r;
    stay_silent();
    return open_file(&r->file, error) &&
           rw_hdf5_read_info(&r->file, &trace->info, &trace->notes, error) &&
           (r->file.cut_off ? open_what_is_left(trace, error) : open_tables(trace, error));
}

const rw_format rw_hdf5_format = {.name = "HDF5",
                                  .recognise = recognise,
                                  .open = open_hdf5,
                                  .extension = ".h5",
                                  .sink = &rw_hdf5_sink};
