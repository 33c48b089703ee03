#include "replay/search/changes.h"

#include <stdlib.h>

unsigned rw_changes_of(const rw_difference *difference) {
    const rw_estimate *from = &difference->from, *to = &difference->to;
    rw_config alike = to->config;
    unsigned changes = 0;
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        changes |= (unsigned)(rw_config_get(&from->config, key) != rw_config_get(&alike, key))
                   << key;
        rw_config_set(&alike, key, rw_config_get(&from->config, key));
    }
    return changes | (unsigned)!rw_config_equal(&from->config, &alike) << RW_CHANGE_POLICY |
           (unsigned)(to->mapping != difference->own) << RW_CHANGE_MAPPING |
           (unsigned)(to->mapping->ranks != from->mapping->ranks) << RW_CHANGE_RANKS;
}

rw_estimate rw_with_changes(const rw_difference *difference, unsigned changes) {
    const rw_estimate *to = &difference->to;
    rw_estimate setting = rw_setting_of(&difference->from);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        if (changes >> key & 1)
            rw_config_set(&setting.config, key, rw_config_get(&to->config, key));
    if (changes >> RW_CHANGE_POLICY & 1) {
        setting.config.policy = to->config.policy;
        setting.config.forecaster = to->config.forecaster;
    }
    setting.mapping = changes >> RW_CHANGE_MAPPING & 1 ? to->mapping
                      : changes >> RW_CHANGE_RANKS & 1 ? difference->own
                                                       : setting.mapping;
    return setting;
}

/* The first is the better; ranks come before their mapping. */
static int compare_changes(const void *left, const void *right) {
    const rw_change *a = left, *b = right;
    if (a->kind == RW_CHANGE_RANKS || b->kind == RW_CHANGE_RANKS)
        return a->kind == RW_CHANGE_RANKS ? -1 : 1;
    return (a->gain_alone < b->gain_alone) - (a->gain_alone > b->gain_alone);
}

static bool gain_of(rw_race *race, const rw_difference *difference, unsigned changes, double *gain,
                    rw_error *error) {
    rw_estimate setting = rw_with_changes(difference, changes);
    const bool ok = rw_race_run(race, RW_HELD_OUT, NULL, &setting, 1, error);
    *gain = rw_goal_gain(&race->goal, &setting, &race->heats[RW_HELD_OUT].baseline);
    return ok;
}

bool rw_changes_measure(rw_race *race, const rw_difference *difference,
                        rw_change changes[RW_CHANGE_KINDS], size_t *count, rw_error *error) {
    const unsigned all = rw_changes_of(difference);
    bool ok = true;
    *count = 0;
    rw_race_renew(race);
    for (unsigned kind = 0; ok && kind < RW_CHANGE_KINDS; kind++) {
        changes[*count].kind = kind;
        if (all >> kind & 1)
            ok = gain_of(race, difference, 1U << kind, &changes[(*count)++].gain_alone, error);
    }
    qsort(changes, *count, sizeof *changes, compare_changes);
    double before = 0, after;
    for (unsigned i = 0, made = 0; ok && i < *count; i++) {
        made |= 1U << changes[i].kind;
        ok = gain_of(race, difference, made, &after, error);
        changes[i].gain = after - before;
        before = after;
    }
    return ok;
}
