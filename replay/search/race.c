#include "replay/search/race.h"

#include <math.h>
#include <string.h>

enum {
    AT_ONCE = 12,      /* candidates, after which the limits tighten */
    MOST_AT_ONCE = 64, /* where there are none */
    HELD_OUT_SIZE = 3, /* times the first sample */
    MOST_HELD_OUT = 600000,
    MOST_REPLICATIONS = 7,
    FIRST_SEED = 1000
};

/* Replications make up the baseline's replays in a heat to so many steps. */
static const double wanted_steps[] = {[RW_CHOOSING] = 1.5e5, [RW_HELD_OUT] = 1e6};

/* The part of the time to a deadline by which each heat ends. */
static const double time_shares[RW_HEATS] = {0.5, 0.75, 1};

/* A rival's replay, times these, cuts a candidate's off. */
static const double hopeless_seconds = 1.3, hopeless_steps = 6;

/* Measured with the workloads of docs/performance.md: a step misses the cache more often with more
 * ranks, and with more LPs. */
double rw_replay_effort(const rw_study *study, const rw_estimate *estimate) {
    const double step_ns =
        17 + 7 * log2(estimate->ranks) + 25 * fmax(log2(study->graph->lps / 65536.0), 0);
    return 1e-9 * step_ns * (double)estimate->median.steps * rw_study_replications(study);
}

static double most_effort(const rw_study *study, uint32_t ranks) {
    const double least = 1.5, for_each_event = 1e-5;
    return fmin(least * log2(2.0 * ranks), fmax(least, for_each_event * study->graph->count));
}

double rw_race_score(const rw_race *race, rw_heat_id heat, const rw_estimate *estimate) {
    return rw_goal_score(&race->goal, estimate, &race->heats[heat].baseline);
}

static bool open_heat(rw_race *race, rw_heat_id id, uint32_t events, rw_error *error) {
    rw_heat *heat = &race->heats[id];
    *heat = race->heats[RW_WHOLE];
    rw_study *study = &heat->study;
    const bool taken = rw_sample_take(&heat->sample, study->graph, race->sampling,
                                      id == RW_HELD_OUT, events, error);
    study->graph = heat->sample.count ? &heat->sample : study->graph;
    study->seed = FIRST_SEED + id;
    study->replications = 1;
    study->label = NULL;
    if (!rw_study_agree(study, taken, error) || !rw_study_run(study, &heat->baseline, 1, error))
        return false;
    const double steps = fmax((double)heat->baseline.median.steps, study->graph->count);
    study->replications =
        (uint32_t)fmin(fmax(round(wanted_steps[id] / steps), 1), MOST_REPLICATIONS);
    return (study->replications == 1 || rw_study_run(study, &heat->baseline, 1, error)) &&
           rw_estimates_add(&heat->replayed, &heat->baseline, error);
}

/* A run that thrashes is slow to replay, and gets fewer replications than its events would. */
static void plan_whole(rw_race *race) {
    const rw_heat *sampled = &race->heats[RW_HELD_OUT];
    rw_study *whole = &race->heats[RW_WHOLE].study;
    const double most_seconds = 0.5, fewest = 3;
    const double each = rw_replay_effort(&sampled->study, &sampled->baseline) /
                        sampled->study.replications * whole->graph->count /
                        sampled->study.graph->count;
    const double affordable = fmax(floor(most_seconds / each), fewest);
    if (!whole->replications && !race->goal.exhaustive && affordable < rw_study_replications(whole))
        whole->replications = (uint32_t)affordable;
}

bool rw_race_open(rw_race *race, const rw_study *study, const rw_estimate *baseline,
                  uint32_t most_ranks, const rw_goal *goal, rw_error *error) {
    *race = (rw_race){
        *goal, .heats[RW_WHOLE] = {.study = *study, .baseline = rw_setting_of(baseline)},
        .most_effort = goal->exhaustive || goal->budget ? INFINITY : most_effort(study, most_ranks),
        .allowed = 1, .start = rw_wall_now()};
    race->heats[RW_WHOLE].baseline.mapping = rw_study_mapping(study, baseline);
    if (!goal->exhaustive)
        race->sampling = rw_sampling_for(study->graph, most_ranks);
    const double first = race->sampling.events;
    if (!study->cluster || study->cluster->rank == 0)
        rw_progress_start(&race->progress, "searching", 0);
    const bool ok =
        open_heat(race, RW_CHOOSING, race->sampling.events, error) &&
        open_heat(race, RW_HELD_OUT,
                  (uint32_t)fmax(first, fmin(HELD_OUT_SIZE * first, MOST_HELD_OUT)), error);
    if (ok)
        plan_whole(race);
    return ok;
}

void rw_race_close(rw_race *race) {
    rw_progress_finish(&race->progress);
    for (rw_heat *heat = race->heats; heat < race->heats + RW_HEATS; heat++) {
        rw_graph_free(&heat->sample);
        rw_estimates_free(&heat->replayed);
    }
}

void rw_race_renew(rw_race *race) {
    race->effort = 0;
    race->tried = 0;
    race->allowed = 1;
    for (rw_heat *heat = race->heats; heat < race->heats + RW_HEATS; heat++) {
        size_t kept = 0;
        for (size_t i = 0; i < heat->replayed.count; i++)
            if (!heat->replayed.items[i].dropped)
                heat->replayed.items[kept++] = heat->replayed.items[i];
        heat->replayed.count = kept;
    }
}

/* The first rank's clock decides for all. */
static bool is_late(rw_race *race, rw_heat_id id) {
    if (!race->goal.deadline)
        return false;
    const double share = time_shares[id] * (id == RW_CHOOSING ? race->allowed : 1);
    bool late = (double)(rw_wall_now() - race->start) >=
                share * (double)(race->goal.deadline - race->start);
    if (race->heats[id].study.cluster)
        rw_cluster_broadcast(race->heats[id].study.cluster, &late, sizeof late);
    race->was_late |= late;
    return late;
}

/* How many more candidates the heat takes at once. */
static size_t room_in(rw_race *race, rw_heat_id id) {
    if (is_late(race, id) ||
        (id == RW_CHOOSING && race->effort >= race->allowed * race->most_effort))
        return 0;
    if (id != RW_CHOOSING || !race->goal.budget)
        return AT_ONCE;
    return (size_t)fmin(fmax(race->allowed * race->goal.budget - (double)race->tried, 0), AT_ONCE);
}

static rw_replay_limits limits_by(const rw_race *race, rw_heat_id id, const rw_estimate *rival) {
    const rw_heat *heat = &race->heats[id];
    const double steps =
        hopeless_steps * fmax((double)rival->median.steps, heat->study.graph->count);
    const double seconds = race->goal.objective == RW_LEAST_SECONDS
                               ? rival->seconds.high
                               : heat->baseline.seconds.high * (1 + race->goal.max_slowdown);
    /* The whole graph is replayed for its figures, however poor. */
    return id == RW_WHOLE ? (rw_replay_limits){0, (uint64_t)(3 * steps + 2e6)}
                          : (rw_replay_limits){hopeless_seconds * seconds, (uint64_t)steps};
}

static bool replay_new(rw_race *race, rw_heat_id id, rw_estimate *rival, rw_estimate *fresh,
                       size_t count, rw_error *error) {
    rw_heat *heat = &race->heats[id];
    if (race->was_late && !heat->replayed.count && !heat->study.replications)
        heat->study.replications = 1;
    rw_study study = heat->study;
    if (rival)
        study.limits = limits_by(race, id, rival);
    bool ok = rw_study_run(&study, fresh, count, error);
    for (size_t i = 0; ok && i < count; i++) {
        if (rw_same_setting(&fresh[i], &heat->baseline))
            heat->baseline = fresh[i];
        if (rival && id != RW_WHOLE &&
            rw_race_score(race, id, &fresh[i]) < rw_race_score(race, id, rival))
            rival->seconds = fresh[i].seconds;
        race->effort += id == RW_CHOOSING ? rw_replay_effort(&study, &fresh[i]) : 0;
        race->tried += id == RW_CHOOSING;
        ok = rw_estimates_add(&heat->replayed, &fresh[i], error);
    }
    rw_progress_tell(&race->progress, race->heats[RW_CHOOSING].replayed.count, "settings tried");
    return rw_study_agree(&study, ok, error);
}

/* By insertion, so that equals stay in the order in which they came. */
void rw_race_sort(const rw_race *race, rw_heat_id id, rw_estimate *candidates, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const rw_estimate moved = candidates[i];
        size_t at = i;
        while (at > 0 &&
               rw_race_score(race, id, &candidates[at - 1]) > rw_race_score(race, id, &moved))
            at--;
        memmove(&candidates[at + 1], &candidates[at], (i - at) * sizeof moved);
        candidates[at] = moved;
    }
}

bool rw_race_run(rw_race *race, rw_heat_id id, const rw_estimate *rival, rw_estimate *candidates,
                 size_t count, rw_error *error) {
    rw_heat *heat = &race->heats[id];
    rw_estimate leader = rival ? *rival : heat->baseline, fresh[MOST_AT_ONCE];
    for (size_t next = 0; next < count;) {
        size_t taken = 0;
        if (!heat->replayed.count)
            fresh[taken++] = heat->baseline;
        for (const size_t room = rival ? room_in(race, id) : MOST_AT_ONCE;
             next < count && taken < room; next++) {
            candidates[next].mapping = rw_study_mapping(&heat->study, &candidates[next]);
            if (!rw_estimates_find(&heat->replayed, &candidates[next]) &&
                !rw_estimates_find(&(rw_estimates){fresh, taken, taken}, &candidates[next]))
                fresh[taken++] = rw_setting_of(&candidates[next]);
        }
        if (!taken)
            break;
        if (!replay_new(race, id, rival ? &leader : NULL, fresh, taken, error))
            return false;
    }
    for (rw_estimate *at = candidates; at < candidates + count; at++) {
        at->mapping = rw_study_mapping(&heat->study, at);
        const rw_estimate *known = rw_estimates_find(&heat->replayed, at);
        *at = known ? *known : rw_setting_of(at);
        at->dropped |= !known;
        rw_estimate_compare(at, &heat->baseline);
    }
    rw_race_sort(race, id, candidates, count);
    return true;
}
