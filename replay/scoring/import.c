#include "replay/scoring/exchange.h"

#include "common/memory.h"
#include "common/sort.h"
#include "formats/text/rows.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SOURCE, DESTINATION, MESSAGE, ACTUAL, KEYS };

/* Lets through a value that another tool has kept in single precision. */
static const double rounding = 1e-6;

static const char same_options[] = "export and score the same trace, with the same options";

typedef struct {
    rw_imports *imports;
    size_t first; /* of this file's imports */
    const rw_streams *streams;
    rw_target target;
    const char *path;
    rw_rows *rows;
    size_t keys[KEYS], columns[RW_MAX_IMPORTS];
} reader;

static const char *key_name(const reader *self, size_t key) {
    static const char *const names[KEYS] = {"source", "destination", "message", "increment"};
    return key == ACTUAL && rw_is_horizon(self->target) ? "horizon" : names[key];
}

/* R and pandas write their row names under an empty heading, and read that back under these. */
static bool holds_forecasts(const char *heading) {
    static const char *const others[] = {"source",    "destination", "message", "send_time",
                                         "timestamp", "increment",   "horizon", "scored",
                                         "",          "Unnamed: 0",  "...1"};
    for (size_t i = 0; i < RW_LENGTH(others); i++)
        if (strcasecmp(heading, others[i]) == 0)
            return false;
    return true;
}

static size_t find_column(const rw_row *header, const char *name) {
    size_t column = 0;
    while (column < header->count && strcasecmp(header->cells[column], name) != 0)
        column++;
    return column;
}

static bool add_import(reader *self, size_t column, const char *heading, rw_error *error) {
    rw_imports *imports = self->imports;
    if (imports->count == RW_MAX_IMPORTS)
        return rw_fail(error, "%s: at most %d columns of forecasts can be scored at once",
                       self->path, RW_MAX_IMPORTS);
    rw_imported_forecasts *added = &imports->items[imports->count];
    bool built_in = false;
    for (size_t i = 0; i < rw_forecasters.count; i++)
        built_in |= strcmp(heading, rw_forecasters.kinds[i]->name) == 0;
    snprintf(added->name, sizeof added->name, "%s%s", heading, built_in ? " (imported)" : "");
    for (size_t i = 0; i < imports->count; i++)
        if (strcmp(imports->items[i].name, added->name) == 0)
            return rw_fail(error, "%s: two columns of forecasts are named '%.60s'; rename one",
                           self->path, heading);
    const size_t steps = imports->starts[self->streams->count];
    if (!(added->values = rw_alloc(steps, sizeof *added->values, error)))
        return false;
    for (size_t i = 0; i < steps; i++)
        added->values[i] = NAN;
    self->columns[imports->count++] = column;
    return true;
}

static bool read_header(reader *self, rw_error *error) {
    const rw_row *header = rw_rows_header(self->rows);
    if (!rw_is_horizon(self->target) && find_column(header, "horizon") < header->count)
        return rw_fail(error, "%s holds horizons; give --target horizon", self->path);
    for (size_t key = 0; key < KEYS; key++)
        if ((self->keys[key] = find_column(header, key_name(self, key))) == header->count)
            return rw_fail(error,
                           "%s has no column '%s'; add the forecasts as a column to the file that "
                           "--export writes with these options",
                           self->path, key_name(self, key));
    for (size_t column = 0; column < header->count; column++)
        if (holds_forecasts(header->cells[column]) &&
            !add_import(self, column, header->cells[column], error))
            return false;
    return self->imports->count > self->first ||
           rw_fail(error, "%s has no column of forecasts; add one, under its name", self->path);
}

static int by_ends(const void *key, const void *item) {
    const double *ends = key;
    const rw_stream *stream = item;
    return ends[SOURCE] != stream->source ? RW_ORDER(ends[SOURCE], stream->source)
                                          : RW_ORDER(ends[DESTINATION], stream->destination);
}

static const rw_stream *locate(const reader *self, const rw_row *row, size_t *message,
                               rw_error *error) {
    double key[ACTUAL];
    for (size_t i = 0; i < ACTUAL; i++)
        if (!rw_rows_number(self->rows, row, self->keys[i], &key[i], error))
            return NULL;
    const rw_stream *stream =
        bsearch(key, self->streams->items, self->streams->count, sizeof *stream, by_ends);
    const double number = key[MESSAGE];
    if (stream && number >= 0 && number <= (double)stream->count && number == floor(number)) {
        *message = (size_t)number;
        return stream;
    }
    rw_error_set(error, RW_FAILED,
                 "%s: line %" PRIu64 ": there is no message %.15g from %.15g to %.15g; %s",
                 self->path, row->line, number, key[SOURCE], key[DESTINATION], same_options);
    return NULL;
}

static bool check_actual(const reader *self, const rw_row *row, double actual, rw_error *error) {
    double given;
    if (!rw_rows_number(self->rows, row, self->keys[ACTUAL], &given, error))
        return false;
    return fabs(given - actual) <= rounding * fabs(actual) ||
           rw_fail(error,
                   "%s: line %" PRIu64 " is misaligned: its %s is %.9g, and that message's is "
                   "%.9g; keep the exported cells as they are, and %s",
                   self->path, row->line, key_name(self, ACTUAL), given, actual, same_options);
}

static bool read_row(reader *self, const rw_row *row, rw_error *error) {
    size_t message, step;
    const rw_stream *stream = locate(self, row, &message, error);
    if (!stream || !rw_step_of_message(self->target, stream, message, &step))
        return stream != NULL;
    rw_imports *imports = self->imports;
    const size_t at = imports->starts[stream - self->streams->items] + step;
    if (!isnan(imports->items[self->first].values[at]))
        return rw_fail(error, "%s: line %" PRIu64 " repeats message %zu from %u to %u", self->path,
                       row->line, message, stream->source, stream->destination);
    bool ok = check_actual(self, row, rw_target_actual(self->target, stream, step), error);
    for (size_t i = self->first; ok && i < imports->count; i++)
        if (!rw_rows_number(self->rows, row, self->columns[i], &imports->items[i].values[at],
                            error))
            ok = rw_fail(error,
                         "%s: line %" PRIu64 " has no finite number under '%.60s'; each added "
                         "column needs a forecast in every row that is scored",
                         self->path, row->line, imports->items[i].name);
    return ok;
}

static bool check_complete(const reader *self, rw_error *error) {
    for (size_t s = 0; s < self->streams->count; s++) {
        const rw_stream *stream = &self->streams->items[s];
        const double *values = self->imports->items[self->first].values + self->imports->starts[s];
        const size_t steps = rw_target_steps(self->target, stream);
        for (size_t step = rw_target_first(self->target); step < steps; step++)
            if (isnan(values[step]))
                return rw_fail(error,
                               "%s has no row for message %zu from %u to %u; keep every row that "
                               "is scored, and %s",
                               self->path, rw_message_of_step(self->target, step), stream->source,
                               stream->destination, same_options);
    }
    return true;
}

static bool read_rows(reader *self, rw_error *error) {
    for (rw_row row; rw_rows_next(self->rows, &row, error);) {
        if (row.count == 0)
            return check_complete(self, error);
        if (!read_row(self, &row, error))
            return false;
    }
    return false;
}

static bool find_starts(rw_imports *imports, const rw_streams *streams, rw_target target,
                        rw_error *error) {
    imports->starts = rw_alloc(streams->count + 1, sizeof *imports->starts, error);
    for (size_t s = 0; imports->starts && s < streams->count; s++)
        imports->starts[s + 1] = imports->starts[s] + rw_target_steps(target, &streams->items[s]);
    return imports->starts != NULL;
}

bool rw_import_forecasts(rw_imports *imports, const char *path, const rw_streams *streams,
                         rw_target target, rw_notes *notes, rw_error *error) {
    rw_source source;
    if ((!imports->starts && !find_starts(imports, streams, target, error)) ||
        !rw_source_open(&source, path, error))
        return false;
    reader self = {imports, imports->count, streams,
                   target,  path,           .rows = rw_rows_open(&source, notes, error)};
    const bool ok = self.rows && read_header(&self, error) && read_rows(&self, error);
    rw_rows_close(self.rows);
    rw_source_close(&source);
    return ok;
}

void rw_imports_free(rw_imports *imports) {
    for (size_t i = 0; i < imports->count; i++)
        free(imports->items[i].values);
    free(imports->starts);
    *imports = (rw_imports){0};
}
