#include "replay/study/replayed.h"

#include "common/memory.h"
#include "common/sort.h"
#include "formats/memory_trace.h"
#include "formats/writer.h"
#include "replay/throttle/throttle.h"

#include <stdlib.h>

typedef struct {
    rw_layout layout;
    rw_platform platform;
    rw_scenario scenario;
    rw_trace_info info; /* borrows all but `run` */
} prepared;

static json_t *platform_as_replayed(const rw_study *study, const rw_config *config,
                                    uint32_t ranks) {
    rw_platform platform = *study->platform;
    platform.has_real_run = false;
    platform.setting.ranks = ranks;
    platform.setting.config = *config;
    platform.model.trace_factor = 1;
    platform.model.trace_offset_ns = 0; /* the new durations include it */
    if (!study->graph->wall_ns)
        platform.model.event_costs = 0; /* they are the platform's, with one replay's jitter */
    return rw_platform_to_json(&platform);
}

/* Of the source's keys only those on the model carry over: the others are about its own run. */
static json_t *describe_run(const rw_replay_request *request, const prepared *p,
                            const rw_replay_result *result) {
    static const char *const carried[] = {"simulator",  "model",     "parameters", "seed",
                                          "end",        "lookahead", "lp_types",   "digest",
                                          "unfinished", "vtime_step"};
    const rw_platform *platform = &p->platform;
    const rw_config *config = &request->setting->config;
    char text[RW_SPEC_TEXT];
    json_t *run = json_pack(
        "{s:s, s:b, s:o, s:s, s:s, s:I, s:I, s:I, s:f, s:I}", "kind", "timewarp", "replayed", true,
        "platform", platform_as_replayed(request->study, config, p->layout.ranks), "policy",
        rw_spec_format(&p->scenario.config.policy, text), "cancellation",
        platform->setting.cancellation == RW_LAZY ? "lazy" : "aggressive", "batch",
        (json_int_t)config->batch, "gvt_interval", (json_int_t)config->gvt_interval, "groups",
        (json_int_t)config->groups, "seconds", result->seconds, "antimessages",
        (json_int_t)result->antimessages);
    if (rw_policy_forecasts(&p->scenario.config.policy))
        json_object_set_new(run, "forecaster",
                            json_string(rw_spec_format(&config->forecaster, text)));
    for (size_t i = 0; i < RW_LENGTH(carried); i++)
        json_object_set(run, carried[i], json_object_get(request->source->run, carried[i]));
    if (request->study->graph->site)
        json_object_set(run, "sites", json_object_get(request->source->run, "sites"));
    return run;
}

typedef struct {
    rw_replay_result result;
    size_t number;
} replication;

static int shortest_first(const void *left, const void *right) {
    const replication *a = left, *b = right;
    const int order = RW_ORDER(a->result.seconds, b->result.seconds);
    return order ? order : RW_ORDER(a->number, b->number);
}

/* Sets the scenario to the replication of median length. A trace begins with its run's totals, so
 * a replay without a transcript must come first anyway. */
static bool choose_replication(prepared *p, const rw_replay_request *request,
                               rw_replay_result *result, rw_error *error) {
    const size_t count = rw_study_replications(request->study);
    replication *all = rw_alloc(count, sizeof *all, error);
    bool ok = all != NULL;
    for (size_t i = 0; ok && i < count; i++) {
        all[i].number = i;
        p->scenario = rw_study_scenario(request->study, request->setting, i, &p->platform);
        ok = rw_replay(&p->layout, &p->scenario, NULL, &all[i].result, error);
    }
    if (ok) {
        rw_sort(all, count, sizeof *all, shortest_first);
        *result = all[count / 2].result;
        p->scenario = rw_study_scenario(request->study, request->setting, all[count / 2].number,
                                        &p->platform);
    }
    free(all);
    return ok;
}

static bool prepare(prepared *p, const rw_replay_request *request, rw_error *error) {
    const rw_study *study = request->study;
    const rw_config *config = &request->setting->config;
    const rw_mapping *mapping = rw_study_mapping(study, request->setting);
    rw_replay_result result;
    *p = (prepared){0};
    if (!rw_layout_build(&p->layout, study->graph, mapping,
                         rw_study_grouping(study, config->groups), error) ||
        !choose_replication(p, request, &result, error))
        return false;
    p->info = (rw_trace_info){
        .run = describe_run(request, p, &result),
        .lps = mapping->lps,
        .ranks = mapping->ranks,
        .lp_rank = mapping->lp_rank,
        .lp_group = config->groups && mapping->groups == config->groups ? mapping->lp_group : NULL,
        .lp_type = request->source->lp_type,
        .lp_names = request->source->lp_names};
    return p->info.run || rw_fail(error, "out of memory");
}

static void release(prepared *p) {
    rw_layout_free(&p->layout);
    json_decref(p->info.run);
}

static bool transcribe(const prepared *p, rw_block_visitor append, void *context, rw_error *error) {
    rw_progress progress;
    rw_replay_result result;
    rw_progress_start(&progress, "Tracing a replay", p->layout.graph->count);
    const bool ok =
        rw_replay_traced(&p->layout, &p->scenario, append, context, &progress, &result, error);
    rw_progress_finish(&progress);
    return ok;
}

static bool append_to_trace(const rw_block *block, void *trace, rw_error *error) {
    return rw_trace_append(trace, block, error);
}

static bool append_to_file(const rw_block *block, void *writer, rw_error *error) {
    return rw_writer_append(writer, block, error);
}

rw_trace *rw_replayed_trace(const rw_replay_request *request, const char *name, rw_error *error) {
    prepared p;
    rw_trace *trace = prepare(&p, request, error) ? rw_trace_new(name, &p.info, error) : NULL;
    if (trace && !transcribe(&p, append_to_trace, trace, error)) {
        rw_trace_close(trace);
        trace = NULL;
    }
    release(&p);
    return trace;
}

static bool write_whole(const rw_replay_request *request, const char *path,
                        rw_write_options options, rw_notes *notes, rw_error *error) {
    rw_trace *trace = rw_replayed_trace(request, "the replay", error);
    const bool ok = trace && rw_trace_write(trace, path, options, error);
    if (ok)
        rw_notes_add(notes, rw_trace_notes(trace));
    rw_trace_close(trace);
    return ok;
}

bool rw_replayed_write(const rw_replay_request *request, const char *path, bool replace,
                       rw_notes *notes, rw_error *error) {
    const rw_write_options options = {.replace = replace};
    const rw_format *format = rw_format_of_output(path, error);
    if (!format || !format->sink)
        return format && write_whole(request, path, options, notes, error);
    prepared p;
    rw_writer *writer =
        prepare(&p, request, error) ? rw_writer_create(path, &p.info, options, error) : NULL;
    const bool whole = writer && transcribe(&p, append_to_file, writer, error);
    release(&p);
    if (!whole)
        rw_writer_abandon(writer);
    return whole && rw_writer_finish(writer, error);
}

bool rw_replayed_platform(rw_platform *platform, const rw_trace *trace, rw_error *error) {
    json_t *stored = json_object_get(rw_trace_about(trace)->run, "platform");
    const bool ok = rw_platform_from_json(platform, stored, "as replayed", error);
    if (!ok)
        rw_error_prefix(error, "%s: the platform of this replay", rw_trace_path(trace));
    return ok;
}
