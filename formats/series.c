#include "formats/series.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/csv/read.h"
#include "formats/omnet.h"
#include "formats/text/numbers.h"
#include "formats/text/rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    rw_rows *rows;
    const char *path;
    rw_notes *notes;
    rw_series *series;
    size_t capacity;
    const char *unit; /* of time, where one follows the values */
} reading;

static const char *heading(const reading *in, size_t column) {
    const rw_row *header = rw_rows_header(in->rows);
    return column < header->count ? header->cells[column] : "";
}

enum { CHOICES = 400 };

static const char *list_choices(const reading *in, char buffer[CHOICES]) {
    buffer[0] = '\0';
    for (size_t i = 0; i < RW_JUDGED_COLUMNS; i++)
        if (rw_rows_dialect(in->rows)->numeric >> i & 1)
            rw_append(buffer, CHOICES, *heading(in, i) ? "%s%zu (%.40s)" : "%s%zu",
                      *buffer ? ", " : "", i + 1, heading(in, i));
    return buffer;
}

static bool find_named_column(const reading *in, const char *name, size_t *column,
                              rw_error *error) {
    const size_t width = rw_rows_dialect(in->rows)->width;
    size_t matches = 0;
    for (size_t i = 0; i < width; i++)
        if (strcasecmp(heading(in, i), name) == 0) {
            *column = i;
            matches++;
        }
    uint64_t number;
    if (matches == 0 && rw_parse_count(name, &number) && number >= 1 && number <= width) {
        *column = number - 1;
        return true;
    }
    char choices[CHOICES];
    return matches == 1 ||
           rw_fail_usage(error, "%s has %s column '%s'; choose from: %s", in->path,
                         matches ? "more than one" : "no", name, list_choices(in, choices));
}

/* Columns that only count the rows are passed over. */
static bool find_only_column(const reading *in, size_t *column, rw_error *error) {
    const rw_dialect *d = rw_rows_dialect(in->rows);
    const uint64_t varying = d->numeric & ~d->counting;
    const uint64_t candidates = varying ? varying : d->numeric;
    char choices[CHOICES];
    if (d->ambiguous_commas)
        return rw_fail(error,
                       "%s is ambiguous: its commas could be decimal or separate two columns; if "
                       "they are decimal, add a heading such as x above the numbers, and if not, "
                       "give --column 1 or 2",
                       in->path);
    if (!varying && d->with_units)
        return rw_fail(error,
                       "%s: column %d has units or other words beside its numbers; remove them, or "
                       "give --column with one of: %s",
                       in->path, __builtin_ctzll(d->with_units) + 1, list_choices(in, choices));
    if (candidates & (candidates - 1))
        return rw_fail(error, "%s has several columns of numbers; give --column with one of: %s",
                       in->path, list_choices(in, choices));
    *column = (size_t)__builtin_ctzll(candidates);
    if (d->width > 1)
        rw_note(in->notes, "%s: the series is column %zu of: %s; --column chooses another",
                in->path, *column + 1, list_choices(in, choices));
    return true;
}

static bool add_value(reading *in, const rw_row *row, size_t column, rw_error *error) {
    rw_series *series = in->series;
    if (series->count == RW_MAX_SERIES)
        return rw_fail(error, "%s: a series may have at most %d values", in->path, RW_MAX_SERIES);
    return RW_RESERVE(series->values, in->capacity, series->count + 1, error) &&
           rw_rows_number(in->rows, row, column, &series->values[series->count++], error);
}

/* Text in a first column of numbers marks a row such as "Total", which is not of the series.
 * Among other labels, only that word does. */
static bool check_label(const reading *in, const rw_row *row, size_t column, rw_error *error) {
    if (column > 0 && strcasecmp(row->cells[0], "total") == 0)
        return rw_fail(error, "%s: line %" PRIu64 ": '%s' is not of the series; remove the row",
                       in->path, row->line, row->cells[0]);
    double ignored;
    return column == 0 || !(rw_rows_dialect(in->rows)->counting & 1) || !*row->cells[0] ||
           rw_is_numeric(row->cells[0]) || rw_rows_number(in->rows, row, 0, &ignored, error);
}

/* Units are not converted, so 900 ms and 1.2 s cannot be of one series. */
static bool check_unit(reading *in, const rw_row *row, size_t column, rw_error *error) {
    static const char *const units[] = {"ns", "us", "\u00b5s", "\u03bcs", "ms", "s", "min", "h"};
    for (size_t i = 0; column + 1 < row->count && i < RW_LENGTH(units); i++) {
        if (strcmp(row->cells[column + 1], units[i]) != 0)
            continue;
        if (in->unit && in->unit != units[i])
            return rw_fail(error,
                           "%s: line %" PRIu64 " is in %s, and those above it in %s; give all "
                           "values in one unit",
                           in->path, row->line, units[i], in->unit);
        in->unit = units[i];
    }
    return true;
}

/* Above a single column, a spoilt first value cannot be told from a heading. */
static void note_numeric_heading(const reading *in, const char *text) {
    if (rw_rows_dialect(in->rows)->width == 1 && strpbrk(text, "0123456789"))
        rw_note(in->notes, "%s: '%.60s' was taken as a heading, not as a value", in->path, text);
}

static bool read_column(reading *in, size_t column, rw_error *error) {
    if (*heading(in, column)) {
        in->series->name = rw_strdup(heading(in, column), error);
        if (!in->series->name)
            return false;
    }
    note_numeric_heading(in, heading(in, column));
    for (rw_row row; rw_rows_next(in->rows, &row, error);) {
        if (row.count == 0)
            return true;
        if (!check_label(in, &row, column, error) || !check_unit(in, &row, column, error) ||
            !add_value(in, &row, column, error))
            return false;
    }
    return false;
}

/* A series may also be written across a single line. */
static bool read_across(reading *in, rw_error *error) {
    rw_row row;
    bool ok = rw_rows_next(in->rows, &row, error);
    for (size_t i = 0; ok && i < row.count; i++)
        ok = add_value(in, &row, i, error);
    return ok && rw_rows_next(in->rows, &row, error) &&
           (row.count == 0 || rw_fail(error, "%s has several columns; give --column", in->path));
}

static bool read_values(reading *in, const char *name, rw_error *error) {
    const rw_dialect *d = rw_rows_dialect(in->rows);
    size_t column = 0;
    if (!d->numeric)
        return rw_fail(error, "%s holds no numbers; a series is a column of them", in->path);
    if (d->ambiguous_words)
        return rw_fail(error,
                       "%s is ambiguous: its commas could be part of the numbers or separate two "
                       "columns; remove the units or other words beside the numbers",
                       in->path);
    if (!name && d->single_row && d->width > 2 && d->numeric & 1)
        return read_across(in, error);
    return (name ? find_named_column(in, name, &column, error)
                 : find_only_column(in, &column, error)) &&
           read_column(in, column, error);
}

static bool read_table(rw_source *source, const char *column, rw_series *series, rw_notes *notes,
                       rw_error *error) {
    reading in = {rw_rows_open(source, notes, error), source->path, notes, series, 0, NULL};
    const bool ok = in.rows && read_values(&in, column, error) &&
                    (series->count > 0 || rw_fail(error, "%s holds no row of numbers", in.path));
    rw_rows_close(in.rows);
    return ok;
}

static bool read_source(rw_source *source, const char *column, rw_series *series, rw_notes *notes,
                        rw_error *error) {
    const rw_omnet_kind kind = rw_omnet_kind_of(source);
    const bool ok = kind == RW_NOT_OMNET ? read_table(source, column, series, notes, error)
                    : kind == RW_OMNET_RESULTS
                        ? rw_omnet_read_vector(source, column, series, notes, error)
                        : rw_fail(error,
                                  "%s holds mixed records of OMNeT++, and no single series; give "
                                  "the run's .vec file",
                                  source->path);
    if (!ok)
        rw_series_free(series);
    return ok;
}

bool rw_series_read(const char *path, const char *column, rw_series *series, rw_notes *notes,
                    rw_error *error) {
    *series = (rw_series){0};
    rw_source source;
    const bool ok =
        rw_source_open(&source, path, error) && read_source(&source, column, series, notes, error);
    rw_source_close(&source);
    return ok;
}

void rw_series_free(rw_series *series) {
    free(series->values);
    free(series->name);
    *series = (rw_series){0};
}

bool rw_series_or_trace(const char *path, const char *column, rw_series *series, rw_trace **trace,
                        rw_notes *notes, rw_error *error) {
    *series = (rw_series){0};
    *trace = NULL;
    rw_source source;
    if (!rw_source_open_trace(&source, path, error))
        return false;
    const bool table = rw_format_of_source(&source) == &rw_csv_format;
    bool ok;
    if ((table && (column || !rw_is_event_list(&source))) ||
        rw_omnet_kind_of(&source) == RW_OMNET_RESULTS)
        ok = read_source(&source, column, series, notes, error);
    else if (column)
        ok = rw_fail_usage(error, "%s is not a table of text; leave --column out", path);
    else
        ok = (*trace = rw_trace_open_source(&source, error)) != NULL;
    rw_source_close(&source);
    return ok;
}
