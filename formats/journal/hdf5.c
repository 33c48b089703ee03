#include "formats/journal/hdf5.h"

#include "common/memory.h"
#include "formats/cells.h"
#include "formats/format.h"
#include "formats/hdf5/layout.h"
#include "formats/journal/clocks.h"
#include "formats/journal/driver.h"
#include "formats/journal/io.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

bool rw_journal_notice(unsigned char page[RW_JOURNAL_PAGE], rw_error *error) {
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    rw_driver driver = {.file = -1, .page = page};
    const hid_t file = rw_driver_create(&driver);
    const hid_t group = H5Gcreate2(file, "unfinished recording: rewarp-convert recovers its tables",
                                   H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    rw_hdf5_release(group);
    const bool ok =
        rw_driver_close(&driver, file) && group >= 0 && driver.end <= RW_JOURNAL_HEAD_AT;
    rw_hdf5_silence_end(silence);
    return ok || rw_fail(error, "the HDF5 library cannot begin a file");
}

typedef struct {
    const rw_trace *trace;
    const rw_journal_index *index;
    const char *path;
    rw_driver driver;
    hid_t file;

    rw_column_id column; /* that is being sealed */
    hid_t dataset;
    hsize_t chunk_rows, next_row;
    rw_cell cells[2 * RW_JOURNAL_BLOCK];
    uint8_t room[RW_PACKED_ROOM];
} sealer;

/* `ok` is what the library said. */
static bool went_well(const sealer *s, bool ok, rw_error *error) {
    char reason[RW_HDF5_REASON];
    if (s->driver.failure) {
        errno = s->driver.failure;
        return rw_journal_failed(s->path, error);
    }
    return ok || rw_fail(error, "%s: cannot write: %s", s->path, rw_hdf5_reason(reason));
}

/* The library must place the chunk where the driver is told that it lies. */
static bool add_chunk(sealer *s, rw_packed chunk, rw_error *error) {
    const size_t plain = s->chunk_rows * rw_cell_size(rw_columns[s->column].type);
    const uint32_t skipped = chunk.bytes == plain ? RW_HDF5_SKIPPED_FILTERS : 0;
    const herr_t status =
        H5Dwrite_chunk(s->dataset, H5P_DEFAULT, skipped, &s->next_row, chunk.bytes, chunk.data);
    s->next_row += s->chunk_rows;
    return went_well(s, status >= 0, error) &&
           (!s->driver.adopt ||
            rw_fail(error,
                    "%s: this HDF5 library cannot index the recording; rewarp-convert can copy it",
                    s->path));
}

/* A chunk is filled up with absent values. */
static bool add_cells(sealer *s, size_t rows, rw_error *error) {
    const rw_cell_type type = rw_columns[s->column].type;
    rw_cells_fill_absent(s->column, (char *)s->cells + rows * rw_cell_size(type),
                         s->chunk_rows - rows);
    return add_chunk(s, rw_pack(s->cells, type, s->chunk_rows, s->room), error);
}

/* A chunk is adopted where it lies, unless its times need correcting, or its block is from before
 * the column's first use. */
static bool index_block(sealer *s, const rw_journal_piece *block, rw_error *error) {
    uint64_t at;
    const size_t bytes = rw_journal_find_column(block, s->column, &at);
    if (!bytes || rw_journal_corrects(s->trace, block, s->column))
        return rw_journal_read_corrected(s->trace, block, s->column, s->cells, error) &&
               add_cells(s, block->rows, error);
    s->driver.adopt = at;
    return add_chunk(s, (rw_packed){s->cells, bytes}, error);
}

static bool index_blocks(sealer *s, rw_error *error) {
    const rw_journal_pieces *blocks = &s->index->blocks[rw_columns[s->column].table];
    bool ok = true;
    for (size_t i = 0; ok && i < blocks->count; i++)
        ok = index_block(s, &blocks->items[i], error);
    return ok;
}

static bool copy_fragments(sealer *s, rw_error *error) {
    const rw_journal_pieces *fragments = &s->index->fragments[rw_columns[s->column].table];
    const size_t size = rw_cell_size(rw_columns[s->column].type);
    char *cells = (char *)s->cells;
    size_t held = 0;
    for (size_t i = 0; i < fragments->count; i++) {
        if (!rw_journal_read_corrected(s->trace, &fragments->items[i], s->column,
                                       cells + held * size, error))
            return false;
        held += fragments->items[i].rows;
        if (held < s->chunk_rows)
            continue;
        if (!add_cells(s, s->chunk_rows, error))
            return false;
        held -= s->chunk_rows;
        memmove(cells, cells + s->chunk_rows * size, held * size);
    }
    return held == 0 || add_cells(s, held, error);
}

static bool seal_column(sealer *s, rw_column_id column, rw_error *error) {
    const hsize_t rows = s->trace->rows[rw_columns[column].table];
    s->column = column;
    s->next_row = 0;
    s->chunk_rows = rows < RW_JOURNAL_BLOCK ? rows : RW_JOURNAL_BLOCK;
    s->dataset = rw_hdf5_create_column(s->file, column, s->chunk_rows, RW_HDF5_PACKED);
    const bool ok = went_well(s, s->dataset >= 0 && H5Dset_extent(s->dataset, &rows) >= 0, error) &&
                    index_blocks(s, error) && copy_fragments(s, error);
    rw_hdf5_release(s->dataset);
    return ok;
}

static bool write_metadata(sealer *s, rw_error *error) {
    s->file = rw_driver_create(&s->driver);
    bool ok = went_well(s, s->file >= 0 && rw_hdf5_write_info(s->file, &s->trace->info), error);
    for (rw_column_id id = 0; ok && id < RW_COLUMN_COUNT; id++)
        ok = !rw_trace_has(s->trace, RW_COLUMN(id)) || seal_column(s, id, error);
    const bool closed = rw_driver_close(&s->driver, s->file);
    return ok && went_well(s, closed, error);
}

/* The file must be as long as its superblock says. Closing a copy of the descriptor makes a network
 * file system report failed writes while the file is still a journal. */
static bool write_first_page(const sealer *s, rw_error *error) {
    const int file = s->driver.file;
    return (rw_write_at(file, "", 1, s->driver.end) && close(dup(file)) == 0 &&
            rw_write_at(file, s->driver.page, RW_JOURNAL_PAGE, 0) && close(dup(file)) == 0) ||
           rw_journal_failed(s->path, error);
}

bool rw_journal_seal(rw_trace *journal, const char *path, rw_error *error) {
    sealer *s = rw_alloc(1, sizeof *s, error);
    if (!s)
        return false;
    unsigned char page[RW_JOURNAL_PAGE] = {0};
    s->trace = journal;
    s->index = journal->state;
    memcpy(page + RW_JOURNAL_HEAD_AT, &s->index->head, sizeof s->index->head);
    s->path = path;
    s->driver = (rw_driver){.file = s->index->file, .page = page, .kept_until = s->index->size};
    const rw_hdf5_silence silence = rw_hdf5_silence_begin();
    const bool ok = write_metadata(s, error) && write_first_page(s, error);
    rw_hdf5_silence_end(silence);
    free(s);
    return ok;
}
