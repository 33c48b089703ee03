/* JSON: desMetrics' descriptor, which names an event list and the order of its columns, and the
 * files that hold their events themselves. */
#include "common/memory.h"
#include "formats/csv/json_events.h"
#include "formats/csv/read.h"
#include "formats/text/json.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_COLUMNS = 64 };

/* Any JSON object or list of them, so that another kind of JSON file is told what it is not. */
static bool recognise(const rw_source *source) {
    rw_source head = rw_source_preview(source);
    head.cut_off = false;
    rw_error ignored;
    rw_lines *lines = rw_lines_open(&head, NULL, &ignored);
    char first[3] = "";
    size_t count = 0;
    for (rw_line line; lines && count < 2 && rw_lines_next(lines, &line, &ignored) && line.text;)
        for (const char *at = rw_comment_text(line.text) ? "" : line.text; *at && count < 2; at++)
            if (*at != ' ' && *at != '\t')
                first[count++] = *at;
    rw_lines_close(lines);
    return first[0] == '{' || (count == 2 && first[0] == '[' && strchr("{[]", first[1]));
}

static bool read_format(const json_t *format, rw_csv_columns *columns, rw_error *error) {
    const char *headings[MAX_COLUMNS];
    size_t count = 0;
    for (; count < json_array_size(format) && count < MAX_COLUMNS; count++) {
        const char *heading = json_string_value(json_array_get(format, count));
        headings[count] = heading ? heading : "";
    }
    *columns = rw_csv_columns_named(headings, count, false);
    return rw_csv_columns_check(columns, error);
}

/* The list lies beside the descriptor; a folder in its name, often of another machine, counts only
 * if the list is there. Where it was packed with bzip2, an unpacked copy is taken. */
static char *locate(const char *descriptor, const char *name, rw_error *error) {
    const char *slash = strrchr(descriptor, '/'), *base = strrchr(name, '/');
    const size_t folder = slash ? (size_t)(slash + 1 - descriptor) : 0;
    char *path = rw_alloc(folder + strlen(name) + 1, 1, error);
    if (!path)
        return NULL;
    char *file = mempcpy(path, descriptor, folder);
    char *end = stpcpy(file, name);
    if (base && (*name == '/' || strstr(name, "../") || access(path, F_OK) != 0))
        end = stpcpy(file, base + 1);
    if (end - file > 4 && strcmp(end - 4, ".bz2") == 0) {
        end[-4] = '\0';
        end[-4] = access(path, F_OK) == 0 ? '\0' : '.';
    }
    return path;
}

static bool read_list(rw_trace *trace, const char *name, const rw_csv_columns *columns,
                      rw_error *error) {
    rw_source list;
    trace->second_path = locate(trace->path, name, error);
    if (!trace->second_path || !rw_source_open(&list, trace->second_path, error)) {
        rw_error_prefix(error, "%s: event_data.file_name", trace->path);
        return false;
    }
    const bool ok = rw_csv_read(trace, &list, columns, error);
    rw_source_close(&list);
    return ok;
}

static void copy_text(rw_trace *trace, const char *key, json_t *value) {
    if (json_is_string(value))
        json_object_set(trace->info.run, key, value);
}

static bool follow(rw_trace *trace, json_t *root, rw_error *error) {
    const json_t *data = json_object_get(root, "event_data");
    json_t *events = json_is_array(root) ? root : json_object_get(root, "events");
    const bool holds_events = json_is_array(events);
    const char *name = json_string_value(json_object_get(data, "file_name"));
    const bool names_file = name && *name && strcmp(name, "-") != 0;
    if (!names_file && !holds_events)
        return rw_fail(error,
                       "%s is not a trace: the only JSON that is read as one is a list of events, "
                       "or a desMetrics descriptor with events or event_data.file_name",
                       trace->path);
    const json_t *format = json_object_get(data, "format");
    rw_csv_columns columns;
    if (format && !read_format(format, &columns, error)) {
        rw_error_prefix(error, "%s: event_data.format", trace->path);
        return false;
    }
    copy_text(trace, "simulator", json_object_get(root, "simulator_name"));
    copy_text(trace, "model", json_object_get(root, "model_name"));
    return names_file ? read_list(trace, name, format ? &columns : NULL, error)
                      : rw_json_events_read(trace, events, format ? &columns : NULL, error);
}

static bool open_descriptor(rw_trace *trace, rw_source *source, rw_error *error) {
    json_t *root = rw_json_read_source(source, &trace->notes, error);
    const bool ok = root && follow(trace, root, error);
    json_decref(root);
    return ok;
}

const rw_format rw_desmetrics_format = {
    .name = "desMetrics", .recognise = recognise, .open = open_descriptor};
