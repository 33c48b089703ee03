#include "replay/tune/mappings.h"

#include "replay/partition/partition.h"
#include "replay/scaling/scaling.h"
#include "replay/whatif/findings.h"

enum { CUTS = 8 };

/* Takes the mapping over. `own` is NULL for the model's own. */
static bool add(rw_tuned_mappings *mappings, const rw_mapping *mapping, const rw_mapping *own,
                const rw_platform *platform, rw_error *error) {
    rw_tuned_mapping *item = &mappings->items[mappings->count++];
    rw_occupancy occupancy;
    *item = (rw_tuned_mapping){*mapping, .own = own ? own : &item->mapping};
    if (!rw_mapping_occupancy(mapping, &occupancy, error))
        return false;
    item->most_groups = rw_most_groups(platform, occupancy.most_lps);
    return true;
}

static bool add_own(rw_tuned_mappings *mappings, const rw_study *study, uint32_t ranks,
                    rw_error *error) {
    rw_mapping mapping;
    for (size_t i = 0; i < mappings->count; i++)
        if (mappings->items[i].mapping.ranks == ranks)
            return true;
    return rw_mapping_rescale(&mapping, study->mapping, ranks, error) &&
           add(mappings, &mapping, NULL, study->platform, error);
}

/* The best run that is on none of the `taken` counts of ranks. */
static const rw_estimate *next_best(const rw_estimates *runs, const rw_alternatives *taken,
                                    const rw_goal *goal, const rw_estimate *baseline) {
    const rw_estimate *best = NULL;
    for (const rw_estimate *run = runs->items; run < runs->items + runs->count; run++)
        if (!rw_alternatives_have(taken, run->ranks) &&
            (!best || rw_goal_better(goal, run, best, baseline)))
            best = run;
    return best;
}

static bool add_promising_counts(rw_tuned_mappings *mappings, rw_study study, const rw_plan *plan,
                                 const rw_goal *goal, rw_error *error) {
    rw_estimate baseline = goal->baseline;
    rw_alternatives taken = {0};
    rw_scaling scaling = {0};
    bool ok = rw_study_run(&study, &baseline, 1, error);
    study.replications = 0; /* which spares the counts that thrash */
    ok = ok && rw_scaling_run(&scaling, &study,
                              &(rw_plan){.ranks = plan->ranks, .only_optimistic = true}, error);
    for (const rw_estimate *best; ok && taken.count < RW_TUNED_COUNTS &&
                                  (best = next_best(&scaling.runs, &taken, goal, &baseline));) {
        taken.values[taken.count++] = best->ranks;
        ok = add_own(mappings, &study, best->ranks, error);
    }
    rw_scaling_free(&scaling);
    return rw_study_agree(&study, ok, error);
}

static bool add_partition(rw_tuned_mappings *mappings, rw_study study, const rw_tuned_mapping *own,
                          const rw_plan *plan, rw_config config, rw_error *error) {
    study.mapping = &own->mapping;
    if (own->mapping.ranks == 1 || own->mapping.ranks >= own->mapping.lps)
        return true;
    /* The mapping should suit the groups that the search is likely to end with. */
    if (rw_platform_regroups(study.platform) && !plan->groups.count)
        config.groups = own->most_groups;
    rw_partition partition;
    rw_mapping copy;
    double held_out;
    bool ok = rw_partition_find(&partition, &study, &config, CUTS, error) &&
              rw_partition_hold_out(&study, partition.chosen, &own->mapping, &held_out, error);
    if (ok && !(held_out < RW_LEAST_SPEEDUP) &&
        !rw_mapping_equal(&partition.chosen->mapping, &own->mapping))
        ok = rw_mapping_copy(&copy, &partition.chosen->mapping, error) &&
             add(mappings, &copy, &own->mapping, study.platform, error);
    rw_partition_free(&partition);
    return rw_study_agree(&study, ok, error);
}

bool rw_tuned_mappings_find(rw_tuned_mappings *mappings, const rw_study *study, const rw_plan *plan,
                            const rw_goal *goal, rw_error *error) {
    mappings->count = 0;
    bool ok =
        rw_study_agree(study, add_own(mappings, study, study->mapping->ranks, error), error) &&
        (plan->ranks.count < 2 || add_promising_counts(mappings, *study, plan, goal, error));
    for (size_t i = 0, counts = mappings->count; ok && !goal->keeps_mapping && i < counts; i++)
        ok = add_partition(mappings, *study, &mappings->items[i], plan, goal->baseline.config,
                           error);
    return ok;
}

void rw_tuned_mappings_free(rw_tuned_mappings *mappings) {
    while (mappings->count)
        rw_mapping_free(&mappings->items[--mappings->count].mapping);
}
