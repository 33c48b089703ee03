#include "sims/ross/placement.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t lps, seen;
} rank_tally;

static bool fits(const rw_ross_roster *roster, const rw_mapping *mapping, uint32_t ranks,
                 rw_error *error) {
    if (mapping->lps != roster->count)
        return rw_fail(error, "the mapping places %u LPs, and the model has %u", mapping->lps,
                       roster->count);
    if (mapping->ranks > ranks)
        return rw_fail(error, "the mapping is for %u ranks, and this run has %u", mapping->ranks,
                       ranks);
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        if (mapping->lp_rank[lp] == 0)
            return true;
    return rw_fail(error, "the mapping leaves rank 0 without an LP, and ROSS needs one there");
}

static uint32_t group_by_rule(const rank_tally *rank, uint32_t groups, bool deals) {
    if (groups == 0)
        return rank->seen;
    return deals ? rank->seen % groups : rank->seen / ((rank->lps - 1) / groups + 1);
}

bool rw_ross_place(rw_ross_roster *roster, const rw_ross_placement *placement, bool *changed,
                   rw_error *error) {
    const rw_mapping *mapping = placement->mapping;
    *changed = false;
    if (mapping->lps && !fits(roster, mapping, placement->ranks, error))
        return false;
    const uint32_t *lp_rank = mapping->lps ? mapping->lp_rank : roster->rank;
    const uint32_t *lp_group = mapping->groups == placement->groups ? mapping->lp_group : NULL;
    if (!lp_group && placement->groups == placement->model_groups &&
        memcmp(lp_rank, roster->rank, roster->count * sizeof *lp_rank) == 0)
        return true;
    const rw_mapping own = {roster->count, placement->ranks, roster->rank, roster->group,
                            .groups = placement->model_groups};
    int rule = placement->deals ? RW_DEALT : RW_BLOCKS;
    rank_tally *tally = rw_alloc(placement->ranks, sizeof *tally, error);
    const bool ok = tally && rw_mapping_find_grouping(&own, &rule, error);
    for (uint32_t lp = 0; ok && lp < roster->count; lp++)
        tally[lp_rank[lp]].lps++;
    for (uint32_t lp = 0; ok && lp < roster->count; lp++) {
        rank_tally *rank = &tally[lp_rank[lp]];
        const uint32_t group =
            lp_group ? lp_group[lp] : group_by_rule(rank, placement->groups, rule == RW_DEALT);
        rank->seen++;
        *changed |= roster->rank[lp] != lp_rank[lp] || roster->group[lp] != group;
        roster->rank[lp] = lp_rank[lp];
        roster->group[lp] = group;
    }
    free(tally);
    return ok;
}
