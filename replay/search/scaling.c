#include "replay/search/scaling.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/sort.h"
#include "replay/search/race.h"
#include "replay/study/conservative.h"
#include "replay/study/errors.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <stdlib.h>

/* Above this efficiency nothing is named as the limit. */
static const double good_efficiency = 0.8;

/* A bound that no setting can beat is the limit once it makes up this share of the run time. */
static const double binding_share = 0.6;

/* Thrashing is slow to replay and varies little, so once more ranks have made the run this many
 * times slower, still more get one replication. */
static const double collapse_factor = 1.5;

enum { MOST_REPLICATIONS = 5, STEADY_SEED = 1 };

/* Of the counts that the study chooses itself. */
static const double most_effort = 2;

uint32_t rw_scaling_replications(const rw_study *study) {
    const uint32_t usual = rw_study_replications(study);
    return study->replications || usual < MOST_REPLICATIONS ? usual : MOST_REPLICATIONS;
}

static int compare_ranks(const void *left, const void *right) {
    const rw_scaling_point *a = left, *b = right;
    return RW_ORDER(a->mapping.ranks, b->mapping.ranks);
}

static rw_scaling_point *point_of(const rw_scaling *scaling, uint32_t ranks) {
    for (size_t i = 0; i < scaling->count; i++)
        if (scaling->points[i].mapping.ranks == ranks)
            return &scaling->points[i];
    return NULL;
}

static bool make_points(rw_scaling *scaling, const rw_study *study, const rw_alternatives *ranks,
                        rw_error *error) {
    if (!(scaling->points = rw_alloc(ranks->count, sizeof *scaling->points, error)))
        return false;
    for (size_t i = 0; i < ranks->count; i++) {
        rw_scaling_point *point = &scaling->points[scaling->count++];
        if (!rw_mapping_rescale(&point->mapping, study->mapping, ranks->values[i], error) ||
            !rw_balance_of(&point->balance, study, &point->mapping, error))
            return false;
    }
    rw_sort(scaling->points, scaling->count, sizeof *scaling->points, compare_ranks);
    return true;
}

static bool lists_settings(const rw_plan *plan) {
    return plan->policies.count || plan->keys[RW_CONFIG_BATCH].count ||
           plan->keys[RW_CONFIG_GVT_INTERVAL].count || plan->keys[RW_CONFIG_GROUPS].count;
}

/* Polls four times as often, with the most groups where the simulator allows it. */
static bool add_careful(rw_estimates *runs, rw_estimate setting, const rw_platform *platform,
                        rw_error *error) {
    rw_occupancy occupancy;
    if (!rw_mapping_occupancy(setting.mapping, &occupancy, error))
        return false;
    setting.config.batch = (setting.config.batch + 3) / 4;
    const uint32_t groups = rw_finest_groups(platform, occupancy.most_lps);
    if (rw_platform_can_set(platform, RW_CONFIG_GROUPS) &&
        (groups == 0 || groups > setting.config.groups))
        setting.config.groups = groups;
    return rw_estimates_add(runs, &setting, error);
}

static bool list_runs(rw_estimates *runs, const rw_study *study, const rw_plan *plan,
                      const rw_mapping *mapping, rw_error *error) {
    rw_spec none = rw_spec_named(&rw_policies, "none");
    rw_plan narrowed = *plan;
    if (!plan->policies.count)
        narrowed.policies = (rw_spec_list){&none, 1, 1};
    if (!rw_plan_settings(&narrowed, study, runs, error))
        return false;
    runs->count = mapping->ranks == 1 ? 1 : runs->count;
    for (size_t i = 0; i < runs->count; i++)
        runs->items[i].mapping = mapping;
    return mapping->ranks == 1 || lists_settings(plan) ||
           add_careful(runs, runs->items[0], study->platform, error);
}

/* It follows the optimistic runs, whose time says whether it has a chance. */
static bool replay_conservative(rw_estimates *runs, const rw_study *study, rw_error *error) {
    rw_estimate setting = runs->items[0];
    return !rw_make_conservative(&setting, study, setting.seconds.median) ||
           (rw_study_run(study, &setting, 1, error) &&
            rw_study_agree(study, rw_estimates_add(runs, &setting, error), error));
}

static bool find_steady_seconds(rw_scaling_point *point, rw_study study, rw_estimate plain,
                                rw_error *error) {
    const bool again = study.seed != STEADY_SEED;
    study.seed = STEADY_SEED;
    const bool ok = !again || rw_study_run(&study, &plain, 1, error);
    point->steady_seconds = plain.seconds.median;
    return ok;
}

static bool replay_point(rw_scaling *scaling, rw_scaling_point *point, rw_study study,
                         const rw_plan *plan, rw_error *error) {
    rw_estimates runs = {0};
    study.replications = point->replications;
    bool ok =
        rw_study_agree(&study, list_runs(&runs, &study, plan, &point->mapping, error), error) &&
        rw_study_run(&study, runs.items, runs.count, error) &&
        find_steady_seconds(point, study, runs.items[0], error) &&
        (plan->policies.count || replay_conservative(&runs, &study, error));
    for (size_t i = 0; ok && i < runs.count; i++) {
        rw_estimate_compare(&runs.items[i], scaling->runs.count ? scaling->runs.items : runs.items);
        ok = rw_estimates_add(&scaling->runs, &runs.items[i], error);
    }
    rw_estimates_free(&runs);
    return rw_study_agree(&study, ok, error);
}

static const rw_estimate *first_run(const rw_scaling *scaling, const rw_scaling_point *point) {
    for (size_t i = 0; i < scaling->runs.count; i++)
        if (scaling->runs.items[i].mapping == &point->mapping)
            return &scaling->runs.items[i];
    return NULL;
}

/* Whether a point with fewer ranks was already far slower than one with fewer still. */
static bool is_past_collapse(const rw_scaling *scaling, const rw_scaling_point *point) {
    double least = INFINITY;
    for (const rw_scaling_point *at = scaling->points; at < point; at++) {
        if (at->steady_seconds > collapse_factor * least)
            return true;
        least = at->replications && at->mapping.ranks > 1 ? fmin(least, at->steady_seconds) : least;
    }
    return false;
}

/* Counts that the user did not list come in rising order, and the rest are left out. */
static bool replay_points(rw_scaling *scaling, const rw_study *study, const rw_plan *plan,
                          const rw_alternatives *ranks, rw_error *error) {
    double effort = 0;
    for (size_t i = 0; i < ranks->count; i++) {
        rw_scaling_point *point = point_of(scaling, ranks->values[i]);
        const bool collapsed = is_past_collapse(scaling, point);
        if (!plan->ranks.count && (collapsed || effort > most_effort)) {
            while (scaling->count > i)
                rw_mapping_free(&scaling->points[--scaling->count].mapping);
            return true;
        }
        point->replications =
            collapsed && !study->replications ? 1 : rw_scaling_replications(study);
        if (!replay_point(scaling, point, *study, plan, error))
            return false;
        /* The next count may cost as much as all so far. */
        effort += 4 * rw_replay_effort(study, first_run(scaling, point));
    }
    return true;
}

static rw_alternatives choose_counts(const rw_study *study) {
    const uint32_t own = study->mapping->ranks;
    rw_alternatives ranks = {{1}, 1};
    for (uint32_t count = 2, power = 2;
         count <= fmin(fmax(own, RW_MOST_UNLISTED_RANKS), study->graph->lps);) {
        ranks.values[ranks.count++] = count;
        power *= count == power ? 2 : 1;
        count = own > count && own < power ? own : power;
    }
    return ranks;
}

static bool find_critical_path(rw_scaling *scaling, const rw_study *study, rw_error *error) {
    const rw_graph *graph = study->graph;
    double *event_end = rw_alloc_paged(graph->count, sizeof *event_end, error);
    double *lp_end = rw_alloc(graph->lps, sizeof *lp_end, error);
    const bool ok = event_end && lp_end;
    for (uint32_t e = 0; ok && e < graph->count; e++) {
        const double sent = graph->parent[e] == RW_NO_INDEX ? 0 : event_end[graph->parent[e]];
        double *end = &lp_end[graph->lp[e]];
        event_end[e] = *end = fmax(*end, sent) + rw_execution_ns(study->platform, graph, e);
        scaling->critical_seconds = fmax(scaling->critical_seconds, *end * 1e-9);
    }
    rw_free_paged(event_end);
    free(lp_end);
    return ok;
}

static rw_limit limit_of(const rw_scaling_point *point, double critical_seconds) {
    const rw_estimate *run = point->plain;
    const double *share = run->median.shares;
    const double seconds = run->seconds.median, imbalance = point->balance.imbalance;
    if (rw_efficiency(run) >= good_efficiency)
        return RW_NO_LIMIT;
    if (point->mapping.ranks > point->mapping.lps)
        return RW_TOO_FEW_LPS;
    if (critical_seconds >= binding_share * seconds)
        return RW_CRITICAL_PATH;
    if (imbalance * good_efficiency > 1 && imbalance * share[RW_SHARE_SIMULATION] >= binding_share)
        return RW_IMBALANCE;
    /* Ranks that roll back this much also keep the others waiting. */
    if (run->median.rolled_back > run->median.committed ||
        share[RW_SHARE_ROLLBACK] >= fmax(share[RW_SHARE_COMMUNICATION], share[RW_SHARE_BLOCKING]))
        return RW_LIMIT_ROLLBACKS;
    if (share[RW_SHARE_COMMUNICATION] < share[RW_SHARE_BLOCKING])
        return RW_LIMIT_WAITING;
    /* Each antimessage, and the message that it cancels, is the work of a rollback. */
    return 3 * run->median.antimessages > run->median.messages ? RW_LIMIT_ROLLBACKS
                                                               : RW_LIMIT_COMMUNICATION;
}

static void sum_up_point(rw_scaling *scaling, rw_scaling_point *point,
                         const rw_platform *platform) {
    const rw_estimate *const end = scaling->runs.items + scaling->runs.count;
    point->fastest = point->plain = first_run(scaling, point);
    for (const rw_estimate *run = point->plain; run < end && run->mapping == &point->mapping;
         run++) {
        if (run->synchronisation == RW_CONSERVATIVE && !point->conservative)
            point->conservative = run;
        if (run->seconds.median < point->fastest->seconds.median &&
            (run->conservative_scheduler || rw_platform_offers(platform, &run->config.policy)))
            point->fastest = run;
    }
    point->limit = limit_of(point, scaling->critical_seconds);
}

/* With each speed-up taken as its error to this power times the replayed one. */
static double last_paying(const rw_scaling *scaling, const rw_study *study, double power) {
    double ranks = 1, seconds = scaling->runs.items->sequential_seconds;
    for (const rw_scaling_point *at = scaling->points; at < scaling->points + scaling->count;
         at++) {
        const double speedup = seconds / at->steady_seconds;
        if (at->mapping.ranks > 1 &&
            speedup * pow(rw_speedup_error(study, at->mapping.ranks, speedup), power) >=
                pow(RW_PAYING_FACTOR, log2(at->mapping.ranks / ranks))) {
            ranks = at->mapping.ranks;
            seconds = at->steady_seconds;
        }
    }
    return ranks;
}

bool rw_scaling_run(rw_scaling *scaling, const rw_study *study, const rw_plan *plan,
                    rw_error *error) {
    *scaling = (rw_scaling){0};
    const rw_alternatives ranks = plan->ranks.count ? plan->ranks : choose_counts(study);
    const bool ready =
        make_points(scaling, study, &ranks, error) && find_critical_path(scaling, study, error);
    if (!rw_study_agree(study, ready, error) || !ready ||
        !replay_points(scaling, study, plan, &ranks, error))
        return false;
    for (size_t i = 0; i < scaling->count; i++)
        sum_up_point(scaling, &scaling->points[i], study->platform);
    const double paying = last_paying(scaling, study, 0);
    scaling->paying_ranks = (rw_range){fmin(last_paying(scaling, study, -1), paying), paying,
                                       fmax(last_paying(scaling, study, 1), paying)};
    scaling->lookahead =
        !plan->policies.count
            ? rw_conservative_lookahead(study, &scaling->points[scaling->count - 1].mapping)
            : NAN;
    return true;
}

void rw_scaling_free(rw_scaling *scaling) {
    for (size_t i = 0; i < scaling->count; i++)
        rw_mapping_free(&scaling->points[i].mapping);
    free(scaling->points);
    rw_estimates_free(&scaling->runs);
    *scaling = (rw_scaling){0};
}
