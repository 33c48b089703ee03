#include "replay/tune/changes.h"

#include "common/sort.h"
#include "common/text.h"
#include "replay/throttle/throttle.h"
#include "replay/tune/mappings.h"

#include <math.h>
#include <string.h>

const char *rw_change_name(rw_change_kind kind) {
    static const char *const names[RW_CHANGE_KINDS] = {"ranks", "mapping",      "groups",
                                                       "batch", "gvt_interval", "policy"};
    return names[kind];
}

const char *rw_change_value(rw_change_kind kind, const rw_estimate *setting,
                            char buffer[RW_CHANGE_TEXT]) {
    const rw_config *config = &setting->config;
    const uint32_t counts[RW_CHANGE_KINDS] = {[RW_CHANGE_RANKS] = setting->mapping->ranks,
                                              [RW_CHANGE_GROUPS] = config->groups,
                                              [RW_CHANGE_BATCH] = config->batch,
                                              [RW_CHANGE_GVT_INTERVAL] = config->gvt_interval};
    char text[RW_SPEC_TEXT];
    buffer[0] = '\0';
    if (kind == RW_CHANGE_MAPPING)
        rw_append(buffer, RW_CHANGE_TEXT, "%s", setting->mapping->name);
    else if (kind == RW_CHANGE_POLICY)
        rw_append(buffer, RW_CHANGE_TEXT, "%s", rw_spec_format(&config->policy, text));
    else
        rw_append(buffer, RW_CHANGE_TEXT, "%u", counts[kind]);
    if (kind == RW_CHANGE_POLICY && rw_policy_forecasts(&config->policy))
        rw_append(buffer, RW_CHANGE_TEXT, " with %s", rw_spec_format(&config->forecaster, text));
    return buffer;
}

/* Makes one change towards the choice. False where there is none to make, or not yet: a mapping
 * waits for its ranks. */
static bool make_change(rw_estimate *setting, rw_change_kind kind, const rw_estimate *choice) {
    char now[RW_CHANGE_TEXT], wanted[RW_CHANGE_TEXT];
    rw_config *config = &setting->config;
    if (kind == RW_CHANGE_MAPPING) {
        const bool due =
            setting->mapping != choice->mapping && setting->mapping->ranks == choice->ranks;
        setting->mapping = choice->mapping;
        return due;
    }
    if (strcmp(rw_change_value(kind, setting, now), rw_change_value(kind, choice, wanted)) == 0)
        return false;
    if (kind == RW_CHANGE_RANKS) {
        setting->mapping = rw_tuned_mapping_of(choice)->own;
    } else if (kind == RW_CHANGE_GROUPS) {
        config->groups = choice->config.groups;
    } else if (kind == RW_CHANGE_BATCH) {
        config->batch = choice->config.batch;
    } else if (kind == RW_CHANGE_GVT_INTERVAL) {
        config->gvt_interval = choice->config.gvt_interval;
    } else {
        config->policy = choice->config.policy;
        config->forecaster = choice->config.forecaster;
    }
    return true;
}

static int compare_gains(const void *left, const void *right) {
    const rw_change *a = left, *b = right;
    return a->gain != b->gain ? RW_ORDER(b->gain, a->gain) : RW_ORDER(a->kind, b->kind);
}

bool rw_changes_weigh(rw_changes *changes, const rw_study *study, const rw_goal *goal,
                      const rw_estimate *baseline, const rw_estimate *choice, rw_error *error) {
    double alone[RW_CHANGE_KINDS] = {[RW_CHANGE_MAPPING] = NAN};
    *changes = (rw_changes){0};
    for (rw_estimate reached = *baseline;;) {
        rw_estimate steps[RW_CHANGE_KINDS];
        rw_change_kind kinds[RW_CHANGE_KINDS];
        size_t count = 0, best = 0;
        for (rw_change_kind kind = 0; kind < RW_CHANGE_KINDS; kind++) {
            steps[count] = reached;
            kinds[count] = kind;
            count += make_change(&steps[count], kind, choice);
        }
        if (count == 0)
            break;
        if (!rw_study_run(study, steps, count, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            const double gain = rw_goal_gain(goal, &steps[i], baseline);
            alone[kinds[i]] = changes->count ? alone[kinds[i]] : gain;
            best = gain > rw_goal_gain(goal, &steps[best], baseline) ? i : best;
        }
        changes->items[changes->count++] = (rw_change){kinds[best],
                                                       rw_goal_gain(goal, &steps[best], baseline) -
                                                           rw_goal_gain(goal, &reached, baseline),
                                                       alone[kinds[best]]};
        reached = steps[best];
    }
    rw_sort(changes->items, changes->count, sizeof *changes->items, compare_gains);
    return true;
}
