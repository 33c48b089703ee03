#include "formats/trace.h"

#include "common/memory.h"
#include "common/outfile.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void free_texts(char **texts, size_t count) {
    for (size_t i = 0; texts && i < count; i++)
        free(texts[i]);
    free(texts);
}

void rw_trace_info_free(rw_trace_info *info) {
    json_decref(info->run);
    free(info->lp_rank);
    free(info->lp_group);
    free(info->lp_type);
    free_texts(info->lp_names, info->lps);
    free_texts(info->hosts, info->ranks);
    free(info->clock_offset);
    *info = (rw_trace_info){0};
}

static bool copy_texts(char ***to, char *const *from, size_t count, rw_error *error) {
    if (!from)
        return true;
    *to = rw_alloc(count, sizeof **to, error);
    for (size_t i = 0; *to && i < count; i++) {
        (*to)[i] = rw_strdup(from[i] ? from[i] : "", error);
        if (!(*to)[i])
            return false;
    }
    return *to != NULL;
}

static void *duplicate(const void *from, size_t count, size_t size, rw_error *error) {
    void *to = from ? rw_alloc(count, size, error) : NULL;
    return to ? memcpy(to, from, count * size) : NULL;
}

bool rw_trace_info_copy(rw_trace_info *to, const rw_trace_info *from, rw_error *error) {
    *to = (rw_trace_info){
        .run = from->run ? json_deep_copy(from->run) : json_object(),
        .lps = from->lps,
        .ranks = from->ranks,
        .lp_rank = duplicate(from->lp_rank, from->lps, sizeof *to->lp_rank, error),
        .lp_group = duplicate(from->lp_group, from->lps, sizeof *to->lp_group, error),
        .lp_type = duplicate(from->lp_type, from->lps, sizeof *to->lp_type, error),
        .clock_offset = duplicate(from->clock_offset, from->ranks, sizeof(rw_wall), error)};
    const bool ok = (to->run || rw_fail(error, "out of memory")) &&
                    (to->lp_rank || !from->lp_rank) && (to->clock_offset || !from->clock_offset) &&
                    (to->lp_group || !from->lp_group) && (to->lp_type || !from->lp_type) &&
                    copy_texts(&to->lp_names, from->lp_names, from->lps, error) &&
                    copy_texts(&to->hosts, from->hosts, from->ranks, error);
    if (!ok)
        rw_trace_info_free(to);
    return ok;
}

rw_trace *rw_trace_blank(const char *path, rw_error *error) {
    rw_trace *trace = rw_alloc(1, sizeof *trace, error);
    if (!trace)
        return NULL;
    trace->path = rw_strdup(path, error);
    if (trace->path && rw_trace_info_copy(&trace->info, &(rw_trace_info){0}, error))
        return trace;
    rw_trace_close(trace);
    return NULL;
}

bool rw_trace_check_labels(const rw_trace_info *info, const char *path, rw_error *error) {
    for (uint32_t lp = 0; (info->lp_group || info->lp_type) && lp < info->lps; lp++) {
        const bool bad_group = info->lp_group && info->lp_group[lp] >= info->lps;
        if (bad_group || (info->lp_type && info->lp_type[lp] >= info->lps))
            return rw_fail(error, "%s: `%s` of LP %u must be below the number of LPs, %u", path,
                           bad_group ? "lp_group" : "lp_type", lp, info->lps);
    }
    return true;
}

void rw_trace_mark_unfinished(rw_trace_info *info) {
    json_object_set_new(info->run, "unfinished", json_true());
}

bool rw_trace_is_unfinished(const rw_trace_info *info) {
    return json_is_true(json_object_get(info->run, "unfinished"));
}

void rw_trace_mark_coarse(rw_trace_info *info, rw_vtime step) {
    json_object_set_new(info->run, "vtime_step", json_real(step));
}

void rw_trace_close(rw_trace *trace) {
    if (!trace)
        return;
    if (trace->reader && trace->state)
        trace->reader->close(trace->state);
    rw_ordered_release(trace->ordered);
    json_decref(trace->kept_fit);
    rw_trace_info_free(&trace->info);
    rw_notes_free(&trace->notes);
    free(trace->second_path);
    free(trace->path);
    free(trace);
}

const char *rw_trace_path(const rw_trace *trace) {
    return trace->path;
}

const rw_trace_info *rw_trace_about(const rw_trace *trace) {
    return &trace->info;
}

rw_notes *rw_trace_notes(rw_trace *trace) {
    return &trace->notes;
}

const char *rw_trace_text(const rw_trace *trace, const char *key, const char *fallback) {
    const char *text = json_string_value(json_object_get(trace->info.run, key));
    return text ? text : fallback;
}

double rw_trace_number(const rw_trace *trace, const char *key, double fallback) {
    const json_t *value = json_object_get(trace->info.run, key);
    return json_is_number(value) ? json_number_value(value) : fallback;
}

const char *rw_trace_lp_name(const rw_trace *trace, uint32_t lp, char buffer[RW_LP_NAME]) {
    if (trace->info.lp_names && lp < trace->info.lps)
        return trace->info.lp_names[lp];
    snprintf(buffer, RW_LP_NAME, "%" PRIu32, lp);
    return buffer;
}

const char *rw_trace_type_name(const rw_trace *trace, uint32_t type, char buffer[RW_LP_NAME]) {
    const json_t *name = json_array_get(json_object_get(trace->info.run, "lp_types"), type);
    snprintf(buffer, RW_LP_NAME, "type %" PRIu32, type);
    return json_is_string(name) ? json_string_value(name) : buffer;
}

uint64_t rw_trace_rows(const rw_trace *trace, rw_table_id table) {
    return trace->rows[table];
}

bool rw_trace_has(const rw_trace *trace, rw_column_set columns) {
    return (trace->columns & columns) == columns;
}

bool rw_trace_spare_files(const rw_trace *trace, const char *output, rw_error *error) {
    const char *const inputs[] = {trace->path, trace->second_path};
    return rw_outfile_spare_inputs(output, inputs, RW_LENGTH(inputs), error);
}
