#include "replay/platform/simulator.h"

#include "common/memory.h"
#include "common/text.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DESCRIBE(part, key, text, ...)                                                             \
    {{.name = #key, .help = (text), __VA_ARGS__},                                                  \
     #part,                                                                                        \
     offsetof(rw_platform, part) + offsetof(rw_##part, key)},
#define OF_SETTING(id, ...) DESCRIBE(setting, __VA_ARGS__)
#define OF_MODEL(id, ...) DESCRIBE(model, __VA_ARGS__)
#define OF_SIMULATOR(id, ...) DESCRIBE(simulator, __VA_ARGS__)
#define OF_MACHINE(id, ...) DESCRIBE(machine, __VA_ARGS__)

/* Those after the configuration's. */
static const struct {
    rw_param param;
    const char *part;
    size_t offset;
} figures[] = {RW_SETTING_FIGURES(OF_SETTING) RW_MODEL_FIGURES(OF_MODEL)
                   RW_SIMULATOR_FIGURES(OF_SIMULATOR) RW_MACHINE_FIGURES(OF_MACHINE)};

_Static_assert(RW_LENGTH(figures) + RW_CONFIG_KEYS == RW_FIGURE_COUNT, "each key is a figure");

const char *const rw_provenance_names[] = {"assumed", "measured", "fitted", "paper", "given"};

static bool is_config_key(rw_figure figure) {
    return (int)figure < RW_CONFIG_KEYS;
}

const rw_param *rw_figure_param(rw_figure figure) {
    return is_config_key(figure) ? &rw_config_params[figure]
                                 : &figures[figure - RW_CONFIG_KEYS].param;
}

const char *rw_figure_part(rw_figure figure) {
    return is_config_key(figure) ? "setting" : figures[figure - RW_CONFIG_KEYS].part;
}

double rw_platform_get(const rw_platform *platform, rw_figure figure) {
    if (is_config_key(figure))
        return rw_config_get(&platform->setting.config, (rw_config_key)figure);
    double value;
    memcpy(&value, (const char *)platform + figures[figure - RW_CONFIG_KEYS].offset, sizeof value);
    return value;
}

void rw_platform_put(rw_platform *platform, rw_figure figure, double value) {
    if (is_config_key(figure))
        rw_config_set(&platform->setting.config, (rw_config_key)figure, (uint32_t)value);
    else
        memcpy((char *)platform + figures[figure - RW_CONFIG_KEYS].offset, &value, sizeof value);
}

void rw_platform_set(rw_platform *platform, rw_figure figure, double value, rw_provenance source) {
    const rw_param *param = rw_figure_param(figure);
    if (isnan(value))
        return;
    if (param->type != RW_PARAM_CHOICE)
        value = fmin(fmax(value, param->min), param->max);
    rw_platform_put(platform, figure,
                    param->type == RW_PARAM_REAL ? rw_round_digits(value, 4) : round(value));
    platform->source[figure] = source;
}

void rw_platform_set_all(rw_platform *platform, rw_figure_values values) {
    for (size_t i = 0; i < values.count; i++)
        rw_platform_set(platform, values.items[i].figure, values.items[i].value,
                        values.items[i].source);
}

rw_platform rw_platform_blank(const char *name) {
    rw_platform platform = {
        .simulator.type = &rw_simulator_generic,
        .setting.config = {.policy = rw_spec_named(&rw_policies, "none"),
                           .forecaster = rw_spec_named(&rw_forecasters, "mean")}};
    snprintf(platform.name, sizeof platform.name, "%s", name);
    for (rw_figure figure = 0; figure < RW_FIGURE_COUNT; figure++)
        rw_platform_put(&platform, figure, rw_figure_param(figure)->fallback);
    for (int i = 0; i < RW_MAX_FORECASTERS; i++)
        platform.simulator.forecast_ns[i] = NAN;
    return platform;
}

void rw_platform_free(rw_platform *platform) {
    json_decref(platform->fitted_to.places);
    platform->fitted_to.places = NULL;
}

static bool change_figure(rw_platform *platform, char *assignment, rw_error *error) {
    const char *key = strsep(&assignment, "=");
    char valid[sizeof error->message] = "", range[RW_SPEC_TEXT];
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = rw_figure_param(i);
        rw_append(valid, sizeof valid, "%s%s", i ? ", " : "", param->name);
        if (strcmp(key, param->name) != 0)
            continue;
        platform->source[i] = RW_GIVEN;
        /* An event's cost or a hit rate that is set by hand is meant to be used. */
        if (i == RW_EVENT_NS)
            rw_platform_set(platform, RW_EVENT_COSTS, !RW_FROM_TRACE, RW_GIVEN);
        if (i == RW_LAZY_HIT_RATE)
            rw_platform_set(platform, RW_LAZY_HITS, !RW_BY_DELAY, RW_GIVEN);
        double value;
        if (!assignment || !rw_param_parse(param, assignment, &value))
            return rw_fail_usage(error, "%s must be %s", key, rw_param_range(param, range));
        if (i == RW_REFERENCE_NS)
            rw_platform_change_speed(platform, value);
        rw_platform_put(platform, i, value);
        return true;
    }
    return rw_fail_usage(error, "a platform has no figure '%.80s'; choose from: %s", key, valid);
}

bool rw_platform_change(rw_platform *platform, const char *changes, rw_error *error) {
    char *copy = rw_strdup(changes, error);
    bool ok = copy != NULL;
    for (char *rest = copy; ok && rest;) {
        char *assignment = strsep(&rest, ", ");
        platform->has_real_run &= !*assignment; /* it is another machine now */
        ok = !*assignment || change_figure(platform, assignment, error);
    }
    free(copy);
    return ok;
}

bool rw_platform_set_grouping(rw_platform *platform, const char *rule, rw_error *error) {
    if (!rule)
        return true;
    platform->source[RW_GROUPING] = RW_GIVEN;
    return rw_param_parse(rw_figure_param(RW_GROUPING), rule, &platform->setting.grouping) ||
           rw_fail_usage(error, "--grouping takes " RW_GROUPINGS ", not '%.80s'", rule);
}

double rw_platform_forecast_ns(const rw_platform *platform, const rw_spec *forecaster) {
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++)
        if (rw_forecasters.kinds[i] == forecaster->kind &&
            !isnan(platform->simulator.forecast_ns[i]))
            return platform->simulator.forecast_ns[i];
    return ((const rw_forecaster_type *)forecaster->kind)->cost_ns *
           platform->simulator.forecast_scale;
}
