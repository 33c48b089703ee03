#include "formats/omnet.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/text/lines.h"
#include "formats/text/split.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_START = 32, NAME = 512, NAMES_SHOWN = 6 };

static bool begins(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool numbers(const char *text, const char *word) {
    return begins(text, word) && isdigit((unsigned char)text[strlen(word)]);
}

rw_omnet_kind rw_omnet_kind_of(const rw_source *source) {
    rw_source head = rw_source_preview(source);
    rw_error ignored;
    rw_lines *lines = rw_lines_open(&head, NULL, &ignored);
    char start[2][LINE_START] = {"", ""};
    size_t count = 0;
    for (rw_line line; lines && count < 2 && rw_lines_next(lines, &line, &ignored) && line.text;)
        if (*line.text && !rw_comment_text(line.text))
            snprintf(start[count++], LINE_START, "%s", line.text);
    rw_lines_close(lines);
    if (numbers(start[0], "SB v ") || numbers(start[0], "SB ov ") || numbers(start[0], "E # "))
        return RW_OMNET_EVENT_LOG;
    if (begins(start[0], "run,type,module,name,") ||
        (numbers(start[0], "file ") && numbers(start[1], "version ")))
        return RW_OMNET_DERIVED;
    const bool results =
        (numbers(start[0], "version ") &&
         (begins(start[1], "run ") || begins(start[1], "vector "))) ||
        numbers(start[0], "vector ") ||
        (begins(start[0], "run ") && (begins(start[1], "attr ") || numbers(start[1], "vector ")));
    return results ? RW_OMNET_RESULTS : RW_NOT_OMNET;
}

typedef struct {
    size_t count;
    char text[NAMES_SHOWN * 100];
} name_list;

typedef struct {
    const char *path, *name; /* any vector matches a NULL name */
    uint64_t column;         /* from 1; 0 is the last */
    name_list all, matching;
    char id[LINE_START]; /* of the first that matches */
    rw_series *series;
    size_t capacity;
} reading;

static void add_name(name_list *list, const char *name) {
    if (list->count++ <= NAMES_SHOWN)
        rw_append(list->text, sizeof list->text, "%s%.90s", list->count > 1 ? ", " : "",
                  list->count > NAMES_SHOWN ? "..." : name);
}

/* "vector ID MODULE NAME COLUMNS" */
static bool declare(reading *in, char *const *cells, rw_error *error) {
    char name[NAME];
    snprintf(name, sizeof name, "%s.%s", cells[2], cells[3]);
    add_name(&in->all, name);
    if (in->name && strcmp(in->name, name) != 0 && strcmp(in->name, cells[3]) != 0)
        return true;
    add_name(&in->matching, name);
    if (in->matching.count > 1)
        return true;
    snprintf(in->id, sizeof in->id, "%s", cells[1]);
    return (in->series->name = rw_strdup(name, error)) != NULL;
}

static bool take_line(reading *in, const rw_cells *cells, const rw_line *line, rw_error *error) {
    rw_series *series = in->series;
    if (cells->count >= 4 && strcmp(cells->items[0], "vector") == 0)
        return declare(in, cells->items, error);
    if (in->matching.count != 1 || cells->count == 0 || strcmp(cells->items[0], in->id) != 0)
        return true;
    const size_t column = in->column ? in->column : cells->count;
    double value;
    if (cells->count < 3 || column > cells->count ||
        !rw_parse_real(cells->items[column - 1], &value) || !isfinite(value))
        return rw_fail(error,
                       "%s: line %" PRIu64 " has no finite number in column %zu; mend or remove it",
                       in->path, line->number, column);
    if (series->count == RW_MAX_SERIES)
        return rw_fail(error, "%s: a series may have at most %d values", in->path, RW_MAX_SERIES);
    if (!RW_RESERVE(series->values, in->capacity, series->count + 1, error))
        return false;
    series->values[series->count++] = value;
    return true;
}

static bool check_choice(const reading *in, rw_error *error) {
    if (in->all.count == 0)
        return rw_fail(error, "%s holds OMNeT++ results, but no vector; give the run's .vec file",
                       in->path);
    const name_list *shown = in->matching.count ? &in->matching : &in->all;
    if (in->matching.count != 1)
        return rw_fail(error,
                       "%s holds %zu OMNeT++ vectors, and a series is one; give --column with the "
                       "name of one: %s",
                       in->path, shown->count, shown->text);
    return in->series->count > 0 ||
           rw_fail(error, "%s: the vector %s has no values", in->path, in->series->name);
}

bool rw_omnet_read_vector(rw_source *source, const char *choice, rw_series *series, rw_notes *notes,
                          rw_error *error) {
    reading in = {source->path, .series = series};
    if (choice && !rw_parse_count(choice, &in.column)) {
        in.name = choice;
        in.column = 0;
    }
    rw_lines *lines = rw_lines_open(source, notes, error);
    rw_cells cells = {0};
    bool ok = lines != NULL;
    for (rw_line line; ok && (ok = rw_lines_next(lines, &line, error)) && line.text;)
        ok = rw_split(&cells, line.text, ' ', error) && take_line(&in, &cells, &line, error);
    rw_cells_free(&cells);
    rw_lines_close(lines);
    return ok && check_choice(&in, error);
}
