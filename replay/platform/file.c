/* A platform as a JSON file. */
#include "common/text.h"
#include "formats/output.h"
#include "formats/settings.h"
#include "formats/text/json.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/simulator.h"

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
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = rw_figure_param(i);
        double value = rw_platform_get(platform, i);
        if (!rw_settings_get(root, param, &value, error))
            return false;
        rw_platform_put(platform, i, value);
        if (json_object_get(root, param->name))
            platform->source[i] = stated_source(root, param->name);
    }
    if (json_object_get(root, "lazy_hit_rate") && !json_object_get(root, "lazy_hits"))
        platform->model.lazy_hits = !RW_BY_DELAY;
    return true;
}

static bool read_forecast_costs(rw_platform *platform, json_t *costs, rw_error *error) {
    if (costs && !json_is_object(costs))
        return rw_fail(error, "'forecast_ns' must be an object like {\"mean\": 10}");
    char names[512] = "";
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++) {
        const rw_param param = {rw_forecasters.kinds[i]->name, RW_NS};
        rw_append(names, sizeof names, "%s%s", i ? ", " : "", param.name);
        if (!rw_settings_get(costs, &param, &platform->simulator.forecast_ns[i], error))
            return false;
    }
    return !costs || rw_settings_check(costs, "forecast_ns", RW_PLATFORM_VERSION, names, error);
}

static bool read_real_runs(rw_platform *platform, const json_t *root, rw_error *error) {
    const json_t *first = json_object_get(root, "recorded");
    const json_t *more = json_object_get(root, "also_recorded");
    platform->has_real_run = json_is_object(first);
    if (!first && !json_object_get(root, "model"))
        return true;
    rw_platform_free(platform);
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
    return rw_fitted_model_from_json(&platform->fitted_to, json_object_get(root, "model"), error);
}

/* A file that has the cost of an event and no base describes every part. */
static bool read_base(rw_platform *platform, const json_t *root, rw_error *error) {
    char base[64] = "";
    if (!rw_settings_text(root, "base", base, sizeof base, error))
        return false;
    if (*base && !rw_preset_apply(platform, base, error)) {
        error->status = RW_FAILED;
        return false;
    }
    if (*base)
        return true;
    if (!json_object_get(root, "event_ns"))
        return rw_fail(error, "give event_ns and the other costs, or name a preset as \"base\"");
    const rw_simulator_type *type = platform->simulator.type;
    rw_platform_free(platform);
    *platform = rw_platform_blank("");
    platform->simulator.type = type;
    return true;
}

static bool read_labels(rw_platform *platform, const json_t *root, const char *name,
                        rw_error *error) {
    char simulator[32];
    snprintf(platform->name, sizeof platform->name, "%s", name);
    snprintf(simulator, sizeof simulator, "%s", platform->simulator.type->name);
    const bool ok = rw_settings_text(root, "name", platform->name, sizeof platform->name, error) &&
                    rw_settings_text(root, "description", platform->description,
                                     sizeof platform->description, error) &&
                    rw_settings_text(root, "simulator", simulator, sizeof simulator, error);
    platform->simulator.type = rw_simulator_named(simulator);
    return ok;
}

bool rw_platform_apply_json(rw_platform *platform, json_t *root, const char *name,
                            rw_error *error) {
    char keys[2048] = "name, description, simulator, base";
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++)
        rw_append(keys, sizeof keys, ", %s", rw_figure_param(i)->name);
    rw_append(keys, sizeof keys, ", forecast_ns, sources, recorded, also_recorded, model");
    return rw_settings_check(root, RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION, keys, error) &&
           read_base(platform, root, error) && read_labels(platform, root, name, error) &&
           read_figures(platform, root, error) &&
           read_forecast_costs(platform, json_object_get(root, "forecast_ns"), error) &&
           read_real_runs(platform, root, error);
}

bool rw_platform_apply(rw_platform *platform, const char *name_or_path, rw_error *error) {
    if (rw_preset_apply(platform, name_or_path, error))
        return true;
    if (!strpbrk(name_or_path, "./") && access(name_or_path, F_OK) != 0)
        return false;
    json_t *root = rw_json_read(name_or_path, NULL, error);
    if (!root)
        return false;
    const bool ok = rw_platform_apply_json(platform, root, name_or_path, error);
    if (!ok)
        rw_error_prefix(error, "%s", name_or_path);
    json_decref(root);
    return ok;
}

bool rw_platform_load(rw_platform *platform, const char *name_or_path, rw_error *error) {
    *platform = rw_preset(0);
    return rw_platform_apply(platform, name_or_path, error);
}

bool rw_platform_from_json(rw_platform *platform, json_t *root, const char *name, rw_error *error) {
    *platform = rw_preset(0);
    return rw_platform_apply_json(platform, root, name, error);
}

json_t *rw_platform_to_json(const rw_platform *platform) {
    json_t *root = rw_settings_new(RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION);
    json_t *sources = json_object(), *costs = json_object();
    json_object_set_new(root, "name", rw_json_text(platform->name));
    json_object_set_new(root, "description", rw_json_text(platform->description));
    json_object_set_new(root, "simulator", json_string(platform->simulator.type->name));
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++) {
        const rw_param *param = rw_figure_param(i);
        rw_settings_put(root, param, rw_platform_get(platform, i));
        json_object_set_new(sources, param->name,
                            json_string(rw_provenance_names[platform->source[i]]));
    }
    for (size_t i = 0; i < rw_forecasters.count && i < RW_MAX_FORECASTERS; i++) {
        if (!isnan(platform->simulator.forecast_ns[i]))
            json_object_set_new(costs, rw_forecasters.kinds[i]->name,
                                rw_settings_number(platform->simulator.forecast_ns[i]));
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
    if (platform->fitted_to.trace_lps > 0)
        json_object_set_new(root, "model", rw_fitted_model_to_json(&platform->fitted_to));
    return root;
}

void rw_platform_show(rw_output *output, const rw_platform *platform) {
    static const rw_heading headings[] = {{.key = "name", .label = "figure"},
                                          {.key = "value", .label = "value"},
                                          {.key = "source", .label = "source"},
                                          {.key = "help", .label = "meaning"},
                                          {.key = "part", .label = "part"}};
    json_t *values = rw_platform_to_json(platform);
    rw_output_text(output, "platform", "Platform", platform->name);
    rw_table *table = rw_output_table(output, "figures", "", headings, RW_LENGTH(headings));
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++) {
        rw_table_text(table, rw_figure_param(i)->name);
        rw_table_value(table, json_incref(json_object_get(values, rw_figure_param(i)->name)));
        rw_table_text(table, rw_provenance_names[platform->source[i]]);
        rw_table_text(table, rw_figure_param(i)->help);
        rw_table_text(table, rw_figure_part(i));
    }
    json_decref(values);
}
