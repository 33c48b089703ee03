#include "replay/search/advice.h"

#include "replay/throttle/throttle.h"

#include <string.h>

static bool is_relinked(const rw_platform *platform) {
    return platform->simulator.relinked > 0 && platform->simulator.type->runs_relinked;
}

static bool count_extra_events(rw_advice *advice, rw_error *error) {
    const rw_platform *platform = advice->study->platform;
    const rw_difference *change = &advice->recommendation.advice;
    rw_buffers before, after;
    if (!advice->recommendation.pays || !platform->simulator.type->extra_events_flag ||
        is_relinked(platform))
        return true;
    if (!rw_buffers_count(&before, advice->study, &change->from, error) ||
        !rw_buffers_count(&after, advice->study, &change->to, error))
        return false;
    advice->extra_events = after.needed > before.needed ? after.extra : 0;
    return true;
}

bool rw_advice_make(rw_advice *advice, const rw_workload *workload, const rw_study *study,
                    const rw_plan *plan, const rw_goal *goal, rw_error *error) {
    const rw_estimate as_run = rw_workload_as_run(workload, plan);
    rw_heat *whole = &advice->search.race.heats[RW_WHOLE];
    *advice = (rw_advice){workload, .study = &whole->study};
    return rw_search_open(&advice->search, study, plan, &as_run, goal, error) &&
           rw_search_recommend(&advice->search, RW_BY_CONFIG, &advice->recommendation, error) &&
           rw_workload_check(workload, advice->study, &whole->replayed, &advice->replayed, error) &&
           rw_study_agree(study, count_extra_events(advice, error), error);
}

void rw_advice_free(rw_advice *advice) {
    rw_search_close(&advice->search);
}

static bool is_remapped(const rw_advice *advice, const rw_mapping *mapping) {
    const rw_platform *platform = advice->study->platform;
    if (mapping->ranks == 1)
        return false;
    if (platform->simulator.type->mapping_flag)
        return strcmp(mapping->name, "block") != 0;
    return rw_listing_of(mapping)->origin != RW_OWN_MAPPING ||
           (advice->workload->is_remapped && is_relinked(platform));
}

json_t *rw_setting_config(const rw_workload *workload, const rw_study *study,
                          const rw_estimate *setting, bool with_mapping) {
    rw_config_file file = {setting->config, .made_for = workload->made_for};
    const rw_grouping grouping = rw_study_grouping(study, setting->config.groups);
    rw_error no_memory;
    file.made_for.ranks = setting->mapping->ranks;
    const bool ok =
        !with_mapping ||
        (rw_mapping_copy(&file.mapping, setting->mapping, &no_memory) &&
         (!grouping.per_rank || rw_mapping_spell_groups(&file.mapping, grouping, &no_memory)));
    json_t *root = ok ? rw_config_file_to_json(&file) : NULL;
    rw_mapping_free(&file.mapping);
    return root;
}

json_t *rw_advice_config(const rw_advice *advice, const rw_estimate *setting) {
    return rw_setting_config(advice->workload, advice->study, setting,
                             is_remapped(advice, setting->mapping));
}

/* A relinked model always gets the file, under which its buffers grow. */
bool rw_advice_needs_file(const rw_advice *advice, const rw_estimate *setting) {
    return setting->mapping->ranks > 1 &&
           (is_relinked(advice->study->platform) ||
            rw_listing_of(setting->mapping)->origin == RW_CUT_MAPPING);
}
