/* Telling a log from ross.csv, and reading either. */
#include "formats/ross_stats/reader.h"

typedef enum { OTHER_TEXT, LOG, CSV } text_kind;

static text_kind kind_of(const rw_source *source) {
    rw_source head = rw_source_preview(source);
    head.cut_off = false;
    rw_error ignored;
    rw_lines *lines = rw_source_is_text(source) ? rw_lines_open(&head, NULL, &ignored) : NULL;
    text_kind kind = OTHER_TEXT;
    for (rw_line line; lines && kind != LOG && rw_lines_next(lines, &line, &ignored) && line.text;)
        kind = rw_is_ross_log_line(line.text) ? LOG : rw_is_ross_csv_line(line.text) ? CSV : kind;
    rw_lines_close(lines);
    return kind;
}

bool rw_is_ross_stats(const rw_source *source) {
    return kind_of(source) != OTHER_TEXT;
}

static bool check_found(const rw_ross_reader *reader, size_t found, rw_notes *notes,
                        rw_error *error) {
    if (found == 0 && reader->unfinished == 0)
        return rw_fail(error,
                       "%s holds no statistics of ROSS; give all that a run printed, or ross.csv",
                       reader->path);
    if (found == 0)
        return rw_fail(error, "%s: %s; give all that a finished ROSS run printed", reader->path,
                       reader->why_unfinished.message);
    if (reader->unfinished > 0)
        rw_note(notes, "%s: passing over %zu unfinished run%s; %s", reader->path,
                reader->unfinished, reader->unfinished > 1 ? "s" : "",
                reader->why_unfinished.message);
    return true;
}

bool rw_ross_runs_read(rw_ross_runs *runs, const char *path, rw_notes *notes, rw_error *error) {
    rw_source source;
    if (!rw_source_open(&source, path, error))
        return false;
    rw_ross_reader reader = {.runs = runs, .path = path};
    const size_t before = runs->count;
    rw_lines *lines = NULL;
    const bool ok = (!rw_source_is_text(&source) ||
                     ((lines = rw_lines_open(&source, notes, error)) &&
                      (kind_of(&source) == CSV ? rw_ross_read_csv
                                               : rw_ross_read_log)(&reader, lines, error))) &&
                    check_found(&reader, runs->count - before, notes, error);
    rw_lines_close(lines);
    rw_source_close(&source);
    return ok;
}
