#include "replay/search/training.h"

#include "replay/search/goal.h"
#include "replay/search/requests.h"
#include "replay/throttle/policy.h"

enum { MOST_EVENTS = 1000000, MOST_VALUES = 7, PASSES = 2, SEED = 2000 };

/* A short graph is replayed several times, up to so many events, since its time is noisy. */
enum { REPLAYED_EVENTS = 1600000, MOST_REPLICATIONS = 3 };

/* A replay that takes so many times the steps of `none` is cut off. */
enum { HOPELESS_STEPS = 6 };

static const double NEARLY_CERTAIN = 0.9;

/* The search starts from the first value of each.
 * There is always a margin, since a longer run may lose replies that this one got. */
static const struct {
    size_t param, count;
    bool in_delays; /* the values are in mean delays of the graph */
    double values[MOST_VALUES];
} grid[] = {{RW_TRAINED_WINDOW, 7, true, {NAN, 32, 16, 8, 4, 2, 1}},
            {RW_TRAINED_ROUNDS, 3, false, {1, 0, 2}},
            {RW_TRAINED_PATIENCE, 3, false, {1, 0.25, 4}},
            {RW_TRAINED_REACH, 4, true, {1, 0, 0.25, 8}},
            {RW_TRAINED_MARGIN, 3, true, {0.5, 0.25, 1}}};

/* Without classes of requests, only so many of those have a meaning. */
enum { WINDOW_AXES = 2 };

typedef struct {
    rw_study study;
    rw_vtime mean_delay;
    rw_estimates replayed;
    rw_estimate best;
} search;

static rw_estimate under(const rw_estimate *setting, const char *policy) {
    rw_estimate changed = rw_setting_of(setting);
    changed.config.policy = rw_spec_named(&rw_policies, policy);
    return changed;
}

static void set_param(const search *s, rw_estimate *setting, size_t axis, size_t at) {
    rw_spec *policy = &setting->config.policy;
    const size_t param = grid[axis].param;
    const double value = grid[axis].values[at];
    policy->value[param] = !grid[axis].in_delays || isnan(value)
                               ? value
                               : rw_round_span(value * s->mean_delay, policy, s->study.platform);
    policy->given |= 1U << param;
}

/* One of them takes the place of the best only where it is more than a tie. */
static bool try_all(search *s, rw_estimate *candidates, size_t count, rw_error *error) {
    if (count && !rw_study_run(&s->study, candidates, count, error))
        return false;
    double to_beat = s->best.dropped ? INFINITY : (1 - RW_TIE) * s->best.seconds.median;
    for (const rw_estimate *at = candidates; at < candidates + count; at++) {
        if (!rw_estimates_add(&s->replayed, at, error))
            return false;
        if (!at->dropped && at->seconds.median < to_beat) {
            s->best = *at;
            to_beat = at->seconds.median;
        }
    }
    return true;
}

static bool vary(search *s, size_t axis, rw_error *error) {
    rw_estimate candidates[MOST_VALUES];
    size_t count = 0;
    for (size_t at = 0; at < grid[axis].count; at++) {
        candidates[count] = rw_setting_of(&s->best);
        set_param(s, &candidates[count], axis, at);
        count += !rw_estimates_find(&s->replayed, &candidates[count]);
    }
    return try_all(s, candidates, count, error);
}

/* Waiting for a reply that often fails to come can cost more than it saves. */
static bool drop_uncertain_classes(search *s, rw_error *error) {
    rw_estimate candidate = rw_setting_of(&s->best);
    rw_replies *kept = &candidate.config.replies;
    const rw_replies *all = &s->best.config.replies;
    kept->count = 0;
    for (uint32_t i = 0; i < all->count; i++)
        if (all->classes[i].risk >= NEARLY_CERTAIN)
            kept->classes[kept->count++] = all->classes[i];
    return try_all(s, &candidate, !rw_estimates_find(&s->replayed, &candidate), error);
}

static bool choose(search *s, rw_error *error) {
    const size_t axes = s->best.config.replies.count ? RW_LENGTH(grid) : WINDOW_AXES;
    rw_estimate none = under(&s->best, "none");
    if (!rw_study_run(&s->study, &none, 1, error))
        return false;
    s->study.limits =
        (rw_replay_limits){2 * none.seconds.median, HOPELESS_STEPS * none.median.steps};
    for (size_t axis = 0; axis < axes; axis++)
        set_param(s, &s->best, axis, 0);
    rw_estimate first = s->best;
    s->best.dropped = true;
    bool ok = try_all(s, &first, 1, error);
    for (size_t step = 0; ok && step < PASSES * axes; step++)
        ok = vary(s, step % axes, error) && (step % axes || drop_uncertain_classes(s, error));
    return ok;
}

static bool judge(rw_training *training, const rw_study *study, const rw_estimate *chosen,
                  rw_error *error) {
    rw_estimate *runs = training->runs;
    runs[RW_UNTHROTTLED] = under(chosen, "none");
    runs[RW_TRAINED] = rw_setting_of(chosen);
    runs[RW_UNDER_HORIZON] = under(chosen, "horizon");
    runs[RW_UNDER_ORACLE] = under(chosen, "oracle");
    if (!rw_study_run(study, runs, RW_TRAINING_RUNS, error))
        return false;
    training->pays = rw_goal_pays(&(rw_goal){0}, &runs[RW_TRAINED], &runs[RW_UNTHROTTLED]);
    training->config = training->pays ? chosen->config : under(chosen, "trained").config;
    training->config.replies.count *= training->pays;
    return true;
}

bool rw_train(rw_training *training, const rw_study *study, const rw_estimate *setting,
              rw_error *error) {
    search s = {*study, rw_graph_mean_delay(study->graph), .best = under(setting, "trained")};
    rw_graph part;
    if (!rw_graph_middle(&part, study->graph, MOST_EVENTS, error))
        return false;
    s.study.graph = part.count ? &part : study->graph;
    s.study.seed = SEED;
    s.study.replications =
        (uint32_t)fmin(floor(REPLAYED_EVENTS / (double)s.study.graph->count), MOST_REPLICATIONS);
    s.study.label = "Training";
    const bool ok = rw_find_requests(&s.best.config.replies, study->graph, study->lp_type, error) &&
                    choose(&s, error) && judge(training, study, &s.best, error);
    rw_estimates_free(&s.replayed);
    rw_graph_free(&part);
    return ok;
}
