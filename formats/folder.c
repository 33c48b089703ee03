/* Finding the trace in a folder, such as the one that ROSS writes its instrumentation to. */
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
    size_t count[TRACE + 1];
    char first[TRACE + 1][PATH_MAX];
    char names[512];
} findings;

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
    if (kind == NO_TRACE)
        return;
    if (found->count[kind]++ == 0)
        snprintf(found->first[kind], PATH_MAX, "%s", path);
    rw_append(found->names, sizeof found->names, "%s%s", *found->names ? ", " : "", path);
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

bool rw_source_open_trace(rw_source *source, const char *path, rw_error *error) {
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return rw_source_open(source, path, error);
    findings found = {0};
    for (int depth = 0; depth < 2 && !*found.names; depth++)
        search(&found, path, depth);
    const file_kind list = found.count[DESCRIPTOR] ? DESCRIPTOR : EVENT_LIST;
    const size_t count = found.count[TRACE] + found.count[list];
    if (count == 0)
        return rw_fail(error,
                       "%s is a folder with no trace in it; give a file (of an OTF2 archive, its "
                       ".otf2 file)",
                       path);
    if (count > 1)
        return rw_fail(error, "%s is a folder with %zu traces; give one of: %s", path, count,
                       found.names);
    return rw_source_open(source, found.first[found.count[TRACE] ? TRACE : list], error);
}
