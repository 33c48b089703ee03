#include "formats/text/rows.h"

#include "common/memory.h"
#include "formats/text/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_LINES = 1000, SAMPLE_BYTES = 1 << 20, MAX_LINES_IN_CELL = 100 };

struct rw_rows {
    const char *path;
    rw_notes *notes;
    rw_lines *lines;
    char *joined; /* the lines of a row whose quoted cell holds line ends */
    size_t joined_capacity;
    rw_line sample[SAMPLE_LINES];
    size_t sampled, next_sampled;
    rw_dialect dialect;
    rw_cells cells, headings;
    rw_row header;
    const char *header_text;
    bool noted_marks;
};

static bool join_quoted(rw_rows *rows, rw_line *line, rw_error *error) {
    rw_line part = *line;
    size_t used = 0;
    bool open = false;
    for (int parts = 0; part.text && parts < MAX_LINES_IN_CELL; parts++) {
        if (!rw_grow(&rows->joined, &rows->joined_capacity, used + part.length + 1, 1, error))
            return false;
        memcpy(rows->joined + used, part.text, part.length + 1);
        used += part.length;
        open = rw_ends_in_quotes(part.text, open);
        if (!open || (part.unended && parts == 0)) {
            *line = (rw_line){rows->joined, used, line->number, part.unended};
            return true;
        }
        rows->joined[used++] = '\n';
        if (!rw_lines_next(rows->lines, &part, error))
            return false;
    }
    return rw_fail(error, "%s: line %" PRIu64 ": a quote is opened and not closed; close it",
                   rows->path, line->number);
}

static bool read_line(rw_rows *rows, rw_line *line, rw_error *error) {
    do
        if (!rw_lines_next(rows->lines, line, error))
            return false;
    while (line->text && line->text[strspn(line->text, " \t")] == '\0');
    return !line->text || !rw_ends_in_quotes(line->text, false) || rw_comment_text(line->text) ||
           join_quoted(rows, line, error);
}

static bool take_sample(rw_rows *rows, rw_error *error) {
    for (size_t bytes = 0; rows->sampled < SAMPLE_LINES && bytes < SAMPLE_BYTES;) {
        rw_line line;
        if (!read_line(rows, &line, error))
            return false;
        if (!line.text)
            break;
        line.text = rw_strdup(line.text, error);
        if (!line.text)
            return false;
        rows->sample[rows->sampled++] = line;
        bytes += line.length;
    }
    return true;
}

static bool split_line(const rw_rows *rows, const rw_line *line, rw_cells *cells, rw_row *row,
                       rw_error *error) {
    const char *comment = rw_comment_text(line->text);
    if (!rw_split(cells, comment ? comment : line->text, rows->dialect.separator, error))
        return false;
    *row = (rw_row){cells->items, cells->count, line->number, line->unended};
    return true;
}

/* R leaves out the heading of its row numbers. */
static bool pad_headings(rw_rows *rows, rw_error *error) {
    rw_cells *headings = &rows->headings;
    if (!RW_RESERVE(headings->items, headings->capacity, headings->count + 1, error))
        return false;
    memmove(headings->items + 1, headings->items, headings->count * sizeof *headings->items);
    headings->items[0] = strchr(headings->items[1], '\0');
    rows->header.cells = headings->items;
    rows->header.count++;
    return true;
}

/* The header is the nearest line above the data that is wide enough. Failing that it is a comment
 * of exactly the table's width. */
static bool find_header(rw_rows *rows, bool in_comments, rw_error *error) {
    const rw_dialect *d = &rows->dialect;
    for (size_t i = d->first_data; !rows->header_text && i-- > 0;) {
        rw_row row;
        if ((rw_comment_text(rows->sample[i].text) != NULL) != in_comments)
            continue;
        if (!split_line(rows, &rows->sample[i], &rows->headings, &row, error))
            return false;
        const bool covers =
            row.count >= d->width ||
            (row.count > 0 && row.count < RW_JUDGED_COLUMNS && d->numeric >> row.count == 0);
        const bool lacks_one =
            row.count > 0 && rows->headings.width + 1 == d->width && d->counting & 1;
        if (in_comments ? row.count != d->width || d->width == 1 : !covers && !lacks_one)
            continue;
        rows->header = row;
        rows->header_text = rows->sample[i].text;
        return in_comments || covers || pad_headings(rows, error);
    }
    return true;
}

rw_rows *rw_rows_open(rw_source *source, rw_notes *notes, rw_error *error) {
    rw_rows *rows = rw_alloc(1, sizeof *rows, error);
    if (!rows)
        return NULL;
    rows->path = source->path;
    rows->notes = notes;
    rows->lines = rw_lines_open(source, notes, error);
    if (rows->lines && take_sample(rows, error) &&
        rw_dialect_find(rows->sample, rows->sampled, &rows->dialect, error) &&
        find_header(rows, false, error) && find_header(rows, true, error)) {
        rows->next_sampled = rows->dialect.first_data;
        return rows;
    }
    rw_rows_close(rows);
    return NULL;
}

void rw_rows_close(rw_rows *rows) {
    if (!rows)
        return;
    for (size_t i = 0; i < rows->sampled; i++)
        free(rows->sample[i].text);
    rw_cells_free(&rows->cells);
    rw_cells_free(&rows->headings);
    rw_lines_close(rows->lines);
    free(rows->joined);
    free(rows);
}

const rw_row *rw_rows_header(const rw_rows *rows) {
    return &rows->header;
}

const rw_dialect *rw_rows_dialect(const rw_rows *rows) {
    return &rows->dialect;
}

bool rw_rows_above(rw_rows *rows, size_t n, rw_row *row, rw_error *error) {
    *row = (rw_row){0};
    const size_t above = rows->dialect.first_data;
    return n >= above || split_line(rows, &rows->sample[above - 1 - n], &rows->cells, row, error);
}

/* Files that were joined repeat their header. */
static bool is_skipped(const rw_rows *rows, const char *text) {
    return rw_comment_text(text) || (rows->header_text && strcmp(text, rows->header_text) == 0);
}

bool rw_rows_next(rw_rows *rows, rw_row *row, rw_error *error) {
    for (*row = (rw_row){0}; row->count == 0;) {
        rw_line line;
        if (rows->next_sampled < rows->sampled)
            line = rows->sample[rows->next_sampled++];
        else if (!read_line(rows, &line, error))
            return false;
        if (!line.text)
            return true;
        if (!is_skipped(rows, line.text) && !split_line(rows, &line, &rows->cells, row, error))
            return false;
        /* Unlike a blank line, this is how a single column is written with a value missing. */
        row->count += rows->dialect.width == 1 && strcmp(line.text, "\"\"") == 0;
    }
    if (row->count <= rows->dialect.width ||
        (row->count <= rows->header.count && rows->dialect.separator != ' '))
        return true;
    return rw_fail(error,
                   "%s: line %" PRIu64 " has %zu cells where other rows have %zu; put quotes "
                   "around a cell that holds the separator",
                   rows->path, row->line, row->count, rows->dialect.width);
}

static void note_reading(rw_rows *rows, const rw_row *row, const char *cell, double value) {
    if (!rows->noted_marks)
        rw_note(rows->notes, "%s: line %" PRIu64 ": '%s' was read as %.10g, and others like it too",
                rows->path, row->line, cell, value);
    rows->noted_marks = true;
}

/* 1.234 and 1,234 are read by the decimal mark of the file's other numbers. Where there are none,
 * a point is decimal, and so is a comma between semicolons. */
static bool settle_mark(rw_rows *rows, const rw_row *row, const char *cell, bool comma,
                        double *value) {
    const rw_dialect *d = &rows->dialect;
    const bool same = comma ? d->saw_comma : d->saw_point;
    const bool other = comma ? d->saw_point : d->saw_comma;
    if (same)
        return !other;
    if (!other && comma && d->separator != ';')
        return false;
    *value = other ? round(1000 * *value) : *value;
    if (other || comma)
        note_reading(rows, row, cell, *value);
    return true;
}

bool rw_rows_number(rw_rows *rows, const rw_row *row, size_t column, double *value,
                    rw_error *error) {
    const char *cell = column < row->count ? row->cells[column] : "";
    const rw_number_form form = rw_read_number(cell, value);
    const char *fault = NULL;
    if (form == RW_NOT_A_NUMBER)
        fault = *cell ? "is not a number; mend or remove the row"
                      : "is empty; fill it or remove the row";
    else if (form == RW_MISSING_NUMBER || !isfinite(*value))
        fault = "is not a finite number; mend or remove the row";
    else if (form >= RW_AMBIGUOUS_POINT &&
             !settle_mark(rows, row, cell, form == RW_AMBIGUOUS_COMMA, value))
        fault = "is ambiguous: its mark could be decimal or separate thousands; write numbers with "
                "a decimal point and no other mark";
    rows->dialect.saw_point |= form == RW_POINT_NUMBER;
    rows->dialect.saw_comma |= form == RW_COMMA_NUMBER;
    return !fault || rw_fail(error, "%s: line %" PRIu64 ", column %zu: '%.60s' %s", rows->path,
                             row->line, column + 1, cell, fault);
}
