#include "replay/search/search.h"

#include <math.h>

enum { FINALISTS = 10, OF_ONE_KIND = 4 };

bool rw_search_open(rw_search *search, const rw_study *study, const rw_plan *plan,
                    const rw_estimate *as_run, const rw_goal *goal, rw_error *error) {
    *search = (rw_search){.plan = plan};
    rw_estimate baseline = *as_run;
    uint32_t most_ranks = study->mapping->ranks;
    for (size_t i = 0; i < plan->ranks.count; i++)
        most_ranks = plan->ranks.values[i] > most_ranks ? plan->ranks.values[i] : most_ranks;
    rw_study own = *study;
    own.mapping = baseline.mapping =
        rw_mappings_own(&search->mappings, study->mapping, study->mapping->ranks, error);
    return rw_study_agree(study, own.mapping != NULL, error) && own.mapping &&
           rw_race_open(&search->race, &own, &baseline, most_ranks, goal, error);
}

void rw_search_close(rw_search *search) {
    rw_race_close(&search->race);
    rw_mappings_free(&search->mappings);
}

/* Near twins would crowd out a setting that the small sample underrates. */
static bool is_crowded(const rw_estimate *finalists, size_t count, const rw_estimate *next) {
    size_t alike = 0;
    for (const rw_estimate *at = finalists; at < finalists + count; at++)
        alike += at->mapping == next->mapping && at->config.policy.kind == next->config.policy.kind;
    return alike >= OF_ONE_KIND;
}

/* The best of the first heat go to the second. `winner` comes as the baseline. */
static bool hold_final(rw_search *search, const rw_space *space, rw_estimate *winner,
                       rw_error *error) {
    rw_race *race = &search->race;
    rw_estimates *met = &race->heats[RW_CHOOSING].replayed;
    rw_estimate finalists[FINALISTS];
    size_t count = 0;
    if (!rw_race_run(race, RW_CHOOSING, NULL, met->items, met->count, error))
        return false;
    for (const rw_estimate *at = met->items; at < met->items + met->count && count < FINALISTS;
         at++)
        if (!at->dropped && (at->ranks == 1 || rw_space_has(space, at)) &&
            !is_crowded(finalists, count, at))
            finalists[count++] = *at;
    if (!count || !rw_race_run(race, RW_HELD_OUT, NULL, finalists, 1, error))
        return !count;
    *winner = finalists[0];
    const bool ok = rw_race_run(race, RW_HELD_OUT, winner, finalists, count, error);
    *winner = finalists[0];
    return ok;
}

static bool set_advice(rw_search *search, rw_difference *advice, const rw_estimate *to,
                       rw_error *error) {
    advice->to = *to;
    advice->own =
        rw_mappings_own(&search->mappings, advice->from.mapping, to->mapping->ranks, error);
    return advice->own != NULL;
}

/* Takes back one change at a time, the one that costs least, while the result ties with the best.
 */
static bool simplify(rw_search *search, const rw_space *space, rw_difference *advice,
                     rw_error *error) {
    rw_race *race = &search->race;
    for (double best = rw_race_score(race, RW_HELD_OUT, &advice->to);;) {
        const unsigned changes = rw_changes_of(advice);
        rw_estimate simpler[RW_CHANGE_KINDS];
        size_t count = 0;
        for (unsigned kind = 0; kind < RW_CHANGE_KINDS; kind++) {
            const unsigned undone = 1U << kind | (unsigned)(kind == RW_CHANGE_RANKS)
                                                     << RW_CHANGE_MAPPING;
            simpler[count] = rw_with_changes(advice, changes & ~undone);
            count += changes >> kind & 1 && rw_space_has(space, &simpler[count]);
        }
        if (!rw_race_run(race, RW_HELD_OUT, &advice->to, simpler, count, error))
            return false;
        if (!count || rw_race_score(race, RW_HELD_OUT, simpler) > (1 + RW_TIE) * best)
            return true;
        best = fmin(best, rw_race_score(race, RW_HELD_OUT, simpler));
        if (!set_advice(search, advice, simpler, error))
            return false;
    }
}

/* Of settings that tie, one that needs no file for its mapping, or fewer ranks, is simpler too. */
static size_t settle_ties(const rw_race *race, const rw_space *space, rw_estimate *winner) {
    const rw_estimates *met = &race->heats[RW_HELD_OUT].replayed;
    const double bound = (1 + RW_TIE) * rw_race_score(race, RW_HELD_OUT, winner);
    size_t ties = 0;
    for (const rw_estimate *at = met->items; at < met->items + met->count; at++) {
        if (rw_race_score(race, RW_HELD_OUT, at) > bound || !rw_space_has(space, at))
            continue;
        ties++;
        if (at->ranks != winner->ranks
                ? at->ranks < winner->ranks
                : rw_listing_of(at->mapping)->origin < rw_listing_of(winner->mapping)->origin)
            *winner = *at;
    }
    return ties ? ties - 1 : 0;
}

/* Replays a setting, or with NULL the baseline, in the heats up to `last`. */
static bool measure(rw_search *search, const rw_estimate *setting, rw_heat_id last,
                    rw_recommendation *result, rw_error *error) {
    rw_race *race = &search->race;
    rw_estimate in_heat = setting ? *setting : race->heats[RW_WHOLE].baseline;
    for (rw_heat_id heat = 0; heat <= last; heat++) {
        if (!rw_race_run(race, heat, NULL, &in_heat, 1, error))
            return false;
        result->gains[heat] =
            in_heat.dropped ? NAN
                            : rw_goal_gain(&race->goal, &in_heat, &race->heats[heat].baseline);
        result->held_out = heat == RW_HELD_OUT ? in_heat : result->held_out;
    }
    result->advice.from = race->heats[last].baseline;
    rw_estimate_compare(&result->advice.from, &result->advice.from);
    return set_advice(search, &result->advice, &in_heat, error);
}

bool rw_search_adopt(rw_search *search, const rw_estimate *setting, rw_recommendation *result,
                     rw_error *error) {
    result->pays = setting != NULL;
    rw_race_renew(&search->race);
    return measure(search, setting, RW_WHOLE, result, error);
}

/* The whole graph is spared a setting that gains nothing on the events held out. */
static bool judge(rw_search *search, rw_estimate setting, rw_recommendation *result,
                  rw_error *error) {
    if (!measure(search, &setting, RW_HELD_OUT, result, error))
        return false;
    const bool promises = result->gains[RW_HELD_OUT] >= RW_TIE;
    if (promises && !rw_search_adopt(search, &setting, result, error))
        return false;
    return (promises &&
            rw_goal_pays(&search->race.goal, &result->advice.to, &result->advice.from)) ||
           rw_search_adopt(search, NULL, result, error);
}

bool rw_search_recommend(rw_search *search, rw_means means, rw_recommendation *result,
                         rw_error *error) {
    rw_race *race = &search->race;
    const rw_space space =
        rw_space_of(search->plan, &race->heats[RW_WHOLE].study, &search->mappings, means);
    rw_estimate winner = race->heats[RW_HELD_OUT].baseline;
    *result = (rw_recommendation){.advice.from = winner};
    rw_race_renew(race);
    if (!rw_search_climb(search, &space, error) || !hold_final(search, &space, &winner, error))
        return false;
    settle_ties(race, &space, &winner);
    if (!set_advice(search, &result->advice, &winner, error) ||
        !simplify(search, &space, &result->advice, error))
        return false;
    winner = result->advice.to;
    result->ties = settle_ties(race, &space, &winner);
    result->tried = race->heats[RW_CHOOSING].replayed.count;
    result->was_late = race->was_late;
    return judge(search, result->advice.to, result, error);
}
