#include "replay/study/plan.h"

#include "common/text.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <string.h>

bool rw_alternatives_parse(rw_alternatives *list, const char *option, const char *text,
                           uint32_t least, uint32_t most, rw_error *error) {
    for (const char *at = text; at; at = strchr(at, '/') ? strchr(at, '/') + 1 : NULL) {
        char word[32];
        uint64_t value;
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at, "/"), at);
        if (list->count == RW_MAX_ALTERNATIVES || !rw_parse_count(word, &value) || value < least ||
            value > most)
            return rw_fail_usage(error,
                                 "--%s takes up to %d whole numbers from %u to %u, like 4/16/64, "
                                 "not '%s'",
                                 option, RW_MAX_ALTERNATIVES, least, most, text);
        if (!rw_alternatives_have(list, (uint32_t)value))
            list->values[list->count++] = (uint32_t)value;
    }
    return true;
}

bool rw_alternatives_have(const rw_alternatives *list, uint32_t value) {
    for (size_t i = 0; i < list->count; i++)
        if (list->values[i] == value)
            return true;
    return false;
}

size_t rw_specs_count(const rw_spec_list *listed, const rw_catalog *catalog) {
    return listed->count ? listed->count : catalog->count;
}

rw_spec rw_specs_at(const rw_spec_list *listed, const rw_catalog *catalog, size_t index) {
    return listed->count ? listed->items[index] : rw_spec_default(catalog->kinds[index]);
}

bool rw_policy_lacks_size(const rw_spec *policy) {
    const rw_kind *kind = policy->kind;
    return kind->param_count && strcmp(kind->params[0].name, "size") == 0 && !(policy->given & 1);
}

bool rw_add_policy(rw_estimates *settings, rw_estimate setting, const rw_spec *policy,
                   const rw_platform *platform, rw_vtime mean_delay, rw_error *error) {
    static const double multiples[] = {0.25, 1, 4};
    setting.config.policy = *policy;
    if (rw_config_lacks_training(&setting.config))
        return true;
    if (!rw_policy_lacks_size(policy))
        return rw_estimates_add(settings, &setting, error);
    bool ok = true;
    for (size_t i = 0; ok && i < RW_LENGTH(multiples); i++) {
        rw_spec_set(&setting.config.policy, 0,
                    rw_round_span(multiples[i] * mean_delay, policy, platform));
        ok = rw_estimates_add(settings, &setting, error);
    }
    return ok;
}

/* `setting` comes with `none`, which is always replayed. */
static bool add_policies(const rw_plan *plan, const rw_platform *platform, rw_vtime mean_delay,
                         rw_estimate setting, rw_estimates *settings, rw_error *error) {
    bool ok = rw_estimates_add(settings, &setting, error);
    for (size_t i = 0; ok && i < rw_specs_count(&plan->policies, &rw_policies); i++) {
        const rw_spec policy = rw_specs_at(&plan->policies, &rw_policies, i);
        const size_t forecasters =
            rw_policy_forecasts(&policy) ? rw_specs_count(&plan->forecasters, &rw_forecasters) : 1;
        for (size_t j = 0; ok && j < forecasters; j++) {
            setting.config.forecaster = rw_specs_at(&plan->forecasters, &rw_forecasters, j);
            ok = rw_add_policy(settings, setting, &policy, platform, mean_delay, error);
        }
    }
    return ok;
}

bool rw_plan_settings(const rw_plan *plan, const rw_study *study, rw_estimates *settings,
                      rw_error *error) {
    const rw_vtime mean_delay = rw_graph_mean_delay(study->graph);
    for (size_t combination = 0;; combination++) {
        rw_estimate setting = rw_baseline(study->platform);
        size_t rest = combination;
        for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
            const rw_alternatives *list = &plan->keys[key];
            if (list->count) {
                rw_config_set(&setting.config, key, list->values[rest % list->count]);
                rest /= list->count;
            }
        }
        if (rest)
            return true;
        if (!add_policies(plan, study->platform, mean_delay, setting, settings, error))
            return false;
    }
}

rw_estimate rw_plan_as_run(const rw_plan *plan, const rw_platform *platform,
                           const rw_real_run *run) {
    rw_estimate setting = rw_setting_of_run(run, platform);
    if (!run->policy[0] || !rw_platform_offers(platform, &setting.config.policy))
        setting = rw_baseline(platform);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        const rw_alternatives *listed = &plan->keys[key];
        const uint32_t value = rw_config_get(
            platform->source[key] == RW_GIVEN ? &platform->setting.config : &setting.config, key);
        rw_config_set(&setting.config, key,
                      !listed->count || rw_alternatives_have(listed, value) ? value
                                                                            : listed->values[0]);
    }
    return setting;
}

void rw_plan_free(rw_plan *plan) {
    rw_spec_list_free(&plan->policies);
    rw_spec_list_free(&plan->forecasters);
}
