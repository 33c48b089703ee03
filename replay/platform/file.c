/* A platform as a JSON file. */
#include "common/text.h"
#include "formats/output.h"
#include "formats/settings.h"
#include "formats/text/json.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/platform.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static rw_provenance stated_source(const json_t *root, const char *key) {
    const char *name = json_string_value(json_object_get(json_object_get(root, "sources"), key));
    for (rw_provenance source = RW_ASSUMED; name && source < RW_GIVEN; source++)
        if (strcmp(name, rw_provenance_names[source]) == 0)
            return source;
    return RW_GIVEN;
}

static bool read_figures(rw_platform *platform, const json_t *root, rw_error *error) {
    for (int i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = &rw_figure_params[i];
        if (!rw_settings_get(root, param, &platform->figure[i], error))
            return false;
        if (json_object_get(root, param->name))
            platform->source[i] = stated_source(root, param->name);
    }
    if (json_object_get(root, "lazy_hit_rate") && !json_object_get(root, "lazy_hits"))
        platform->figure[RW_LAZY_HITS] = !RW_BY_DELAY;
    return true;
}

static bool read_forecast_costs(rw_platform *platform, json_t *costs, rw_error *error) {
    if (costs && !json_is_object(costs))
        return rw_fail(error, "'forecast_ns' must be an object like {\"mean\": 10}");
    char names[512] = "";
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++) {
        const rw_param param = {rw_forecasters.kinds[i]->name, RW_NS};
        rw_append(names, sizeof names, "%s%s", i ? ", " : "", param.name);
        if (!rw_settings_get(costs, &param, &platform->forecast_ns[i], error))
            return false;
    }
    return !costs || rw_settings_check(costs, "forecast_ns", RW_PLATFORM_VERSION, names, error);
}

static bool read_real_runs(rw_platform *platform, const json_t *root, rw_error *error) {
    const json_t *first = json_object_get(root, "recorded");
    const json_t *more = json_object_get(root, "also_recorded");
    platform->has_real_run = json_is_object(first);
    if (json_array_size(more) >= RW_MAX_REAL_RUNS)
        return rw_fail(error, "a platform holds at most %d runs; shorten 'also_recorded'",
                       RW_MAX_REAL_RUNS);
    platform->more_run_count = json_array_size(more);
    for (size_t i = 0; i < platform->more_run_count; i++)
        if (!rw_real_run_from_json(&platform->more_runs[i], json_array_get(more, i), error))
            return false;
    if (!rw_real_run_from_json(&platform->real_run, first, error))
        return false;
    /* The first release did not say so, but it fitted ROSS's noise to the rolled-back events. */
    if (!json_object_get(first, "fitted") && platform->source[RW_JITTER] == RW_FITTED)
        platform->real_run.fitted[RW_RUN_ROLLED_BACK] =
            platform->real_run.fitted[RW_RUN_ROLLBACKS] = true;
    return rw_fitted_model_from_json(&platform->model, json_object_get(root, "model"), error);
}

static bool read_base(rw_platform *platform, const json_t *root, const char *name,
                      rw_error *error) {
    char base[64] = "";
    *platform = rw_platform_blank(name);
    if (!rw_settings_text(root, "base", base, sizeof base, error))
        return false;
    if (*base && !rw_preset_named(platform, base, error)) {
        error->status = RW_FAILED;
        return false;
    }
    if (!*base && !json_object_get(root, "event_ns"))
        return rw_fail(error, "give event_ns and the other costs, or name a preset as \"base\"");
    snprintf(platform->name, sizeof platform->name, "%s", name);
    return true;
}

bool rw_platform_from_json(rw_platform *platform, json_t *root, const char *name, rw_error *error) {
    char keys[2048] = "name, description, simulator, base";
    for (int i = 0; i < RW_FIGURE_COUNT; i++)
        rw_append(keys, sizeof keys, ", %s", rw_figure_params[i].name);
    rw_append(keys, sizeof keys, ", forecast_ns, sources, recorded, also_recorded, model");
    return rw_settings_check(root, RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION, keys, error) &&
           read_base(platform, root, name, error) &&
           rw_settings_text(root, "name", platform->name, sizeof platform->name, error) &&
           rw_settings_text(root, "description", platform->description,
                            sizeof platform->description, error) &&
           rw_settings_text(root, "simulator", platform->simulator, sizeof platform->simulator,
                            error) &&
           read_figures(platform, root, error) &&
           read_forecast_costs(platform, json_object_get(root, "forecast_ns"), error) &&
           read_real_runs(platform, root, error);
}

bool rw_platform_load(rw_platform *platform, const char *name_or_path, rw_error *error) {
    if (rw_preset_named(platform, name_or_path, error))
        return true;
    if (!strpbrk(name_or_path, "./") && access(name_or_path, F_OK) != 0)
        return false;
    json_t *root = rw_json_read(name_or_path, NULL, error);
    if (!root)
        return false;
    const bool ok = rw_platform_from_json(platform, root, name_or_path, error);
    if (!ok)
        rw_error_prefix(error, "%s", name_or_path);
    json_decref(root);
    return ok;
}

static json_t *figure_to_json(const rw_platform *platform, int figure) {
    const rw_param *param = &rw_figure_params[figure];
    char text[RW_SPEC_TEXT];
    return param->type == RW_PARAM_CHOICE
               ? json_string(rw_param_format(param, platform->figure[figure], text))
               : rw_settings_number(platform->figure[figure]);
}

json_t *rw_platform_to_json(const rw_platform *platform) {
    json_t *root = rw_settings_new(RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION);
    json_t *sources = json_object(), *costs = json_object();
    json_object_set_new(root, "name", rw_json_text(platform->name));
    json_object_set_new(root, "description", rw_json_text(platform->description));
    json_object_set_new(root, "simulator", rw_json_text(platform->simulator));
    for (int i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = &rw_figure_params[i];
        json_object_set_new(root, param->name, figure_to_json(platform, i));
        json_object_set_new(sources, param->name,
                            json_string(rw_provenance_names[platform->source[i]]));
    }
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++) {
        if (!isnan(platform->forecast_ns[i]))
            json_object_set_new(costs, rw_forecasters.kinds[i]->name,
                                rw_settings_number(platform->forecast_ns[i]));
    }
    json_object_set_new(root, "forecast_ns", costs);
    json_object_set_new(root, "sources", sources);
    if (platform->has_real_run)
        json_object_set_new(root, "recorded", rw_real_run_to_json(&platform->real_run));
    if (platform->has_real_run && platform->more_run_count > 0) {
        json_t *more = json_array();
        for (size_t i = 0; i < platform->more_run_count; i++)
            json_array_append_new(more, rw_real_run_to_json(&platform->more_runs[i]));
        json_object_set_new(root, "also_recorded", more);
    }
    if (platform->model.trace_lps > 0)
        json_object_set_new(root, "model", rw_fitted_model_to_json(&platform->model));
    return root;
}

void rw_platform_show(rw_output *output, const rw_platform *platform) {
    static const rw_heading headings[] = {{.key = "name", .label = "figure"},
                                          {.key = "value", .label = "value"},
                                          {.key = "source", .label = "source"},
                                          {.key = "help", .label = "meaning"}};
    rw_output_text(output, "platform", "Platform", platform->name);
    rw_table *table = rw_output_table(output, "figures", "", headings, RW_LENGTH(headings));
    for (int i = 0; i < RW_FIGURE_COUNT; i++) {
        rw_table_text(table, rw_figure_params[i].name);
        rw_table_value(table, figure_to_json(platform, i));
        rw_table_text(table, rw_provenance_names[platform->source[i]]);
        rw_table_text(table, rw_figure_params[i].help);
    }
}
