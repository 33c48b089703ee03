/* rewarp-replay list */
#include "common/plugin.h"
#include "common/text.h"
#include "formats/output.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/platform.h"
#include "replay/platform/simulator.h"
#include "replay/throttle/throttle.h"

static json_t *describe_param(const rw_param *param, char *summary, size_t size) {
    char fallback[RW_SPEC_TEXT], range[RW_SPEC_TEXT];
    rw_param_format(param, param->fallback, fallback);
    rw_append(summary, size, "%s%s=%s", *summary ? "," : "", param->name, fallback);
    return json_pack("{ssssssss}", "name", param->name, "default", fallback, "range",
                     rw_param_range(param, range), "help", param->help);
}

static const char *in_ross(const rw_kind *kind) {
    const rw_spec policy = rw_spec_default(kind);
    return rw_simulator_ross.runs(&policy)            ? "yes"
           : rw_simulator_ross.runs_relinked(&policy) ? "relinked"
                                                      : "no";
}

static void list_catalog(rw_output *output, const char *key, const char *title,
                         const rw_catalog *catalog) {
    static const rw_heading headings[] = {{.key = "name", .label = "name"},
                                          {.key = "help", .label = "what it does"},
                                          {.key = "parameters"},
                                          {.label = "defaults"},
                                          {.key = "ross", .label = "in ROSS"}};
    const bool policies = catalog == &rw_policies;
    rw_table *table =
        rw_output_table(output, key, title, headings, RW_LENGTH(headings) - !policies);
    const rw_kind *kind;
    for (size_t i = 0; (kind = rw_catalog_at(catalog, i)); i++) {
        char summary[RW_SPEC_TEXT] = "";
        json_t *params = json_array();
        for (size_t j = 0; j < kind->param_count; j++)
            json_array_append_new(params,
                                  describe_param(&kind->params[j], summary, sizeof summary));
        rw_table_text(table, kind->name);
        rw_table_text(table, kind->help);
        rw_table_value(table, params);
        rw_table_text(table, *summary ? summary : NULL);
        if (policies)
            rw_table_text(table, in_ross(kind));
    }
}

static void list_presets(rw_output *output) {
    static const rw_heading headings[] = {{.key = "name", .label = "name"},
                                          {.key = "help", .label = "what it is"},
                                          {.key = "platform"}};
    rw_table *table =
        rw_output_table(output, "platforms", "Platforms", headings, RW_LENGTH(headings));
    for (size_t i = 0; i < rw_preset_count(); i++) {
        const rw_platform preset = rw_preset(i);
        rw_table_text(table, preset.name);
        rw_table_text(table, preset.description);
        rw_table_value(table, rw_platform_to_json(&preset));
    }
}

static bool run(const rw_args *args, rw_error *error) {
    rw_platform platform;
    const char *name = rw_args_text(args, "platform", NULL);
    if (name && !rw_platform_load(&platform, name, error))
        return false;
    rw_output *output = rw_output_new();
    if (name) {
        rw_platform_show(output, &platform);
    } else {
        list_catalog(output, "forecasters", "Forecasters", &rw_forecasters);
        list_catalog(output, "policies", "Policies", &rw_policies);
        list_presets(output);
    }
    if (name)
        rw_platform_free(&platform);
    return rw_output_finish(output, args, error);
}

static const rw_option options[] = {
    {"platform", RW_OPTION_TEXT, "NAME|FILE",
     .help = "show this platform's figures and where each comes from"},
    RW_PLUGIN_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_list_command = {
    "list", "", "List the forecasters, policies and platform presets.", 0, 0, options, NULL, run};
