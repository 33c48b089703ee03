#include "formats/folder.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/csv/read.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

extern const rw_format rw_mistaken_format, rw_desmetrics_format;

/* A descriptor stands for the event list beside it. */
typedef enum { NO_TRACE, EVENT_LIST, DESCRIPTOR, TRACE } file_kind;

typedef struct {
    rw_paths of[TRACE + 1];
    rw_error *error;
    bool failed;
} findings;

static bool add_path(rw_paths *paths, const char *path, rw_error *error) {
    if (!RW_RESERVE(paths->items, paths->capacity, paths->count + 1, error))
        return false;
    paths->items[paths->count] = rw_strdup(path, error);
    return paths->items[paths->count++] != NULL;
}

void rw_paths_free(rw_paths *paths) {
    for (size_t i = 0; i < paths->count; i++)
        free(paths->items[i]);
    free(paths->items);
    *paths = (rw_paths){0};
}

static bool mentions(const rw_source *source, const char *text) {
    return memmem(source->head, source->head_size, text, strlen(text)) != NULL;
}

static file_kind kind_of(const rw_source *source) {
    const rw_format *format = rw_format_of_source(source);
    if (format == &rw_csv_format)
        return rw_is_event_list(source) ? EVENT_LIST : NO_TRACE;
    if (format == &rw_desmetrics_format && mentions(source, "\"event_data\""))
        return DESCRIPTOR;
    if (format == &rw_desmetrics_format)
        return mentions(source, "\"events\"") || mentions(source, "\"receive_time\"") ? TRACE
                                                                                      : NO_TRACE;
    return format && format != &rw_mistaken_format ? TRACE : NO_TRACE;
}

static void examine(findings *found, const char *path) {
    rw_source source;
    rw_error ignored;
    /* An empty event trace is the one that the user means, and opening it says what is wrong. */
    const file_kind kind = rw_source_open(&source, path, &ignored) ? kind_of(&source)
                           : strstr(path, "evtrace.bin")           ? TRACE
                                                                   : NO_TRACE;
    rw_source_close(&source);
    if (kind != NO_TRACE && !add_path(&found->of[kind], path, found->error))
        found->failed = true;
}

/* Examines the files that lie `depth` folders down. */
static void search(findings *found, const char *folder, int depth) {
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX] = "";
        struct stat status;
        rw_append(path, sizeof path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                  entries[i]->d_name);
        const bool exists = entries[i]->d_name[0] != '.' && stat(path, &status) == 0;
        if (exists && depth == 0 && S_ISREG(status.st_mode))
            examine(found, path);
        else if (exists && depth > 0 && S_ISDIR(status.st_mode))
            search(found, path, depth - 1);
        free(entries[i]);
    }
    free(entries);
}

bool rw_find_traces(rw_paths *traces, const char *path, rw_error *error) {
    struct stat status;
    *traces = (rw_paths){0};
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return add_path(traces, path, error);
    findings found = {.error = error};
    const rw_paths *lists = NULL;
    for (int depth = 0; depth < 2 && !(lists && lists->count + found.of[TRACE].count); depth++) {
        search(&found, path, depth);
        lists = &found.of[found.of[DESCRIPTOR].count ? DESCRIPTOR : EVENT_LIST];
    }
    *traces = found.of[TRACE];
    for (size_t i = 0; !found.failed && i < lists->count; i++)
        found.failed = !add_path(traces, lists->items[i], error);
    rw_paths_free(&found.of[DESCRIPTOR]);
    rw_paths_free(&found.of[EVENT_LIST]);
    return !found.failed &&
           (traces->count > 0 ||
            rw_fail(error,
                    "%s is a folder with no trace in it; give a file (of an OTF2 archive, its "
                    ".otf2 file)",
                    path));
}

bool rw_source_open_trace(rw_source *source, const char *path, rw_error *error) {
    rw_paths traces;
    bool ok = rw_find_traces(&traces, path, error);
    if (ok && traces.count > 1) {
        ok = rw_fail(error, "%s is a folder with %zu traces; give one of: ", path, traces.count);
        for (size_t i = 0; i < traces.count; i++)
            rw_append(error->message, sizeof error->message, "%s%s", i ? ", " : "",
                      traces.items[i]);
    }
    ok = ok && rw_source_open(source, traces.items[0], error);
    rw_paths_free(&traces);
    return ok;
}
