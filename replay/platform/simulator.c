#include "replay/platform/simulator.h"

#include "common/text.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <strings.h>

static const rw_simulator_type *const simulators[] = {&rw_simulator_rewarp, &rw_simulator_ross,
                                                      &rw_simulator_codes};

const rw_simulator_type *rw_simulator_named(const char *name) {
    for (size_t i = 0; i < RW_LENGTH(simulators); i++)
        if (strcasecmp(simulators[i]->name, name) == 0 ||
            strcasecmp(simulators[i]->recorded_as, name) == 0)
            return simulators[i];
    return &rw_simulator_generic;
}

rw_scheduler_rules rw_platform_rules(const rw_platform *platform) {
    if (platform->simulator.scheduler == RW_AS_RELINKED_ROSS)
        return (rw_scheduler_rules){.limits_lead = true, .reduces_by_packets = true};
    return (platform->simulator.scheduler == RW_AS_ROSS ? &rw_simulator_ross
                                                        : &rw_simulator_generic)
        ->rules;
}

bool rw_platform_offers(const rw_platform *platform, const rw_spec *policy) {
    const rw_simulator_type *simulator = platform->simulator.type;
    return simulator->runs(policy) ||
           (platform->simulator.relinked > 0 && simulator->runs_relinked &&
            simulator->runs_relinked(policy));
}

static bool library_sets(const rw_platform *platform, rw_config_key key) {
    return platform->simulator.relinked > 0 && platform->simulator.type->relinked_keys >> key & 1;
}

bool rw_platform_can_set(const rw_platform *platform, rw_config_key key) {
    if (key == RW_CONFIG_GROUPS && platform->model.fixed_groups > 0)
        return library_sets(platform, key) && platform->model.movable > 0;
    return platform->simulator.type->key_flags[key] || library_sets(platform, key);
}

uint32_t rw_finest_groups(const rw_platform *platform, uint32_t lps) {
    const double modest_bytes = 256e6, each = platform->simulator.type->group_bytes;
    if (library_sets(platform, RW_CONFIG_GROUPS) || each == 0)
        return 0;
    return (uint32_t)fmin(lps, fmax(modest_bytes / each, platform->setting.config.groups));
}

double rw_round_span(double span, const rw_spec *policy, const rw_platform *platform) {
    const rw_simulator_type *simulator = platform->simulator.type;
    const rw_spec bare = rw_spec_default(policy->kind);
    span = rw_round_digits(span, 2);
    /* Once relinked, it takes any span; a large one is still rounded, to keep the plain flag. */
    const bool whole = simulator->whole_spans && simulator->runs(&bare) &&
                       (platform->simulator.relinked == 0 || span >= 1);
    return whole ? fmax(1, round(span)) : span;
}

void rw_append_spec_flags(const rw_config *config, const char *prefix, char joint,
                          char flags[RW_SETTING_TEXT]) {
    char text[RW_SPEC_TEXT];
    rw_append(flags, RW_SETTING_TEXT, " %spolicy%c%s", prefix, joint,
              rw_spec_argument(&config->policy, text));
    if (rw_policy_forecasts(&config->policy))
        rw_append(flags, RW_SETTING_TEXT, " %sforecaster%c%s", prefix, joint,
                  rw_spec_argument(&config->forecaster, text));
}

const char *rw_config_flags(const rw_config *config, const rw_config *baseline,
                            const rw_platform *platform, char buffer[RW_SETTING_TEXT]) {
    const rw_simulator_type *simulator = platform->simulator.type;
    char flags[RW_SETTING_TEXT] = "";
    if (!baseline && simulator->timer_flag && platform->setting.gvt_timer_ns > 0)
        rw_append(flags, sizeof flags, " %s", simulator->timer_flag);
    const bool same_policy = baseline && rw_spec_equal(&config->policy, &baseline->policy) &&
                             (!rw_policy_forecasts(&config->policy) ||
                              rw_spec_equal(&config->forecaster, &baseline->forecaster));
    if (baseline && !same_policy && rw_policy_is_none(&config->policy) && simulator->no_policy_flag)
        rw_append(flags, sizeof flags, " %s", simulator->no_policy_flag);
    else if (!same_policy)
        simulator->policy_flags(config, flags);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        const uint32_t value = rw_config_get(config, key);
        if (simulator->key_flags[key] && value > 0 && rw_platform_can_set(platform, key) &&
            (!baseline || value != rw_config_get(baseline, key)))
            rw_append(flags, sizeof flags, " %s%u", simulator->key_flags[key], value);
    }
    snprintf(buffer, RW_SETTING_TEXT, "%s", flags + (flags[0] == ' '));
    return buffer;
}
