#include "replay/calibrate/workload.h"

#include "common/random.h"
#include "common/text.h"
#include "replay/calibrate/kept_fit.h"
#include "replay/calibrate/places.h"
#include "replay/platform/simulator.h"
#include "replay/study/check.h"
#include "replay/study/replayed.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

/* The trace's own platform, with what the user asked for on top. */
static bool choose_platform(rw_workload *workload, rw_trace *trace, const char *asked,
                            rw_error *error) {
    rw_platform *platform = &workload->platform;
    const rw_simulator_type *type = rw_simulator_named(rw_trace_text(trace, "simulator", ""));
    const bool has_costs = rw_trace_is_replayed(trace) || rw_can_calibrate(trace);
    *platform = rw_platform_of_simulator(type);
    /* One that replaces every part also clears this mark, and spares fitting the trace's own. */
    platform->own_cores = 1;
    if (asked && !rw_platform_apply(platform, asked, error))
        return false;
    if (!platform->own_cores)
        return true;
    rw_platform_free(platform);
    *platform = rw_platform_of_simulator(type);
    if (!has_costs && !asked)
        rw_note(rw_trace_notes(trace),
                "the trace holds no costs, so times are those of the preset '%s'; %s", type->preset,
                type->runs_relinked ? "fit your machine with 'rewarp-replay calibrate --ross-stats'"
                                    : "choose another with --platform");
    const bool ok =
        !has_costs || (rw_trace_is_replayed(trace)
                           ? rw_replayed_platform(platform, trace, error)
                           : rw_platform_of_recording(platform, trace, &workload->graph, error));
    return ok && (!asked || rw_platform_apply(platform, asked, error));
}

/* The ranks of a typical cluster's node. */
enum { TYPICAL_NODE = 32 };

/* A machine that is known only from runs on it, or from a probe of one node, ends with its cores.
 * Beyond them, nodes like it are joined by a network that is no faster than InfiniBand. */
static void extend_machine(rw_platform *platform, bool asked) {
    if (platform->machine.ranks_per_node > 0 || platform->source[RW_RANKS_PER_NODE] == RW_GIVEN ||
        (asked && !platform->has_real_run && platform->machine.cores == 0))
        return;
    const double cores = fmax(platform->machine.cores, platform->setting.ranks);
    const rw_link own = rw_machine_link(&platform->machine, false);
    const rw_machine typical = rw_preset(0).machine;
    rw_machine *machine = &platform->machine;
    platform->own_cores = cores > 0 ? (uint32_t)fmin(cores, RW_MAX_RANKS) : TYPICAL_NODE;
    machine->ranks_per_node = fmax(platform->own_cores, TYPICAL_NODE);
    machine->network_latency_ns = fmax(own.latency_ns, typical.network_latency_ns);
    machine->network_send_ns = fmax(own.send_ns, typical.network_send_ns);
    machine->network_receive_ns = fmax(own.receive_ns, typical.network_receive_ns);
    machine->network_reduce_ns = fmax(own.reduce_ns, typical.network_reduce_ns);
}

static bool is_within(double a, double b, double factor) {
    return a <= factor * b && b <= factor * a;
}

/* A platform of the first release knows its model only by the count of events. */
static void recognise_model(rw_platform *platform, const rw_graph *graph, rw_notes *notes) {
    const rw_fitted_model *model = &platform->fitted_to;
    if (model->trace_lps > 0)
        platform->is_of_other_model = !is_within(model->trace_lps, graph->lps, 1.1) ||
                                      !is_within(model->mean_delay, rw_graph_mean_delay(graph), 2);
    else
        platform->is_of_other_model = rw_platform_run_count(platform) > 0 &&
                                      !is_within(platform->real_run.committed, graph->count, 1.01);
    if (platform->is_of_other_model && platform->model.event_costs != RW_FROM_TRACE)
        rw_note(notes, "the platform was fitted to a trace unlike this one, so no real run checks "
                       "the replay, and events may cost otherwise; calibrate with this trace");
}

/* Without a `how`, the LPs lie as in the runs that the platform was fitted to. */
static bool map_lps(rw_mapping *mapping, const rw_platform *platform, rw_trace *trace,
                    uint32_t ranks, const char *how, rw_error *error) {
    const rw_fitted_model *model = &platform->fitted_to;
    if (platform->is_of_other_model)
        return rw_mapping_make(mapping, trace, ranks, how, error);
    const bool has_own_map = rw_trace_about(trace)->ranks == ranks;
    if (!how && !has_own_map && *model->mapping)
        how = model->mapping;
    if (how == model->mapping && rw_mapping_is_file(how)) {
        if (ranks != platform->real_run.ranks)
            how = NULL;
        else if (model->places)
            return rw_places_to_mapping(mapping, model->places, ranks, trace, error);
        else if (access(how, R_OK) != 0)
            return rw_fail(error,
                           "the platform was fitted under the mapping %.300s, which is gone; give "
                           "it with --mapping",
                           how);
    }
    return rw_mapping_make_for_model(mapping, trace, ranks, how, (uint32_t)model->lps, error);
}

/* A recording's own run, whose time says something only on a platform that was fitted to it. For
 * any other trace, the platform's run if that was of the same model. */
static void choose_real_run(rw_real_run *run, const rw_platform *platform, uint32_t events) {
    const size_t count = platform->has_real_run ? rw_platform_run_count(platform) : 0;
    const rw_real_run *first = &platform->real_run;
    if ((isnan(run->seconds) || run->ranks == 1) && count > 0 && !platform->is_of_other_model &&
        (*platform->fitted_to.mapping || is_within(first->committed, events, 1.01))) {
        *run = *first;
        return;
    }
    for (size_t i = 0; i < count; i++)
        if (is_within(rw_platform_run(platform, i)->seconds, run->seconds, 1 + 1e-9)) {
            *run = *rw_platform_run(platform, i);
            return;
        }
    run->seconds = run->lazy = NAN;
}

static double analysis_share(const rw_graph *graph, const rw_mapping *mapping) {
    size_t events = 0;
    for (uint32_t e = 0; mapping->model_lps && e < graph->count; e++)
        events += mapping->lp_number[graph->lp[e]] >= mapping->model_lps;
    return (double)events / graph->count;
}

static bool find_real_run(rw_workload *workload, rw_trace *trace, rw_error *error) {
    rw_real_run *run = &workload->real_run;
    if (rw_trace_is_replayed(trace))
        return true;
    if (!rw_real_run_of(run, trace, error))
        return false;
    choose_real_run(run, &workload->platform, workload->graph.count);
    const double ranks = run->ranks;
    workload->has_real_run = !isnan(run->rolled_back) && ranks != 1 &&
                             strcmp(rw_trace_text(trace, "kind", "timewarp"), "timewarp") == 0;
    if (!workload->has_real_run)
        return true;
    if (!map_lps(&workload->real_mapping, &workload->platform, trace,
                 ranks >= 1 && ranks <= RW_MAX_RANKS ? (uint32_t)ranks : workload->mapping.ranks,
                 NULL, error))
        return false;
    run->analysis_share = analysis_share(&workload->graph, &workload->real_mapping);
    return true;
}

static bool map_workload(rw_workload *workload, rw_trace *trace, const rw_workload_request *request,
                         rw_error *error) {
    const uint32_t ranks = request->ranks || rw_mapping_is_file(request->mapping)
                               ? request->ranks
                               : (uint32_t)workload->platform.setting.ranks;
    recognise_model(&workload->platform, &workload->graph, rw_trace_notes(trace));
    if (!map_lps(&workload->mapping, &workload->platform, trace, ranks, request->mapping, error))
        return false;
    if (workload->platform.source[RW_GROUPING] == RW_GIVEN)
        workload->mapping.groups = 0; /* the user's rule wins over the recorded groups */
    else if (rw_mapping_is_file(request->mapping) && workload->mapping.groups &&
             workload->platform.setting.config.groups > 0)
        rw_platform_set(&workload->platform, RW_GROUPS, workload->mapping.groups, RW_GIVEN);
    return find_real_run(workload, trace, error);
}

static void describe_model(rw_workload *workload, const rw_trace *trace, bool given) {
    rw_made_for *model = &workload->made_for;
    const rw_simulator_type *type = workload->platform.simulator.type;
    rw_append(model->simulator, sizeof model->simulator, "%s", type->name);
    rw_append(model->model, sizeof model->model, "%s", rw_trace_text(trace, "model", ""));
    /* Other traces leave out the LPs that had no events. */
    model->lps = rw_trace_about(trace)->ranks ? workload->graph.lps : 0;
    model->gvt_timer = workload->platform.setting.gvt_timer_ns > 0;
    workload->is_remapped =
        given || json_is_true(json_object_get(rw_trace_about(trace)->run, "remapped"));
}

bool rw_workload_load(rw_workload *workload, rw_trace *trace, const rw_workload_request *request,
                      rw_error *error) {
    *workload = (rw_workload){0};
    rw_platform *platform = &workload->platform;
    bool ok = (request->with_sites ? rw_graph_build_with_sites : rw_graph_build)(
                  &workload->graph, trace, request->branch, error) &&
              choose_platform(workload, trace, request->platform, error);
    /* A replay's trace holds its whole machine. */
    if (ok && (request->platform || !rw_trace_is_replayed(trace)))
        extend_machine(platform, request->platform != NULL);
    ok = ok && (!request->changes || rw_platform_change(platform, request->changes, error)) &&
         rw_platform_set_grouping(platform, request->grouping, error) &&
         map_workload(workload, trace, request, error);
    if (ok)
        describe_model(workload, trace, request->mapping != NULL);
    if (platform->source[RW_RANKS_PER_NODE] == RW_GIVEN)
        platform->own_cores = 0;
    if (!ok)
        rw_workload_free(workload);
    return ok;
}

void rw_workload_free(rw_workload *workload) {
    rw_graph_free(&workload->graph);
    rw_platform_free(&workload->platform);
    rw_mapping_free(&workload->mapping);
    rw_mapping_free(&workload->real_mapping);
}

static uint64_t hash_words(uint64_t hash, const void *data, size_t bytes) {
    for (size_t at = 0; data && at < bytes; at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const char *)data + at, sizeof word);
        hash = rw_mix(hash + word + 1);
    }
    return hash;
}

uint64_t rw_workload_hash(const rw_workload *workload) {
    const rw_graph *graph = &workload->graph;
    const rw_platform *platform = &workload->platform;
    uint64_t hash =
        hash_words(workload->has_real_run, graph->vtime, graph->count * sizeof *graph->vtime);
    hash = hash_words(hash, graph->lp, graph->count * sizeof *graph->lp);
    hash = hash_words(hash, graph->parent, graph->count * sizeof *graph->parent);
    hash = hash_words(hash, graph->wall_ns, graph->count * sizeof *graph->wall_ns);
    hash = hash_words(hash, workload->mapping.lp_rank, graph->lps * sizeof(uint32_t));
    hash = hash_words(hash, workload->mapping.lp_group, graph->lps * sizeof(uint32_t));
    for (rw_figure figure = 0; figure < RW_FIGURE_COUNT; figure++)
        hash = hash_words(hash, &(double){rw_platform_get(platform, figure)}, sizeof(double));
    return hash_words(hash, platform->simulator.forecast_ns,
                      sizeof platform->simulator.forecast_ns);
}

rw_study rw_workload_study(const rw_workload *workload) {
    return (rw_study){&workload->graph, &workload->mapping, &workload->platform, .seed = 1};
}

rw_estimate rw_workload_as_run(const rw_workload *workload, const rw_plan *plan) {
    return rw_plan_as_run(plan, &workload->platform,
                          workload->has_real_run ? &workload->real_run
                                                 : &workload->platform.real_run);
}

bool rw_workload_check(const rw_workload *workload, rw_study *study, const rw_estimates *done,
                       rw_estimate *replayed, rw_error *error) {
    const rw_real_run *run = &workload->real_run;
    if (!workload->has_real_run)
        return true;
    rw_study as_run = *study;
    as_run.mapping = &workload->real_mapping;
    *replayed = rw_setting_of_run(run, &workload->platform);
    const rw_estimate *found = NULL;
    for (size_t i = 0; !found && i < done->count; i++)
        if (!done->items[i].dropped && !done->items[i].conservative_scheduler &&
            rw_config_equal(&done->items[i].config, &replayed->config) &&
            rw_mapping_equal(rw_study_mapping(study, &done->items[i]), as_run.mapping))
            found = &done->items[i];
    if (found && rw_platform_is_as_run(study->platform, run))
        *replayed = *found;
    else if (!rw_replay_as_run(&as_run, run, replayed, error))
        return false;
    const rw_check check = rw_check_of(run, replayed);
    if (!isnan(run->seconds)) {
        study->seconds_miss = check.miss[RW_RUN_SECONDS];
        study->count_miss = check.count_miss;
    }
    return true;
}
