#include "replay/search/search.h"
#include "replay/throttle/throttle.h"

#include <math.h>

/* The effort that a table's whole replays may take. It always has the best row and the oracle's. */
static const double most_effort = 1;

static bool has_kind(const rw_estimates *chosen, const rw_estimate *row) {
    for (size_t i = 0; i < chosen->count; i++)
        if (chosen->items[i].config.policy.kind == row->config.policy.kind)
            return true;
    return false;
}

/* `ranked` is sorted, the best first. Each policy gets a row before any gets a second. */
static bool choose(const rw_estimates *ranked, size_t room, rw_estimates *chosen, rw_error *error) {
    enum { ORACLE, NEW_POLICY, ANY };
    for (int pass = ORACLE; pass <= ANY; pass++) {
        for (const rw_estimate *at = ranked->items; at < ranked->items + ranked->count; at++) {
            const bool wanted =
                pass == ORACLE ? rw_policy_needs_future(&at->config.policy) && !has_kind(chosen, at)
                               : !at->dropped && chosen->count < room &&
                                     (pass == ANY || !has_kind(chosen, at));
            if (wanted && !rw_estimates_add(chosen, at, error))
                return false;
        }
    }
    return true;
}

static bool qualify(rw_race *race, const rw_estimates *rows, size_t room, rw_estimates *chosen,
                    rw_error *error) {
    rw_estimates ranked = {0};
    rw_estimate rival = rows->items[0];
    bool ok = rw_race_run(race, RW_CHOOSING, NULL, &rival, 1, error);
    for (size_t i = 1; ok && i < rows->count; i++)
        ok = rw_estimates_add(&ranked, &rows->items[i], error);
    ok = ok && rw_race_run(race, RW_CHOOSING, &rival, ranked.items, ranked.count, error) &&
         choose(&ranked, room, chosen, error);
    rw_estimates_free(&ranked);
    return ok;
}

bool rw_search_table(rw_search *search, rw_estimates *rows, rw_error *error) {
    rw_race *race = &search->race;
    const rw_heat *whole = &race->heats[RW_WHOLE];
    rw_estimate *baseline = rows->items;
    rw_race_renew(race);
    if (!rw_race_run(race, RW_WHOLE, NULL, baseline, 1, error))
        return false;
    /* Policies that the user has listed are each wanted for their own sake. */
    const bool all = search->plan->policies.count || race->goal.exhaustive;
    const double room =
        all ? INFINITY : fmax(most_effort / rw_replay_effort(&whole->study, baseline), 2);
    const bool races = room < (double)rows->count;
    rw_estimates chosen = {0};
    bool ok = !races || qualify(race, rows, (size_t)room, &chosen, error);
    const rw_estimates field = races ? chosen : (rw_estimates){rows->items + 1, rows->count - 1, 0};
    ok = ok && rw_race_run(race, RW_WHOLE, all && !race->goal.deadline ? NULL : baseline,
                           field.items, field.count, error);
    for (rw_estimate *row = rows->items; ok && row < rows->items + rows->count; row++) {
        row->mapping = whole->study.mapping;
        const rw_estimate *replayed = rw_estimates_find(&whole->replayed, row);
        *row = replayed ? *replayed : *row;
        row->dropped |= !replayed;
        rw_estimate_compare(row, baseline);
    }
    rw_race_sort(race, RW_WHOLE, rows->items + 1, ok ? rows->count - 1 : 0);
    rw_estimates_free(&chosen);
    return ok;
}
