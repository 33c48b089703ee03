/* Scanning a trace's tables: what lies between a reader's blocks and a visitor. */
#include "formats/cells.h"

#include "common/memory.h"
#include "common/progress.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const rw_trace *trace;
    rw_table_id table;
    rw_column_set stored;
    void *absent[RW_COLUMN_COUNT];
    uint64_t done;
    rw_block_visitor visit;
    void *context;
    rw_progress progress;
} scan;

static bool visit_part(scan *s, const rw_block *whole, size_t from, size_t rows, rw_error *error) {
    rw_block block = {.table = s->table, .first = s->done, .rows = rows};
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (s->stored & RW_COLUMN(id))
            block.column[id] =
                (const char *)whole->column[id] + from * rw_cell_size(rw_columns[id].type);
    if (!rw_block_check(&block, &s->trace->info, error)) {
        const rw_error cause = *error;
        return rw_fail(
            error, "%s: %s; the trace is damaged or wrongly written, so mend it or record it again",
            s->trace->path, cause.message);
    }
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (s->absent[id])
            block.column[id] = s->absent[id];
    s->done += rows;
    rw_progress_advance(&s->progress, rows);
    return s->visit(&block, s->context, error);
}

static bool refuse_row_count(const scan *s, rw_error *error) {
    return rw_fail(error, "%s: %s does not hold the %" PRIu64 " rows that it declares",
                   s->trace->path, rw_table_names[s->table], s->trace->rows[s->table]);
}

static bool visit_in_parts(const rw_block *whole, void *context, rw_error *error) {
    scan *s = context;
    if (whole->rows > s->trace->rows[s->table] - s->done)
        return refuse_row_count(s, error);
    for (size_t from = 0; from < whole->rows; from += RW_BLOCK_ROWS) {
        const size_t left = whole->rows - from;
        if (!visit_part(s, whole, from, left < RW_BLOCK_ROWS ? left : RW_BLOCK_ROWS, error))
            return false;
    }
    return true;
}

static bool make_absent(scan *s, rw_column_set columns, rw_error *error) {
    const uint64_t total = s->trace->rows[s->table];
    const size_t rows = total < RW_BLOCK_ROWS ? total : RW_BLOCK_ROWS;
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (!(columns & RW_COLUMN(id)))
            continue;
        s->absent[id] = rw_alloc(rows, rw_cell_size(rw_columns[id].type), error);
        if (!s->absent[id])
            return false;
        rw_cells_fill_absent(id, s->absent[id], rows);
    }
    return true;
}

bool rw_trace_scan(rw_trace *trace, rw_table_id table, rw_column_set columns,
                   rw_block_visitor visit, void *context, rw_error *error) {
    const uint64_t rows = trace->rows[table];
    if (rows == 0)
        return true;
    columns &= rw_table_columns(table);
    scan s = {trace, table, columns & trace->columns, .visit = visit, .context = context};
    rw_progress_start(&s.progress, "reading", rows);
    bool ok = make_absent(&s, columns & ~s.stored, error);
    if (ok && s.stored)
        ok = trace->reader->scan(trace, table, s.stored, visit_in_parts, &s, error);
    else if (ok)
        ok = visit_in_parts(&(rw_block){.rows = rows}, &s, error);
    rw_progress_finish(&s.progress);
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        free(s.absent[id]);
    return ok && (s.done == rows || refuse_row_count(&s, error));
}

typedef struct {
    rw_column_id column;
    char *cells;
} load;

static bool load_block(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const load *l = context;
    const size_t size = rw_cell_size(rw_columns[l->column].type);
    memcpy(l->cells + block->first * size, block->column[l->column], block->rows * size);
    return true;
}

void *rw_trace_load(rw_trace *trace, rw_column_id column, rw_error *error) {
    const rw_table_id table = rw_columns[column].table;
    load l = {column, rw_alloc(trace->rows[table], rw_cell_size(rw_columns[column].type), error)};
    if (l.cells && rw_trace_scan(trace, table, RW_COLUMN(column), load_block, &l, error))
        return l.cells;
    free(l.cells);
    return NULL;
}
