/* A journal read as a trace: a recording that was killed, that failed, or that is still running. */
#include "common/memory.h"
#include "formats/format.h"
#include "formats/journal/clocks.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool scan(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error) {
    const rw_journal_index *index = trace->state;
    const rw_journal_pieces *blocks = &index->blocks[table], *fragments = &index->fragments[table];
    rw_cell(*cells)[RW_JOURNAL_BLOCK] = rw_alloc(RW_COLUMN_COUNT, sizeof *cells, error);
    bool ok = cells != NULL;
    for (size_t i = 0; ok && i < blocks->count + fragments->count; i++) {
        const rw_journal_piece *piece =
            i < blocks->count ? &blocks->items[i] : &fragments->items[i - blocks->count];
        rw_block block = {.table = table, .rows = piece->rows};
        for (rw_column_id id = 0; ok && id < RW_COLUMN_COUNT; id++)
            if (columns & RW_COLUMN(id)) {
                block.column[id] = cells[id];
                ok = rw_journal_read_corrected(trace, piece, id, cells[id], error);
            }
        ok = ok && visit(&block, context, error);
    }
    free(cells);
    return ok;
}

static void release(void *index) {
    rw_journal_index_free(index);
    free(index);
}

static const rw_reader reader = {scan, release};

static bool refuse_info(const rw_trace *trace, rw_error *error) {
    return rw_fail(error,
                   "%s: this unfinished recording's description of the run is damaged; record it "
                   "again",
                   trace->path);
}

/* Takes over the last record of a kind, which must have `count` items if there is one. */
static bool take(const rw_trace *trace, rw_record_kind kind, size_t count, size_t size,
                 void *array_address, rw_error *error) {
    rw_journal_bytes *record = &((rw_journal_index *)trace->state)->last[kind];
    if (record->data && record->bytes != count * size)
        return refuse_info(trace, error);
    memcpy(array_address, &record->data, sizeof record->data);
    *record = (rw_journal_bytes){0};
    return true;
}

static bool load_texts(const rw_trace *trace, rw_record_kind kind, size_t count, char ***texts,
                       rw_error *error) {
    const rw_journal_bytes *joined = &((const rw_journal_index *)trace->state)->last[kind];
    if (!joined->data)
        return true;
    bool ok = (*texts = rw_alloc(count, sizeof **texts, error)) != NULL;
    for (size_t i = 0, at = 0; ok && i < count; i++) {
        ok = at < joined->bytes ? ((*texts)[i] = rw_strdup(joined->data + at, error)) != NULL
                                : refuse_info(trace, error);
        at += ok ? strlen(joined->data + at) + 1 : 0;
    }
    return ok;
}

static bool load_run(rw_trace *trace, rw_error *error) {
    const char *text = ((const rw_journal_index *)trace->state)->last[RW_RECORD_RUN].data;
    if (!text)
        return true;
    json_t *run = json_loads(text, 0, NULL);
    const bool ok = json_object_update(trace->info.run, run) == 0 || refuse_info(trace, error);
    json_decref(run);
    return ok;
}

static bool load_clocks(rw_trace *trace, rw_error *error) {
    rw_journal_index *index = trace->state;
    rw_trace_info *info = &trace->info;
    if (!take(trace, RW_RECORD_CLOCK_OFFSETS, info->ranks, sizeof(rw_wall), &info->clock_offset,
              error) ||
        !take(trace, RW_RECORD_DRIFTS, info->ranks, sizeof(rw_drift), &index->drifts, error))
        return false;
    if (!info->clock_offset)
        return refuse_info(trace, error);
    index->clocks_differ = index->drifts != NULL;
    for (uint32_t rank = 0; rank < info->ranks; rank++)
        index->clocks_differ |= info->clock_offset[rank] != 0;
    return true;
}

static bool load_info(rw_trace *trace, rw_error *error) {
    const rw_journal_index *index = trace->state;
    rw_trace_info *info = &trace->info;
    info->lps = index->head.lps;
    info->ranks = index->head.ranks;
    return take(trace, RW_RECORD_LP_RANKS, info->lps, sizeof(uint32_t), &info->lp_rank, error) &&
           (info->lp_rank || refuse_info(trace, error)) &&
           take(trace, RW_RECORD_LP_GROUPS, info->lps, sizeof(uint32_t), &info->lp_group, error) &&
           take(trace, RW_RECORD_LP_TYPES, info->lps, sizeof(uint32_t), &info->lp_type, error) &&
           load_texts(trace, RW_RECORD_LP_NAMES, info->lps, &info->lp_names, error) &&
           load_texts(trace, RW_RECORD_HOSTS, info->ranks, &info->hosts, error) &&
           load_clocks(trace, error) && load_run(trace, error);
}

static void count_pieces(rw_trace *trace, rw_table_id table, const rw_journal_pieces *pieces) {
    for (size_t i = 0; i < pieces->count; i++) {
        trace->rows[table] += pieces->items[i].rows;
        trace->columns |= (rw_column_set)pieces->items[i].columns << rw_first_column(table);
    }
}

static bool fill(rw_trace *trace, int file, rw_error *error) {
    rw_journal_index *index = rw_alloc(1, sizeof *index, error);
    if (!index) {
        close(file);
        return false;
    }
    index->file = file;
    trace->reader = &reader;
    trace->state = index;
    if (!rw_journal_index_build(index, trace->path, error))
        return false;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        count_pieces(trace, table, &index->blocks[table]);
        count_pieces(trace, table, &index->fragments[table]);
        if (trace->rows[table] == 0 && index->head.tables >> table & 1)
            trace->columns |= rw_table_columns(table);
    }
    return load_info(trace, error);
}

rw_trace *rw_journal_open(int file, const char *name, rw_error *error) {
    rw_trace *trace = rw_trace_blank(name, error);
    if (!trace)
        close(file);
    if (trace && fill(trace, file, error))
        return trace;
    rw_trace_close(trace);
    return NULL;
}

/* The length that the HDF5 superblock gives the file. Before sealing it is only the notice's. */
static uint64_t declared_size(const rw_source *source) {
    enum { END_OF_FILE_AT = 28 };
    uint64_t size;
    memcpy(&size, source->head + END_OF_FILE_AT, sizeof size);
    return le64toh(size);
}

static bool is_sealed(const rw_source *source) {
    return declared_size(source) > RW_JOURNAL_HEAD_AT;
}

/* A sealed recording's index is at its end, so one that was cut is read as a journal again. */
static bool recognise(const rw_source *source) {
    return source->head_size >= RW_JOURNAL_HEAD_AT + sizeof(rw_journal_head) &&
           !memcmp(source->head + RW_JOURNAL_HEAD_AT, RW_JOURNAL_MAGIC, sizeof RW_JOURNAL_MAGIC) &&
           (!is_sealed(source) || (source->file_size && source->file_size < declared_size(source)));
}

static bool open_unfinished(rw_trace *trace, rw_source *source, rw_error *error) {
    if (!source->file_size)
        return rw_fail(error, "%s: a recording cannot be read from a pipe or gzip; unpack it",
                       trace->path);
    const int file = open(source->path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return rw_fail(error, "%s: cannot read: %s", trace->path, strerror(errno));
    if (!fill(trace, file, error))
        return false;
    rw_trace_mark_unfinished(&trace->info);
    rw_note(&trace->notes, "warning: %s is cut off%s; the intact part was read", trace->path,
            is_sealed(source) ? "" : ", as the recording was not closed");
    return true;
}

const rw_format rw_journal_format = {
    .name = "unfinished recording", .recognise = recognise, .open = open_unfinished};
