#include "formats/writer.h"

#include "common/memory.h"
#include "common/progress.h"
#include "formats/cells.h"
#include "formats/memory_trace.h"

#include <stdlib.h>

struct rw_writer {
    const rw_format *format;
    rw_write_options options;
    rw_trace *kept; /* the path and the info; for a format without a sink, the rows too */
    void *sink_state;
    rw_column_set columns[RW_TABLE_COUNT];
    rw_progress *progress;
};

rw_writer *rw_writer_create(const char *path, const rw_trace_info *info, rw_write_options options,
                            rw_error *error) {
    const rw_format *format = rw_format_of_output(path, error);
    rw_writer *writer = format ? rw_alloc(1, sizeof *writer, error) : NULL;
    if (!writer)
        return NULL;
    *writer = (rw_writer){format, options, .kept = rw_trace_new(path, info, error)};
    if (writer->kept && format->sink)
        writer->sink_state = format->sink->create(path, &writer->kept->info, options, error);
    if (writer->kept && (writer->sink_state || !format->sink))
        return writer;
    rw_writer_abandon(writer);
    return NULL;
}

bool rw_writer_append(rw_writer *writer, const rw_block *block, rw_error *error) {
    const rw_column_set columns = rw_block_columns(block);
    if (writer->columns[block->table] && writer->columns[block->table] != columns)
        return rw_fail(error, "%s: the blocks of %s differ in their columns", writer->kept->path,
                       rw_table_names[block->table]);
    writer->columns[block->table] = columns;
    rw_progress_advance(writer->progress, block->rows);
    return writer->format->sink ? writer->format->sink->append(writer->sink_state, block, error)
                                : rw_trace_append(writer->kept, block, error);
}

bool rw_writer_finish(rw_writer *writer, rw_error *error) {
    const rw_format *format = writer->format;
    const bool ok = format->sink
                        ? format->sink->finish(writer->sink_state, error)
                        : format->write(writer->kept, writer->kept->path, writer->options, error);
    writer->sink_state = NULL;
    rw_writer_abandon(writer);
    return ok;
}

void rw_writer_abandon(rw_writer *writer) {
    if (!writer)
        return;
    if (writer->sink_state)
        writer->format->sink->abandon(writer->sink_state);
    rw_trace_close(writer->kept);
    free(writer);
}

static bool copy_block(const rw_block *block, void *writer, rw_error *error) {
    return rw_writer_append(writer, block, error);
}

static bool copy_table(rw_trace *trace, rw_table_id table, rw_writer *writer, rw_error *error) {
    const rw_column_set columns = trace->columns & rw_table_columns(table);
    rw_block declaration = {.table = table};
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (columns & RW_COLUMN(id))
            declaration.column[id] = &rw_columns[id].absent;
    return !columns || (rw_writer_append(writer, &declaration, error) &&
                        rw_trace_scan(trace, table, columns, copy_block, writer, error));
}

static bool copy_tables(rw_trace *trace, rw_writer *writer, rw_error *error) {
    uint64_t rows = 0;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        rows += trace->rows[table];
    rw_progress progress;
    rw_progress_start(&progress, "writing", rows);
    writer->progress = &progress;
    bool ok = true;
    for (rw_table_id table = 0; ok && table < RW_TABLE_COUNT; table++)
        ok = copy_table(trace, table, writer, error);
    writer->progress = NULL;
    rw_progress_finish(&progress);
    return ok;
}

bool rw_trace_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error) {
    const rw_format *format = rw_format_of_output(path, error);
    if (!format || !rw_trace_spare_files(trace, path, error))
        return false;
    if (!format->sink)
        return format->write(trace, path, options, error);
    rw_writer *writer = rw_writer_create(path, &trace->info, options, error);
    if (writer && copy_tables(trace, writer, error))
        return rw_writer_finish(writer, error);
    rw_writer_abandon(writer);
    return false;
}
