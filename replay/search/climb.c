#include "replay/search/search.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum {
    SWEEPS = 3,
    COUNTS = 2,      /* of ranks, that are climbed on */
    THROTTLES = 2,   /* likewise */
    CUTS = 4,        /* for each count */
    EVENTS_AN_LP = 8 /* with fewer, a cut fits only the accidents of one run */
};

/* A smaller step up is the luck of the sample. */
static const double least_step = 0.003;

/* A throttle that is this much slower than none may still win once the rest suits it. */
static const double promising = 1.1;

typedef struct {
    rw_search *search;
    const rw_space *space;
    rw_estimates moves;
} climber;

static double score(const climber *c, const rw_estimate *estimate) {
    return rw_race_score(&c->search->race, RW_CHOOSING, estimate);
}

static bool race_moves(climber *c, const rw_estimate *rival, rw_error *error) {
    return rw_race_run(&c->search->race, RW_CHOOSING, rival, c->moves.items, c->moves.count, error);
}

static bool climb(climber *c, rw_estimate *at, rw_error *error) {
    static rw_line *const lines[] = {rw_line_parameters, rw_line_mappings, rw_line_batch,
                                     rw_line_interval,   rw_line_groups,   rw_line_switches,
                                     rw_line_forecasters};
    for (size_t turn = 0, idle = 0; turn < SWEEPS * RW_LENGTH(lines) && idle < RW_LENGTH(lines);
         turn++, idle++) {
        c->moves.count = 0;
        if (!lines[turn % RW_LENGTH(lines)](c->space, at, &c->moves, error) ||
            !race_moves(c, at, error))
            return false;
        if (c->moves.count && score(c, c->moves.items) < (1 - least_step) * score(c, at)) {
            *at = c->moves.items[0];
            idle = 0;
        }
    }
    return true;
}

/* Each policy at `plain`. Under a barrier a throttle starts rounds itself, and so allows a longer
 * interval. */
static bool race_policies(climber *c, const rw_estimate *plain, rw_error *error) {
    rw_estimate rival = *plain, sparse = *plain;
    rival.seconds.high *= promising;
    sparse.config.gvt_interval *= 8;
    const bool stretches = plain->config.blocking_gvt && plain->config.gvt_interval < 512 &&
                           !c->space->plan->keys[RW_CONFIG_GVT_INTERVAL].count;
    c->moves.count = 0;
    return rw_line_policies(c->space, plain, &c->moves, error) &&
           (!stretches || rw_line_policies(c->space, &sparse, &c->moves, error)) &&
           race_moves(c, &rival, error);
}

/* The best throttles of different kinds, among those that acted. */
static size_t pick_throttles(const climber *c, const rw_estimate *plain,
                             rw_estimate picked[THROTTLES]) {
    size_t count = 0;
    for (const rw_estimate *at = c->moves.items;
         at < c->moves.items + c->moves.count && count < THROTTLES; at++) {
        bool is_new = at->median.interventions > 0 && score(c, at) < promising * score(c, plain);
        for (size_t i = 0; i < count; i++)
            is_new &= picked[i].config.policy.kind != at->config.policy.kind;
        if (is_new)
            picked[count++] = *at;
    }
    return count;
}

static bool add_mappings(climber *c, const rw_mapping *own, rw_error *error) {
    rw_search *search = c->search;
    const rw_study *study = &search->race.heats[RW_WHOLE].study;
    const bool cuts = c->space->farthest == RW_CUT_MAPPING && own->ranks < own->lps &&
                      study->graph->count / EVENTS_AN_LP >= own->lps && !search->race.was_late;
    const bool ok =
        (c->space->farthest == RW_OWN_MAPPING ||
         rw_mappings_add_rules(&search->mappings, own, error)) &&
        (!cuts || rw_mappings_add_cuts(&search->mappings, &search->race, own, 0, CUTS, error));
    return rw_study_agree(study, ok, error);
}

/* It may spend the race's effort from the share `from` to the share `until`. */
static bool climb_on_count(climber *c, rw_estimate plain, double from, double until,
                           rw_error *error) {
    rw_race *race = &c->search->race;
    rw_estimate throttles[THROTTLES];
    race->allowed = from + 0.45 * (until - from);
    if (!add_mappings(c, plain.mapping, error) || !climb(c, &plain, error))
        return false;
    race->allowed = from + 0.75 * (until - from);
    if (!race_policies(c, &plain, error))
        return false;
    race->allowed = until;
    const size_t count = pick_throttles(c, &plain, throttles);
    for (size_t i = 0; i < count; i++)
        if (!climb(c, &throttles[i], error))
            return false;
    return count > 0 || climb(c, &plain, error);
}

/* The better of the user's setting and the boldest, on one count of ranks. */
static bool find_start(climber *c, uint32_t ranks, rw_estimate *start, rw_error *error) {
    rw_race *race = &c->search->race;
    rw_estimate pair[2] = {race->heats[RW_CHOOSING].baseline};
    if (!(pair->mapping = rw_mappings_own(&c->search->mappings, pair->mapping, ranks, error)))
        return false;
    if (ranks > 1) {
        pair->config.policy = rw_spec_named(&rw_policies, "none");
        pair[0] = rw_space_confine(c->space, pair);
    }
    pair[1] = ranks > 1 ? rw_space_boldest(c->space, pair) : pair[0];
    *start = pair[0];
    const bool ok = rw_race_run(race, RW_CHOOSING, NULL, start, 1, error) &&
                    rw_race_run(race, RW_CHOOSING, start, pair, 2, error);
    *start = pair[0];
    return ok;
}

static bool climb_all(climber *c, rw_error *error) {
    rw_race *race = &c->search->race;
    rw_alternatives ranks = c->search->plan->ranks;
    rw_estimate starts[RW_MAX_ALTERNATIVES];
    if (!ranks.count)
        ranks = (rw_alternatives){{race->heats[RW_CHOOSING].baseline.ranks}, 1};
    size_t count = 0;
    for (size_t i = 0; i < ranks.count; i++) {
        if (!find_start(c, ranks.values[i], &starts[count], error))
            return false;
        count += ranks.values[i] > 1;
    }
    if (!rw_race_run(race, RW_CHOOSING, NULL, starts, count, error))
        return false;
    race->effort = 0;
    count = count < COUNTS ? count : COUNTS;
    for (size_t i = 0; i < count; i++)
        if (!climb_on_count(c, starts[i], (double)i / (double)count,
                            (double)(i + 1) / (double)count, error))
            return false;
    return true;
}

bool rw_search_climb(rw_search *search, const rw_space *space, rw_error *error) {
    climber c = {search, .space = space};
    const bool ok = climb_all(&c, error);
    rw_estimates_free(&c.moves);
    return ok;
}
