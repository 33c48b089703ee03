#include "formats/memory_trace.h"

#include "common/memory.h"
#include "formats/cells.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char *cells[RW_COLUMN_COUNT];
    size_t capacity[RW_COLUMN_COUNT];
} store;

static bool scan_store(rw_trace *trace, rw_table_id table, rw_column_set columns,
                       rw_block_visitor visit, void *context, rw_error *error) {
    const store *s = trace->state;
    rw_block block = {.table = table, .rows = trace->rows[table]};
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (columns & RW_COLUMN(id))
            block.column[id] = s->cells[id];
    return visit(&block, context, error);
}

static void close_store(void *state) {
    store *s = state;
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        free(s->cells[id]);
    free(s);
}

bool rw_trace_keep_in_memory(rw_trace *trace, rw_error *error) {
    static const rw_reader reader = {scan_store, close_store};
    trace->reader = &reader;
    trace->state = rw_alloc(1, sizeof(store), error);
    return trace->state != NULL;
}

rw_trace *rw_trace_new(const char *name, const rw_trace_info *info, rw_error *error) {
    rw_trace *trace = rw_trace_blank(name, error);
    if (!trace)
        return NULL;
    rw_trace_info_free(&trace->info);
    if (rw_trace_info_copy(&trace->info, info, error) && rw_trace_keep_in_memory(trace, error))
        return trace;
    rw_trace_close(trace);
    return NULL;
}

static bool append_column(rw_trace *trace, rw_column_id id, const rw_block *block,
                          rw_error *error) {
    store *s = trace->state;
    const size_t had = trace->rows[block->table], size = rw_cell_size(rw_columns[id].type);
    if (!rw_grow(&s->cells[id], &s->capacity[id], had + block->rows + 1, size, error))
        return false;
    if (!(trace->columns & RW_COLUMN(id)))
        rw_cells_fill_absent(id, s->cells[id], had);
    trace->columns |= RW_COLUMN(id);
    if (block->column[id])
        memcpy(s->cells[id] + had * size, block->column[id], block->rows * size);
    else
        rw_cells_fill_absent(id, s->cells[id] + had * size, block->rows);
    return true;
}

bool rw_trace_append(rw_trace *trace, const rw_block *block, rw_error *error) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (rw_columns[id].table == block->table &&
            (block->column[id] || trace->columns & RW_COLUMN(id)) &&
            !append_column(trace, id, block, error))
            return false;
    trace->rows[block->table] += block->rows;
    return true;
}

rw_field rw_field_integer(rw_column_id column, uint64_t value) {
    switch (rw_columns[column].type) {
    case RW_U8:
        return (rw_field){column, {.U8 = (uint8_t)value}};
    case RW_U32:
        return (rw_field){column, {.U32 = (uint32_t)value}};
    case RW_F64:
        return (rw_field){column, {.F64 = (double)(int64_t)value}};
    default:
        return (rw_field){column, {.U64 = value}};
    }
}

rw_field rw_field_real(rw_column_id column, double value) {
    if (rw_columns[column].type == RW_F64)
        return (rw_field){column, {.F64 = value}};
    return rw_field_integer(column, (uint64_t)(int64_t)value);
}

bool rw_trace_add_row(rw_trace *trace, const rw_field *fields, size_t count, rw_error *error) {
    rw_block block = {.table = rw_columns[fields[0].column].table, .rows = 1};
    for (size_t i = 0; i < count; i++)
        block.column[fields[i].column] = &fields[i].cell;
    return rw_trace_append(trace, &block, error);
}
