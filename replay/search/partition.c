#include "replay/search/partition.h"

#include <math.h>

enum { LEADERS = 3, HELD_OUT = 8 };

/* Races every listed mapping that leaves no rank empty, and leaves them in `field`. */
static bool race_all(rw_partition *partition, rw_estimates *field, rw_error *error) {
    const rw_estimate *blocks = &partition->race.heats[RW_CHOOSING].baseline;
    rw_estimate candidate = *blocks;
    for (const rw_listed_mapping *at = partition->mappings.first->next; at; at = at->next) {
        rw_occupancy occupancy;
        candidate.mapping = &at->mapping;
        if (!rw_mapping_occupancy(&at->mapping, &occupancy, error) ||
            (!occupancy.empty_ranks && !rw_estimates_add(field, &candidate, error)))
            return false;
    }
    rw_race_renew(&partition->race);
    return rw_race_run(&partition->race, RW_CHOOSING, blocks, field->items, field->count, error);
}

static bool cut_groups(rw_partition *partition, const rw_estimates *ranked, rw_error *error) {
    const rw_estimate *blocks = &partition->race.heats[RW_CHOOSING].baseline;
    const uint32_t groups = blocks->config.groups, lps = blocks->mapping->lps;
    if (groups < 2 || (uint64_t)groups * blocks->ranks >= lps || partition->race.was_late)
        return true;
    /* A model that got few cuts into ranks is too large for many more. */
    const size_t leaders = partition->mappings.count < RW_USUAL_CUTS / 4 ? 1 : LEADERS;
    bool ok = rw_mappings_add_groups(&partition->mappings, blocks->mapping, groups, error);
    for (size_t i = 0; ok && i < leaders && i < ranked->count; i++)
        ok = rw_mappings_add_groups(&partition->mappings, ranked->items[i].mapping, groups, error);
    return ok;
}

static bool choose(rw_partition *partition, rw_estimates *field, rw_error *error) {
    rw_race *race = &partition->race;
    field->count = field->count < HELD_OUT ? field->count : HELD_OUT;
    if (!rw_race_run(race, RW_HELD_OUT, &race->heats[RW_HELD_OUT].baseline, field->items,
                     field->count, error))
        return false;
    rw_estimate *finalists = partition->finalists;
    finalists[partition->count++] = race->heats[RW_WHOLE].baseline;
    for (size_t i = 0; i < field->count && i < RW_MAPPING_FINALISTS && !field->items[i].dropped;
         i++)
        finalists[partition->count++] = field->items[i];
    if (!rw_race_run(race, RW_WHOLE, NULL, finalists + 1, partition->count - 1, error) ||
        !rw_race_run(race, RW_WHOLE, NULL, finalists, 1, error))
        return false;
    partition->chosen =
        finalists + (partition->count > 1 && rw_goal_pays(&race->goal, finalists + 1, finalists));
    const rw_listed_mapping *listed = rw_listing_of(partition->chosen->mapping);
    const bool is_cut = listed->origin == RW_CUT_MAPPING || listed->cuts_groups;
    partition->held_out_speedup = is_cut && race->sampling.windows
                                      ? rw_estimates_find(field, partition->chosen)->speedup.median
                                      : NAN;
    return true;
}

static bool list_mappings(rw_mappings *list, const rw_mapping *own, rw_error *error) {
    rw_mapping blocks;
    if (own->ranks > own->lps)
        return rw_fail(
            error, "%u ranks are more than the %u LPs, so some would be empty; ask for at most %u",
            own->ranks, own->lps, own->lps);
    const bool ok = rw_mapping_by_rule(&blocks, own->lps, own->ranks, RW_BLOCKS, error) &&
                    rw_mappings_own(list, &blocks, own->ranks, error) &&
                    rw_mappings_add_rules(list, own, error) &&
                    rw_mappings_own(list, own, own->ranks, error);
    rw_mapping_free(&blocks);
    return ok;
}

bool rw_partition_find(rw_partition *partition, const rw_study *study, const rw_config *config,
                       const rw_goal *goal, uint32_t cuts, rw_error *error) {
    *partition = (rw_partition){0};
    rw_mappings *list = &partition->mappings;
    const rw_mapping *own = study->mapping;
    if (!rw_study_agree(study, list_mappings(list, own, error), error) || !list->first)
        return false;
    const rw_estimate blocks = {*config, .mapping = &list->first->mapping};
    rw_estimates field = {0};
    const bool ok =
        rw_race_open(&partition->race, study, &blocks, own->ranks, goal, error) &&
        rw_study_agree(
            study, rw_mappings_add_cuts(list, &partition->race, own, cuts, RW_USUAL_CUTS, error),
            error) &&
        race_all(partition, &field, error) &&
        rw_study_agree(study, cut_groups(partition, &field, error), error) &&
        race_all(partition, &field, error) && choose(partition, &field, error);
    rw_estimates_free(&field);
    return ok;
}

void rw_partition_free(rw_partition *partition) {
    rw_race_close(&partition->race);
    rw_mappings_free(&partition->mappings);
}
