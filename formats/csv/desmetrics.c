/* JSON: desMetrics' descriptor, which names an event list and the order of its columns, and the
 * files that hold their events themselves. */
#include "common/memory.h"
#include "formats/csv/json_events.h"
#include "formats/csv/read.h"
#include "formats/text/json.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

static bool follow(rw_trace *trace, json_t *root, rw_json_events *events, rw_error *error) {
    const char *name =
        json_string_value(json_object_get(json_object_get(root, "event_data"), "file_name"));
    const bool names_file = name && *name && strcmp(name, "-") != 0 && events->list.count == 0;
    if (!names_file && !json_is_array(root) && !json_is_array(json_object_get(root, "events")))
        return rw_fail(error,
                       "%s is not a trace: the only JSON that is read as one is a list of events, "
                       "or a desMetrics descriptor with events or event_data.file_name",
                       trace->path);
    copy_text(trace, "simulator", json_object_get(root, "simulator_name"));
    copy_text(trace, "model", json_object_get(root, "model_name"));
    if (!rw_json_events_take_order(events, root, error))
        return false;
    return names_file ? read_list(trace, name, events->has_format ? &events->order : NULL, error)
                      : rw_json_events_publish(events, error);
}

static bool open_descriptor(rw_trace *trace, rw_source *source, rw_error *error) {
    rw_json_events events = {.trace = trace};
    rw_json_list list = {"events", rw_json_events_take, &events, false};
    json_t *root = rw_json_read_list(source, &list, error);
    if (root && list.cut_off) {
        rw_trace_mark_unfinished(&trace->info);
        rw_note(&trace->notes, "warning: %s is cut off; its %zu whole events were read",
                trace->path, events.list.count);
    }
    const bool ok = root && follow(trace, root, &events, error);
    json_decref(root);
    rw_json_events_free(&events);
    return ok;
}

const rw_format rw_desmetrics_format = {
    .name = "desMetrics", .recognise = recognise, .open = open_descriptor};
