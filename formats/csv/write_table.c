/* One table of a trace as CSV, column for column. */
#include "formats/csv/write.h"

#include "common/outfile.h"
#include "formats/cells.h"
#include "formats/output.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const rw_trace *trace;
    rw_printer out;
} writing;

void rw_csv_write_name(FILE *stream, const char *name) {
    const size_t length = strlen(name);
    /* Unquoted, these would not read back as they are. */
    const bool fragile = length > 0 && (strchr("%/'", name[0]) || strpbrk(name, " |"));
    if (fragile && !strchr("=+-@\t\r", name[strspn(name, " ")]) && !strchr(name, '"'))
        fprintf(stream, "\"%s\"", name);
    else
        rw_csv_text(stream, name);
}

void rw_csv_print_name(rw_printer *printer, const char *name) {
    enum { SHORT = 256 };
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || name[length] == '_')
        length++;
    if (!name[length] && length > 0 && length < SHORT) {
        rw_print_text(printer, name);
        return;
    }
    rw_printer_flush(printer);
    rw_csv_write_name(printer->stream, name);
}

static bool write_block(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    writing *w = context;
    for (size_t row = 0; row < block->rows && !ferror_unlocked(w->out.stream); row++) {
        const char *separator = "";
        for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
            if (!block->column[id])
                continue;
            char buffer[RW_REAL_TEXT];
            const char *text = rw_cell_text(w->trace, block, id, row, buffer);
            rw_print_text(&w->out, separator);
            separator = ",";
            if (text && rw_column_holds_lps(id))
                rw_csv_print_name(&w->out, text);
            else if (text)
                rw_print_text(&w->out, text);
        }
        rw_print_char(&w->out, '\n');
    }
    rw_printer_flush(&w->out);
    return true;
}

bool rw_csv_write_table(rw_trace *trace, rw_table_id table, const char *path,
                        rw_write_options options, rw_error *error) {
    const rw_column_set columns = trace->columns & rw_table_columns(table);
    if (!columns)
        return rw_fail(error, "%s has no table %s", trace->path, rw_table_names[table]);
    rw_outfile out;
    if (!rw_trace_spare_files(trace, path, error) ||
        !rw_outfile_open(&out, path, options.replace, error))
        return false;
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (columns & RW_COLUMN(id))
            fprintf(out.stream, "%s%c", rw_columns[id].name, columns >> id > 1 ? ',' : '\n');
    writing w = {trace, .out.stream = out.stream};
    if (rw_trace_scan(trace, table, columns, write_block, &w, error))
        return rw_outfile_commit(&out, error);
    rw_outfile_abandon(&out);
    return false;
}
