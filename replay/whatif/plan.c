#include "replay/whatif/plan.h"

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

typedef struct {
    const rw_plan *plan;
    const rw_platform *platform;
    rw_vtime mean_delay;
    rw_estimates *settings;
} planner;

static bool add_forecasters(const planner *p, rw_estimate setting, rw_error *error) {
    if (!rw_policy_forecasts(&setting.config.policy))
        return rw_estimates_add(p->settings, &setting, error);
    const rw_spec_list *listed = &p->plan->forecasters;
    bool ok = true;
    for (size_t i = 0; ok && i < (listed->count ? listed->count : rw_forecasters.count); i++) {
        setting.config.forecaster =
            listed->count ? listed->items[i] : rw_spec_default(rw_forecasters.kinds[i]);
        ok = rw_estimates_add(p->settings, &setting, error);
    }
    return ok;
}

static bool add_sizes(const planner *p, rw_estimate setting, rw_error *error) {
    static const double multiples[] = {0.25, 1, 4};
    rw_spec *policy = &setting.config.policy;
    const rw_kind *kind = policy->kind;
    if (!kind->param_count || strcmp(kind->params[0].name, "size") != 0 || policy->given & 1)
        return add_forecasters(p, setting, error);
    bool ok = true;
    for (size_t i = 0; ok && i < RW_LENGTH(multiples); i++) {
        rw_spec_set(policy, 0, rw_round_span(multiples[i] * p->mean_delay, policy, p->platform));
        ok = add_forecasters(p, setting, error);
    }
    return ok;
}

/* `setting` comes with `none`, which is always replayed. */
static bool add_policies(const planner *p, rw_estimate setting, rw_error *error) {
    const rw_spec_list *listed = &p->plan->policies;
    bool ok = rw_estimates_add(p->settings, &setting, error);
    for (size_t i = 0; ok && i < (listed->count ? listed->count : rw_policies.count); i++) {
        setting.config.policy =
            listed->count ? listed->items[i] : rw_spec_default(rw_policies.kinds[i]);
        ok = add_sizes(p, setting, error);
    }
    return ok;
}

/* Takes the next digit of `*combination` as the choice among the alternatives. */
static uint32_t pick(const rw_alternatives *list, size_t *combination, uint32_t fallback) {
    if (!list->count)
        return fallback;
    const uint32_t value = list->values[*combination % list->count];
    *combination /= list->count;
    return value;
}

rw_estimate rw_plan_combination(const rw_plan *plan, const rw_platform *platform, size_t *number) {
    rw_estimate setting = rw_baseline(platform);
    setting.config.batch = pick(&plan->batches, number, setting.config.batch);
    setting.config.gvt_interval = pick(&plan->gvt_intervals, number, setting.config.gvt_interval);
    setting.config.groups = pick(&plan->groups, number, setting.config.groups);
    return setting;
}

static uint32_t as_run(uint32_t value, const rw_alternatives *listed, const rw_platform *platform,
                       rw_figure figure) {
    if (platform->source[figure] == RW_GIVEN)
        value = (uint32_t)rw_platform_get(platform, figure);
    return !listed->count || rw_alternatives_have(listed, value) ? value : listed->values[0];
}

rw_estimate rw_plan_as_run(const rw_plan *plan, const rw_workload *workload) {
    const rw_platform *platform = &workload->platform;
    const rw_real_run *run = workload->has_real_run ? &workload->real_run : &platform->real_run;
    rw_estimate setting = rw_setting_of_run(run, platform);
    rw_config *config = &setting.config;
    if (!run->policy[0] || !rw_is_offered_setting(platform, config))
        setting = rw_baseline(platform);
    config->batch = as_run(config->batch, &plan->batches, platform, RW_BATCH);
    config->gvt_interval =
        as_run(config->gvt_interval, &plan->gvt_intervals, platform, RW_GVT_INTERVAL);
    config->groups = as_run(config->groups, &plan->groups, platform, RW_GROUPS);
    return setting;
}

bool rw_plan_settings(const rw_plan *plan, const rw_study *study, rw_estimates *settings,
                      rw_error *error) {
    const planner p = {plan, study->platform, rw_graph_mean_delay(study->graph), settings};
    for (size_t combination = 0;; combination++) {
        size_t rest = combination;
        const rw_estimate setting = rw_plan_combination(plan, study->platform, &rest);
        if (rest)
            return true;
        if (!add_policies(&p, setting, error))
            return false;
    }
}

void rw_plan_free(rw_plan *plan) {
    rw_spec_list_free(&plan->policies);
    rw_spec_list_free(&plan->forecasters);
}
