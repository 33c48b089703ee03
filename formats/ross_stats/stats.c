#include "common/memory.h"
#include "common/text.h"
#include "formats/format.h"
#include "formats/ross_stats/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

rw_ross_stats rw_ross_stats_blank(const char *path, uint64_t line) {
    rw_ross_stats stats = {.path = path, .line = line};
    for (int i = 0; i < RW_ROSS_STAT_COUNT; i++)
        stats.value[i] = NAN;
    return stats;
}

rw_ross_mapping rw_ross_mapping_named(const char *text) {
    return strcasestr(text, "model defined") ? RW_ROSS_MODEL_DEFINED
           : strcasestr(text, "round robin") ? RW_ROSS_ROUND_ROBIN
           : strcasestr(text, "linear")      ? RW_ROSS_LINEAR
                                             : RW_ROSS_MAPPING_UNKNOWN;
}

bool rw_ross_reader_add(rw_ross_reader *reader, rw_ross_stats *stats, const char *missing,
                        rw_error *error) {
    rw_ross_runs *runs = reader->runs;
    const double ranks = stats->value[RW_ROSS_RANKS];
    if (missing) {
        reader->unfinished++;
        rw_error_set(&reader->why_unfinished, RW_FAILED,
                     "the run at line %" PRIu64 " has no line or column '%.*s'", stats->line,
                     (int)strcspn(missing, "=") - (strchr(missing, '=') != NULL), missing);
        return true;
    }
    if (ranks < 1 || ranks > RW_MAX_RANKS || ranks != floor(ranks))
        return rw_fail(error, "%s: the run at line %" PRIu64 " has %g ranks; give what ROSS wrote",
                       reader->path, stats->line, ranks);
    if (!stats->synch && ranks == 1)
        stats->synch = RW_ROSS_SEQUENTIAL;
    if (!RW_RESERVE(runs->items, runs->capacity, runs->count + 1, error))
        return false;
    runs->items[runs->count++] = *stats;
    return true;
}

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

void rw_ross_runs_free(rw_ross_runs *runs) {
    free(runs->items);
    *runs = (rw_ross_runs){0};
}

bool rw_ross_stats_is_optimistic(const rw_ross_stats *stats) {
    return stats->value[RW_ROSS_RANKS] > 1 &&
           (stats->synch == RW_ROSS_OPTIMISTIC || stats->synch == RW_ROSS_OPTIMISTIC_REALTIME ||
            stats->synch == RW_ROSS_SYNCH_UNKNOWN);
}

const char *rw_ross_stats_describe(const rw_ross_stats *stats, char buffer[RW_ROSS_RUN_TEXT]) {
    static const char *const modes[] = {"parallel",         "sequential",
                                        "conservative",     "optimistic",
                                        "optimistic debug", "optimistic (--synch=5)",
                                        "rollback check"};
    const double *stat = stats->value, ranks = stat[RW_ROSS_RANKS];
    const struct {
        const char *name;
        double value;
    } flags[] = {{"batch", stat[RW_ROSS_BATCH]},
                 {"gvt-interval", stat[RW_ROSS_GVT_INTERVAL]},
                 {"nkp", stat[RW_ROSS_KPS] / ranks},
                 {"max-opt-lookahead", stat[RW_ROSS_MAX_OPT_LOOKAHEAD]}};
    snprintf(buffer, RW_ROSS_RUN_TEXT, "%s on %.0f rank%s", modes[stats->synch], ranks,
             ranks > 1 ? "s" : "");
    for (size_t i = 0; rw_ross_stats_is_optimistic(stats) && i < RW_LENGTH(flags); i++)
        if (!isnan(flags[i].value))
            rw_append(buffer, RW_ROSS_RUN_TEXT, " --%s=%.0f", flags[i].name, flags[i].value);
    return buffer;
}
