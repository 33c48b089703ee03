/* A third of the budget samples the whole space, and the rest varies the best settings so far,
 * a generation at a time. The leaders are then replayed afresh, and more often, to choose. Means
 * that allow other settings than a configuration does get a share of the budget to themselves. */
#include "replay/tune/search.h"

#include "common/memory.h"
#include "replay/throttle/throttle.h"

#include <stdlib.h>

enum { GENERATION = 16, PARENTS = 4, FINALISTS = 6, SEARCH_REPLICATIONS = 3, ATTEMPTS = 50 };

typedef struct {
    const rw_goal *goal;
    rw_study study;
    rw_space *space;
    rw_estimates tried; /* the baseline first */
    rw_point *points;   /* beside `tried` */
    size_t replayed;
    rw_progress *progress;
    /* Of the present stage. */
    rw_means means;
    size_t budget;
} search;

/* The indices of up to `wanted` of the best estimates, the best first; returns how many. */
static size_t find_leaders(const search *s, rw_means means, size_t *leaders, size_t wanted) {
    const rw_estimate *all = s->tried.items;
    size_t count = 0;
    for (size_t i = 0; i < s->replayed; i++) {
        if (i && !rw_space_allows(s->space, means, &all[i]))
            continue;
        size_t at = count < wanted ? count++ : wanted;
        for (; at && rw_goal_better(s->goal, &all[i], &all[leaders[at - 1]], all); at--)
            if (at < wanted)
                leaders[at] = leaders[at - 1];
        if (at < wanted)
            leaders[at] = i;
    }
    return count;
}

static bool propose(search *s, rw_point point, rw_error *error) {
    if (s->tried.count >= s->budget)
        return true;
    if (s->tried.count)
        rw_space_confine(s->space, s->means, &point);
    s->points[s->tried.count] = point;
    return rw_estimates_add(&s->tried, &point.estimate, error);
}

static bool replay_new(search *s, rw_error *error) {
    const size_t first = s->replayed;
    s->replayed = s->tried.count;
    const bool ok = rw_study_run(&s->study, s->tried.items + first, s->replayed - first, error);
    rw_progress_advance(s->progress, s->replayed - first);
    return ok;
}

static bool explore(search *s, rw_error *error) {
    const size_t policies = s->space->policies.count;
    bool ok = propose(s, rw_space_baseline(s->space), error);
    for (size_t i = 0; ok && policies && i < s->space->mappings->count; i++)
        ok = propose(s, rw_space_careful(s->space, i), error);
    for (size_t i = 0; ok && i < policies; i++)
        ok = propose(s, rw_space_default(s->space, i), error);
    for (size_t i = 0; ok && policies && i < s->budget / 3; i++)
        ok = propose(s, rw_space_sample(s->space, i % policies), error);
    return ok && replay_new(s, error);
}

/* Starts a later stage from the leaders of the first, on each mapping. The first has spent little
 * on the few throttles that flags can set, so those are sampled again on the best leader's groups.
 */
static bool carry_over(search *s, rw_error *error) {
    size_t leaders[PARENTS] = {0};
    const size_t count = find_leaders(s, RW_BY_CONFIG, leaders, PARENTS);
    bool ok = true;
    for (size_t i = 0; i < count; i++)
        for (size_t mapping = 0; ok && mapping < s->space->mappings->count; mapping++)
            ok = propose(s, rw_space_move(s->space, &s->points[leaders[i]], mapping), error);
    const size_t policies = s->space->policies.count, until = (s->tried.count + s->budget) / 2;
    for (size_t i = 0;
         ok && s->means == RW_BY_FLAGS && s->tried.count < until && i < ATTEMPTS * policies; i++) {
        rw_point point = rw_space_sample(s->space, i % policies);
        point.estimate.mapping = s->tried.items[leaders[0]].mapping;
        point.estimate.config.groups = s->tried.items[leaders[0]].config.groups;
        if (!rw_policy_is_none(&point.estimate.config.policy) &&
            rw_space_allows(s->space, s->means, &point.estimate))
            ok = propose(s, point, error);
    }
    return ok && replay_new(s, error);
}

/* Ends early where the space has no untried neighbours left. */
static bool refine(search *s, rw_error *error) {
    for (bool ok = true;;) {
        size_t leaders[PARENTS];
        const size_t parents = find_leaders(s, s->means, leaders, PARENTS);
        for (size_t i = 0; ok && parents && i < (size_t)ATTEMPTS * GENERATION &&
                           s->tried.count < s->replayed + GENERATION;
             i++)
            ok = propose(s, rw_space_vary(s->space, &s->points[leaders[i % parents]]), error);
        if (!ok || s->tried.count == s->replayed)
            return ok;
        ok = replay_new(s, error);
    }
}

static bool run_stages(search *s, rw_error *error) {
    const size_t share = s->goal->budget / 5;
    s->budget = s->goal->budget;
    for (rw_means means = RW_BY_CONFIG + 1; means < RW_MEANS; means++)
        s->budget -= rw_space_differs(s->space, means) ? share : 0;
    bool ok = explore(s, error) && refine(s, error);
    for (s->means = RW_BY_CONFIG + 1; ok && s->means < RW_MEANS; s->means++) {
        if (!rw_space_differs(s->space, s->means))
            continue;
        s->budget += share;
        ok = carry_over(s, error) && refine(s, error);
    }
    return ok;
}

/* `finalists` start with the baseline. */
static void pick(const search *s, const rw_estimates *finalists, rw_search_result *result) {
    const rw_estimate *baseline = finalists->items;
    result->baseline = *baseline;
    for (rw_means means = RW_BY_CONFIG; means < RW_MEANS; means++) {
        const rw_estimate *best = baseline;
        for (const rw_estimate *at = baseline + 1; at < baseline + finalists->count; at++)
            if (rw_space_allows(s->space, means, at) &&
                rw_goal_prefers(s->goal, at, best, baseline))
                best = at;
        result->best[means] = *best;
    }
}

static bool choose(search *s, const rw_study *study, rw_search_result *result, rw_error *error) {
    rw_estimates finalists = {0};
    bool ok = rw_estimates_add(&finalists, s->tried.items, error);
    for (rw_means means = RW_BY_CONFIG; means < RW_MEANS; means++) {
        size_t leaders[FINALISTS];
        const size_t count = find_leaders(s, means, leaders, FINALISTS);
        for (size_t i = 0; ok && i < count; i++)
            ok = rw_estimates_add(&finalists, &s->tried.items[leaders[i]], error);
        for (unsigned which = 0; ok && count && which < RW_CALMER_POINTS; which++) {
            const rw_point calmer = rw_space_calmer(s->space, &s->points[leaders[0]], which);
            ok = rw_estimates_add(&finalists, &calmer.estimate, error);
        }
    }
    s->study.replications = rw_study_replications(study);
    s->study.seed++;
    ok = ok && rw_study_run(&s->study, finalists.items, finalists.count, error);
    if (ok)
        pick(s, &finalists, result);
    rw_estimates_free(&finalists);
    return ok;
}

static void find_forecasting(const search *s, rw_search_result *result) {
    const rw_estimate *all = s->tried.items, *best = NULL;
    for (const rw_estimate *at = all; at < all + s->replayed; at++)
        if (rw_policy_forecasts(&at->config.policy) &&
            (!best || rw_goal_better(s->goal, at, best, all)))
            best = at;
    result->forecasts = best != NULL;
    if (best)
        result->best_forecasting = *best;
}

bool rw_search(rw_search_result *result, rw_space *space, const rw_study *study,
               const rw_goal *goal, rw_error *error) {
    rw_progress progress;
    const bool shows = study->label && (!study->cluster || study->cluster->rank == 0);
    search s = {goal, *study, space, .progress = shows ? &progress : NULL};
    s.study.label = NULL;
    s.study.replications = SEARCH_REPLICATIONS;
    s.points = rw_alloc(goal->budget, sizeof *s.points, error);
    rw_progress_start(s.progress, "Tuning", goal->budget);
    const bool ok = s.points && run_stages(&s, error) && choose(&s, study, result, error);
    rw_progress_finish(s.progress);
    result->tried = s.tried.count;
    find_forecasting(&s, result);
    rw_estimates_free(&s.tried);
    free(s.points);
    return ok;
}
