#include "replay/platform/platform.h"

#include "common/memory.h"
#include "common/text.h"
#include "replay/forecast/forecaster.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const rw_param rw_figure_params[RW_FIGURE_COUNT] = {
#define DESCRIBE(id, key, text, ...) {.name = #key, .help = (text), __VA_ARGS__},
    RW_FIGURES(DESCRIBE)};

const char *const rw_provenance_names[] = {"assumed", "measured", "fitted", "paper", "given"};

rw_platform rw_platform_blank(const char *name) {
    rw_platform platform = {0};
    snprintf(platform.name, sizeof platform.name, "%s", name);
    for (int i = 0; i < RW_FIGURE_COUNT; i++)
        platform.figure[i] = rw_figure_params[i].fallback;
    for (int i = 0; i < RW_MAX_FORECASTERS; i++)
        platform.forecast_ns[i] = NAN;
    return platform;
}

void rw_platform_set(rw_platform *platform, rw_figure figure, double value, rw_provenance source) {
    const rw_param *param = &rw_figure_params[figure];
    if (isnan(value))
        return;
    if (param->type != RW_PARAM_CHOICE)
        value = fmin(fmax(value, param->min), param->max);
    platform->figure[figure] =
        param->type == RW_PARAM_REAL ? rw_round_digits(value, 4) : round(value);
    platform->source[figure] = source;
}

static bool change_figure(rw_platform *platform, char *assignment, rw_error *error) {
    const char *key = strsep(&assignment, "=");
    char valid[sizeof error->message] = "", range[RW_SPEC_TEXT];
    for (int i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = &rw_figure_params[i];
        rw_append(valid, sizeof valid, "%s%s", i ? ", " : "", param->name);
        if (strcmp(key, param->name) != 0)
            continue;
        platform->source[i] = RW_GIVEN;
        /* An event's cost or a hit rate that is set by hand is meant to be used. */
        if (i == RW_EVENT_NS)
            rw_platform_set(platform, RW_EVENT_COSTS, !RW_FROM_TRACE, RW_GIVEN);
        if (i == RW_LAZY_HIT_RATE)
            rw_platform_set(platform, RW_LAZY_HITS, !RW_BY_DELAY, RW_GIVEN);
        return (assignment && rw_param_parse(param, assignment, &platform->figure[i])) ||
               rw_fail_usage(error, "%s must be %s", key, rw_param_range(param, range));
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
    return rw_param_parse(&rw_figure_params[RW_GROUPING], rule, &platform->figure[RW_GROUPING]) ||
           rw_fail_usage(error, "--grouping takes " RW_GROUPINGS ", not '%.80s'", rule);
}

double rw_platform_forecast_ns(const rw_platform *platform, const rw_spec *forecaster) {
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++)
        if (rw_forecasters.kinds[i] == forecaster->kind && !isnan(platform->forecast_ns[i]))
            return platform->forecast_ns[i];
    return ((const rw_forecaster_type *)forecaster->kind)->cost_ns *
           platform->figure[RW_FORECAST_SCALE];
}
