/* Writing an archive: the steps in their order, and the tables. */
#include "formats/otf2/writing.h"

#include "common/memory.h"
#include "formats/otf2/metrics.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { LANES_WITHOUT_RANKS = 16, SORTED_AT_ONCE = 1 << 17 };
enum { EVENT_CHUNK = OTF2_CHUNK_SIZE_MIN, UNCLAIMED = 1 << 20 };

bool rw_otf2_wrote(rw_otf2_writing *writing, OTF2_ErrorCode code, rw_error *error) {
    if (writing->failure == OTF2_SUCCESS)
        writing->failure = code;
    return writing->failure == OTF2_SUCCESS ||
           rw_fail(error, "%s: cannot write: %s", writing->draft.anchor,
                   OTF2_Error_GetDescription(writing->failure));
}

bool rw_otf2_goes_on(rw_otf2_writing *writing, uint64_t rows_done, rw_error *error) {
    rw_progress_advance(&writing->progress, rows_done);
    return rw_otf2_draft_goes_on(&writing->draft, error);
}

typedef struct {
    rw_otf2_writing *writing;
    OTF2_EvtWriter *events;
    OTF2_MetricRef metric;
    uint8_t count;
    rw_column_id columns[RW_COLUMN_COUNT];
    OTF2_Type types[RW_COLUMN_COUNT];
    const rw_column_id *clock; /* the column that says when a row happened, or NULL */
    uint64_t now;
} table_writer;

/* Timestamps must not decrease, and rows must keep their order. */
static void advance_clock(table_writer *t, rw_wall wall) {
    const int64_t since = rw_otf2_bounded(wall) - t->writing->origin;
    if (wall != RW_NO_WALL && since > (int64_t)t->now)
        t->now = (uint64_t)since < t->writing->length ? (uint64_t)since : t->writing->length;
}

static bool write_rows(const rw_block *block, void *context, rw_error *error) {
    table_writer *t = context;
    uint32_t *checksum = &t->writing->checksums[t->metric];
    for (size_t row = 0; row < block->rows; row++) {
        OTF2_MetricValue values[RW_COLUMN_COUNT];
        for (size_t i = 0; i < t->count; i++)
            values[i] = rw_metric_of_cell(rw_columns[t->columns[i]].type,
                                          block->column[t->columns[i]], row);
        *checksum = rw_metric_checksum(*checksum, values, t->count);
        if (t->clock)
            advance_clock(t, ((const rw_wall *)block->column[*t->clock])[row]);
        const OTF2_ErrorCode code = OTF2_EvtWriter_Metric(t->events, NULL, RW_FIRST_TICK + t->now,
                                                          t->metric, t->count, t->types, values);
        if (!rw_otf2_wrote(t->writing, code, error))
            return false;
    }
    return rw_otf2_goes_on(t->writing, block->rows, error);
}

static bool write_table(rw_otf2_writing *writing, rw_table_id table, uint32_t number,
                        rw_error *error) {
    const rw_column_set columns = writing->trace->columns & rw_table_columns(table);
    table_writer t = {.writing = writing,
                      .events =
                          OTF2_Archive_GetEvtWriter(writing->archive, writing->lanes + number),
                      .metric = number};
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (!(columns & RW_COLUMN(id)))
            continue;
        if (!t.clock && rw_columns[id].type == RW_I64 && !strstr(rw_columns[id].name, "duration"))
            t.clock = &t.columns[t.count];
        t.columns[t.count] = id;
        t.types[t.count++] = rw_metric_type(rw_columns[id].type);
    }
    return rw_otf2_wrote(writing, t.events ? OTF2_SUCCESS : OTF2_ERROR_MEM_FAULT, error) &&
           rw_trace_scan(writing->trace, table, columns, write_rows, &t, error) &&
           rw_otf2_wrote(writing, OTF2_Archive_CloseEvtWriter(writing->archive, t.events), error);
}

static bool write_events(rw_otf2_writing *writing, rw_error *error) {
    rw_sorter *sorter = rw_sorter_new(writing->draft.folder.text, SORTED_AT_ONCE);
    bool ok = rw_otf2_collect_strokes(writing, sorter, error) &&
              rw_otf2_wrote(writing, OTF2_Archive_OpenEvtFiles(writing->archive), error) &&
              rw_otf2_write_timeline(writing, sorter, error);
    rw_sorter_free(sorter);
    for (uint32_t number = 0; ok && number < writing->table_count; number++)
        ok = write_table(writing, writing->tables[number], number, error);
    return ok && rw_otf2_wrote(writing, OTF2_Archive_CloseEvtFiles(writing->archive), error);
}

/* libotf2 3.0 gathers chunks in a buffer of 4 MiB, and frees that twice where writing it fails. So
 * once a file has grown, each chunk's room is claimed before libotf2 gets to write it. */
static OTF2_FlushType flush_if_room(void *context, OTF2_FileType type, OTF2_LocationRef location,
                                    void *caller, bool last) {
    (void)caller;
    rw_otf2_writing *writing = context;
    const bool of_events = type == OTF2_FILETYPE_EVENTS;
    if (of_events || type == OTF2_FILETYPE_GLOBAL_DEFS) {
        uint64_t *size = of_events ? &writing->event_bytes : &writing->definition_bytes;
        const uint64_t chunk = of_events ? EVENT_CHUNK : writing->definition_chunk;
        char ending[32] = ".def";
        if (of_events)
            snprintf(ending, sizeof ending, "/%" PRIu64 ".evt", location);
        if (!writing->failure && *size >= UNCLAIMED &&
            !rw_otf2_draft_claim(&writing->draft, ending, *size + chunk))
            writing->failure = errno == EFBIG ? OTF2_ERROR_EFBIG : OTF2_ERROR_ENOSPC;
        *size = last ? 0 : *size + chunk;
    }
    return writing->failure == OTF2_SUCCESS ? OTF2_FLUSH : OTF2_NO_FLUSH;
}

/* Refusing a second chunk makes libotf2 write the first, instead of keeping 128 MiB. */
static void *one_chunk(void *context, OTF2_FileType type, OTF2_LocationRef location, void **chunk,
                       uint64_t size) {
    (void)context, (void)type, (void)location;
    return *chunk ? NULL : (*chunk = malloc(size));
}

static void free_chunk(void *context, OTF2_FileType type, OTF2_LocationRef location, void **chunk,
                       bool last) {
    (void)context, (void)type, (void)location, (void)last;
    free(*chunk);
    *chunk = NULL;
}

/* Some failed writes are reported only here, and not by the call that made them. */
static OTF2_ErrorCode keep_failure(void *context, const char *file, uint64_t line,
                                   const char *function, OTF2_ErrorCode code, const char *format,
                                   va_list arguments) {
    (void)file, (void)line, (void)function, (void)format, (void)arguments;
    rw_otf2_writing *writing = context;
    if (writing->failure == OTF2_SUCCESS && code > OTF2_SUCCESS)
        writing->failure = code;
    return code;
}

static bool open_archive(rw_otf2_writing *writing, rw_error *error) {
    static const OTF2_FlushCallbacks flush = {flush_if_room, NULL};
    static const OTF2_MemoryCallbacks memory = {one_chunk, free_chunk};
    /* A chunk of definitions must hold the group of all lanes. */
    uint64_t definitions = OTF2_CHUNK_SIZE_MIN;
    while (definitions < UINT64_C(16) * writing->lanes && definitions < OTF2_CHUNK_SIZE_MAX)
        definitions *= 2;
    writing->definition_chunk = definitions;
    OTF2_Archive *archive = writing->archive =
        OTF2_Archive_Open(writing->draft.folder.text, RW_OTF2_DRAFT_NAME, OTF2_FILEMODE_WRITE,
                          EVENT_CHUNK, definitions, OTF2_SUBSTRATE_POSIX, OTF2_COMPRESSION_NONE);
    return rw_otf2_wrote(writing, archive ? OTF2_SUCCESS : OTF2_ERROR_MEM_FAULT, error) &&
           rw_otf2_wrote(writing, OTF2_Archive_SetFlushCallbacks(archive, &flush, writing),
                         error) &&
           rw_otf2_wrote(writing, OTF2_Archive_SetMemoryCallbacks(archive, &memory, NULL), error) &&
           rw_otf2_wrote(writing, OTF2_Archive_SetSerialCollectiveCallbacks(archive), error);
}

static bool write_archive(rw_otf2_writing *writing, rw_error *error) {
    const OTF2_ErrorCallback before = OTF2_Error_RegisterCallback(keep_failure, writing);
    bool ok = open_archive(writing, error) && write_events(writing, error) &&
              rw_otf2_write_definitions(writing, error);
    if (writing->archive) {
        const OTF2_ErrorCode code = OTF2_Archive_Close(writing->archive);
        ok = ok && rw_otf2_wrote(writing, code, error);
    }
    OTF2_Error_RegisterCallback(before, NULL);
    return ok;
}

static uint32_t count_lanes(const rw_trace_info *info) {
    if (info->ranks > 0)
        return info->ranks;
    return info->lps == 0 ? 1 : info->lps < LANES_WITHOUT_RANKS ? info->lps : LANES_WITHOUT_RANKS;
}

bool rw_otf2_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error) {
    rw_otf2_writing writing = {.trace = trace, .lanes = count_lanes(&trace->info)};
    /* A row is drawn, sorted and stored; a message has two strokes. */
    uint64_t work = trace->rows[RW_MESSAGES];
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        work += 3 * trace->rows[table];
        if (trace->columns & rw_table_columns(table))
            writing.tables[writing.table_count++] = table;
    }
    if (!rw_otf2_draft_begin(&writing.draft, path, options.replace, error))
        return false;
    rw_progress_start(&writing.progress, "writing", work);
    writing.events = rw_alloc(writing.lanes, sizeof *writing.events, error);
    const bool whole = writing.events && write_archive(&writing, error);
    free(writing.events);
    rw_progress_finish(&writing.progress);
    return rw_otf2_draft_end(&writing.draft, whole, error);
}
