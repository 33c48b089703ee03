#include "replay/search/profile.h"

#include "common/keyed.h"
#include "common/sort.h"
#include "common/text.h"
#include "replay/search/sample.h"

#include <math.h>

enum { REPLICATIONS = 3 };

static rw_vtime delay_of(const rw_graph *graph, uint32_t event) {
    const uint32_t parent = graph->parent[event];
    return parent != RW_NO_INDEX && graph->lp[parent] != graph->lp[event]
               ? graph->vtime[event] - graph->vtime[parent]
               : NAN;
}

static rw_vtime usual_delay(const rw_graph *graph) {
    double sum = 0, count = 0;
    for (uint32_t e = 0; e < graph->count; e++) {
        sum += fmax(delay_of(graph, e), 0);
        count += !isnan(delay_of(graph, e));
    }
    return rw_round_digits(sum > 0 ? sum / count : rw_graph_mean_delay(graph), 2);
}

typedef struct {
    rw_edit edit;
    double weight;
} target;

static bool weigh(rw_keyed *targets, rw_edit edit, double weight, rw_error *error) {
    const uint64_t key =
        edit.site != RW_NO_INDEX ? edit.site : rw_pair_key(edit.source + 1, edit.destination + 1);
    target *found = rw_keyed_at(targets, key, error);
    if (found)
        *found = (target){edit, found->weight + weight};
    return found != NULL;
}

static uint32_t type_of(const rw_model_names *names, uint32_t lp) {
    return names->types > 1 ? rw_trace_about(names->trace)->lp_type[lp] : RW_NO_INDEX;
}

/* A cost weighs by its time, and a message the more the shorter its delay is. */
static bool weigh_events(rw_keyed *targets, rw_edit edit, bool by_site, const rw_study *study,
                         const rw_model_names *names, rw_error *error) {
    const rw_graph *graph = study->graph;
    for (uint32_t e = 0; e < graph->count; e++) {
        const double weight = edit.kind == RW_SCALE ? rw_execution_ns(study->platform, graph, e)
                                                    : 1 / (edit.amount / 100 + delay_of(graph, e));
        if (by_site) {
            edit.site = rw_site_index(&names->sites, graph->site[e]);
        } else if (weight > 0) {
            edit.destination = type_of(names, graph->lp[e]);
            edit.source =
                edit.kind == RW_DELAY ? type_of(names, graph->lp[graph->parent[e]]) : RW_NO_INDEX;
        }
        if (weight > 0 && (!by_site || edit.site != RW_NO_INDEX) &&
            !weigh(targets, edit, weight, error))
            return false;
    }
    return true;
}

static int heaviest_first(const void *left, const void *right) {
    return RW_ORDER(((const target *)right)->weight, ((const target *)left)->weight);
}

static bool list_targets(rw_model_profile *profile, rw_edit_kind kind, double amount, bool by_site,
                         const rw_study *study, const rw_model_names *names, rw_error *error) {
    rw_keyed targets = {.item_size = sizeof(target)};
    const rw_edit edit = {kind, amount, RW_NO_INDEX, RW_NO_INDEX, RW_NO_INDEX};
    const bool ok = (by_site && !study->graph->site) ||
                    weigh_events(&targets, edit, by_site, study, names, error);
    rw_sort(targets.items, targets.count, sizeof(target), heaviest_first);
    for (size_t i = 0; i < targets.count && i < RW_TARGETS_OF_A_KIND; i++)
        profile->changes[profile->count++].edit = ((const target *)targets.items)[i].edit;
    rw_keyed_free(&targets);
    return ok;
}

bool rw_profile_change(rw_profiled *change, const rw_study *study, const rw_estimate *baseline,
                       const rw_model_names *names, rw_error *error) {
    rw_edited edited;
    change->estimate = rw_setting_of(baseline);
    const bool made = rw_edits_apply(&edited, study, &change->edit, 1, names, error);
    edited.study.replications = rw_study_replications(study);
    const bool ok = rw_study_agree(study, made, error) &&
                    rw_study_run(&edited.study, &change->estimate, 1, error);
    rw_estimate_compare(&change->estimate, baseline);
    change->kept = (double)edited.graph.count / study->graph->count;
    rw_graph_free(&edited.graph);
    return ok;
}

static int fastest_first(const void *left, const void *right) {
    return RW_ORDER(((const rw_profiled *)left)->estimate.seconds.median,
                    ((const rw_profiled *)right)->estimate.seconds.median);
}

static bool is_late(const rw_study *study, rw_wall deadline) {
    bool late = deadline && rw_wall_now() > deadline;
    if (deadline && study->cluster)
        rw_cluster_broadcast(study->cluster, &late, sizeof late);
    return late;
}

static bool try_changes(rw_model_profile *profile, const rw_study *study,
                        const rw_model_names *names, const rw_profile_request *request,
                        rw_error *error) {
    const rw_vtime delay = isnan(request->delay) ? usual_delay(study->graph) : request->delay;
    bool ok = true;
    for (int by_site = 0; ok && by_site < 2; by_site++)
        ok = list_targets(profile, RW_SCALE, request->factor, by_site, study, names, error) &&
             list_targets(profile, RW_DELAY, delay, by_site, study, names, error);
    ok = rw_study_agree(study, ok, error) && rw_study_run(study, &profile->baseline, 1, error);
    size_t done = 0;
    for (; ok && done < profile->count && !is_late(study, request->deadline); done++)
        ok = rw_profile_change(&profile->changes[done], study, &profile->baseline, names, error);
    profile->count = done;
    rw_sort(profile->changes, profile->count, sizeof *profile->changes, fastest_first);
    return ok;
}

bool rw_model_profile_make(rw_model_profile *profile, const rw_study *study,
                           const rw_estimate *setting, const rw_model_names *names,
                           const rw_profile_request *request, rw_error *error) {
    const rw_sampling sampling =
        rw_sampling_for(study->graph, rw_study_mapping(study, setting)->ranks);
    const uint32_t events = (uint32_t)fmax(request->most_events / 2.0, sampling.events);
    rw_graph sample = {0};
    rw_study own = *study;
    const bool taken = study->graph->count <= request->most_events ||
                       rw_sample_take(&sample, study->graph, sampling, false, events, error);
    own.graph = sample.count ? &sample : study->graph;
    own.replications = study->replications         ? study->replications
                       : own.graph->count > 250000 ? REPLICATIONS
                                                   : 0;
    *profile = (rw_model_profile){.baseline = rw_setting_of(setting), .events = own.graph->count};
    const bool ok =
        rw_study_agree(study, taken, error) && try_changes(profile, &own, names, request, error);
    rw_graph_free(&sample);
    return ok;
}
