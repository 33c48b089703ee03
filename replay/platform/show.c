/* A platform as JSON, and as a table. */
#include "formats/settings.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/simulator.h"

#include <math.h>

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
