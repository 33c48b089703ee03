#include "replay/graph/kept.h"

#include "common/memory.h"
#include "formats/otf2/about.h"
#include "formats/output.h"
#include "replay/graph/kept_file.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

/* A program that was built again may make another graph of the same trace. */
#define PROGRAM "/proc/self/exe"

/* The status change time cannot be set, so no write or rename leaves all of this as it was. NULL
 * for what is not a regular file. */
static json_t *state_of(const char *path) {
    struct stat s;
    if (stat(path, &s) != 0 || !S_ISREG(s.st_mode))
        return NULL;
    return json_pack("[IIIIII]", (json_int_t)s.st_ino, (json_int_t)s.st_size,
                     (json_int_t)s.st_mtim.tv_sec, (json_int_t)s.st_mtim.tv_nsec,
                     (json_int_t)s.st_ctim.tv_sec, (json_int_t)s.st_ctim.tv_nsec);
}

static json_t *key_of(const char *path, uint32_t branch) {
    return json_pack("[osIo?]", state_of(path), RW_VERSION, (json_int_t)branch, state_of(PROGRAM));
}

/* File times advance in ticks, so a change in the tick of the last one would not show. This waits
 * until that tick is over: two seconds where the file system keeps only whole ones. */
static void outwait_tick(const char *path) {
    struct stat status;
    struct timespec now;
    if (stat(path, &status) != 0 || clock_gettime(CLOCK_REALTIME, &now) != 0)
        return;
    const int64_t second = 1000000000, tick = status.st_ctim.tv_nsec ? second / 50 : 2 * second;
    const int64_t age =
        (now.tv_sec - status.st_ctim.tv_sec) * second + now.tv_nsec - status.st_ctim.tv_nsec;
    const int64_t left = age < 0 ? tick : tick - age;
    if (left > 0)
        nanosleep(&(struct timespec){left / second, left % second}, NULL);
}

/* The state of a trace that stands on a kept graph. */
typedef struct {
    json_t *key;
    uint32_t branch;
    const uint8_t *fates;
    rw_trace *original; /* once it is needed */
} stand_by;

static bool is_current(const json_t *key, const char *path, uint32_t branch, rw_error *error) {
    json_t *now = key_of(path, branch);
    const bool same = json_equal(now, key);
    json_decref(now);
    return same || rw_fail(error, "%s: the trace changed while it was read; try again", path);
}

static bool scan(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error) {
    stand_by *s = trace->state;
    if (columns == RW_COLUMN(RW_EXEC_FATE))
        return visit(
            &(rw_block){table, .rows = trace->rows[table], .column[RW_EXEC_FATE] = s->fates},
            context, error);
    if (!s->original && !(s->original = rw_trace_open(trace->path, error)))
        return false;
    return is_current(s->key, trace->path, s->branch, error) &&
           s->original->reader->scan(s->original, table, columns, visit, context, error);
}

static void close_stand_by(void *state) {
    stand_by *s = state;
    rw_trace_close(s->original);
    json_decref(s->key);
    free(s);
}

json_t *rw_kept_notes(const rw_notes *notes) {
    json_t *kept = json_array();
    for (size_t i = 0; i < notes->count; i++)
        json_array_append_new(kept, rw_json_text(notes->lines[i]));
    return kept;
}

void rw_restore_notes(rw_notes *notes, const json_t *kept) {
    for (size_t i = 0; i < json_array_size(kept); i++)
        rw_note(notes, "%s", json_string_value(json_array_get(kept, i)));
}

static json_t *describe(const rw_trace *trace, json_t *key) {
    json_t *rows = json_array(), *columns = json_array();
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        json_array_append_new(rows, json_integer((json_int_t)trace->rows[table]));
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        json_array_append_new(columns, json_boolean(trace->columns & RW_COLUMN(id)));
    return json_pack("{sOsososososO*}", "key", key, "info", rw_otf2_about(&trace->info), "notes",
                     rw_kept_notes(&trace->notes), "rows", rows, "columns", columns, "fit",
                     trace->kept_fit);
}

static bool restore(rw_trace *trace, const json_t *about) {
    rw_restore_notes(&trace->notes, json_object_get(about, "notes"));
    trace->kept_fit = json_incref(json_object_get(about, "fit"));
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        trace->rows[table] =
            (uint64_t)json_integer_value(json_array_get(json_object_get(about, "rows"), table));
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (json_is_true(json_array_get(json_object_get(about, "columns"), id)))
            trace->columns |= RW_COLUMN(id);
    return rw_otf2_info(json_object_get(about, "info"), &trace->info);
}

/* NULL where the kept graph does not serve. */
static rw_trace *open_from_kept(const char *path, rw_keep_request to_keep, json_t *key) {
    static const rw_reader reader = {scan, close_stand_by};
    rw_kept_file kept;
    rw_error ignored;
    if (!rw_kept_read(&kept, to_keep.path, key))
        return NULL;
    rw_trace *trace = rw_trace_blank(path, &ignored);
    stand_by *state = trace ? rw_alloc(1, sizeof *state, &ignored) : NULL;
    if (state) {
        *state = (stand_by){json_incref(key), to_keep.branch, .fates = kept.fates};
        trace->reader = &reader;
        trace->state = state;
    }
    if (state && restore(trace, kept.about)) {
        trace->ordered = kept.events;
        trace->ordered->branch = to_keep.branch;
    } else {
        rw_trace_close(trace);
        rw_ordered_release(kept.events);
        trace = NULL;
    }
    json_decref(kept.about);
    return trace;
}

/* Leaves the graph and its fit with the trace, as if its reader had made it. */
static bool attach_graph(rw_trace *trace, rw_keep_request to_keep, rw_error *error) {
    rw_graph graph;
    if (!rw_graph_build(&graph, trace, to_keep.branch, error))
        return false;
    trace->kept_fit = to_keep.fit(trace, &graph);
    rw_ordered_events *events = graph.shared ? NULL : rw_alloc(1, sizeof *events, error);
    if (!events) {
        const bool had_it = graph.shared != NULL;
        rw_graph_free(&graph);
        return had_it;
    }
    *events = (rw_ordered_events){graph.count,  graph.vtime,   graph.lp,
                                  graph.parent, graph.wall_ns, .branch = to_keep.branch,
                                  .holders = 1};
    rw_ordered_release(trace->ordered);
    trace->ordered = events;
    return true;
}

static bool keep(rw_trace *trace, bool archive, rw_keep_request to_keep, json_t *key,
                 rw_error *error) {
    if (trace->second_path || archive)
        return rw_fail(error,
                       "%s: the graph of a trace in several files cannot be kept; convert the "
                       "trace to HDF5 with rewarp-convert",
                       trace->path);
    if (!attach_graph(trace, to_keep, error))
        return false;
    const bool fated = rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE));
    uint8_t *fates = fated ? rw_trace_load(trace, RW_EXEC_FATE, error) : NULL;
    const rw_kept_file kept = {describe(trace, key), trace->ordered, fates,
                               fated ? trace->rows[RW_EXECUTIONS] : 0};
    const bool ok = (fates || !fated) && is_current(key, trace->path, to_keep.branch, error) &&
                    rw_kept_write(&kept, to_keep.path, error);
    if (ok)
        rw_note(&trace->notes, "kept the event graph in %s", to_keep.path);
    json_decref(kept.about);
    free(fates);
    return ok;
}

static rw_trace *open_and_keep(const rw_source *source, rw_keep_request to_keep, json_t *key,
                               rw_error *error) {
    const rw_format *format = rw_format_of_source(source);
    const bool archive = format && strcmp(format->name, "OTF2") == 0;
    if (to_keep.writes)
        outwait_tick(source->path);
    rw_trace *trace = rw_trace_open(source->path, error);
    if (!trace || !to_keep.writes || keep(trace, archive, to_keep, key, error))
        return trace;
    rw_trace_close(trace);
    return NULL;
}

rw_trace *rw_trace_open_kept(const char *path, rw_keep_request to_keep, rw_error *error) {
    rw_source source;
    if (!rw_kept_may_replace(to_keep.path)) {
        rw_error_set(error, RW_FAILED, "%s exists and is no kept graph; name another file",
                     to_keep.path);
        return NULL;
    }
    if (!rw_source_open_trace(&source, path, error))
        return NULL;
    json_t *key = strcmp(source.path, "-") == 0 ? NULL : key_of(source.path, to_keep.branch);
    rw_trace *trace = key ? open_from_kept(source.path, to_keep, key) : NULL;
    if (!key)
        rw_error_set(error, RW_FAILED,
                     "%s is a pipe, so nothing could show that a kept graph still fits it; give "
                     "a file",
                     path);
    else if (!trace)
        trace = open_and_keep(&source, to_keep, key, error);
    json_decref(key);
    rw_source_close(&source);
    return trace;
}
