/* Reading a platform from a JSON file. */
#include "common/text.h"
#include "formats/settings.h"
#include "formats/text/json.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/simulator.h"

#include <limits.h>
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

/* Where a file's bases are looked for, and how many files build on it. */
typedef struct {
    const char *path; /* NULL where it is no file, and may name only presets */
    unsigned depth;
} origin;

enum { MOST_DEPTH = 8, MOST_BASES = 4 };

static bool apply_named(rw_platform *platform, const char *name, origin from, rw_error *error);

static bool apply_bases(rw_platform *platform, const json_t *base, origin from, rw_error *error) {
    const size_t count = json_is_array(base) ? json_array_size(base) : 1;
    if (from.depth == MOST_DEPTH)
        return rw_fail(error, "its bases lead in a circle, or through over %d files", MOST_DEPTH);
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_is_array(base) ? json_array_get(base, i) : base);
        if (!name || count > MOST_BASES)
            return rw_fail(error, "'base' must be text, or a list of up to %d texts", MOST_BASES);
        if (!(from.path ? apply_named(platform, name, from, error)
                        : rw_preset_apply(platform, name, error))) {
            error->status = RW_FAILED;
            return false;
        }
    }
    return true;
}

static bool has_only_machine(const json_t *root) {
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++)
        if (json_object_get(root, rw_figure_param(i)->name) &&
            strcmp(rw_figure_part(i), "machine") != 0)
            return false;
    return json_object_get(root, "latency_ns") != NULL;
}

static void start_blank(rw_platform *platform) {
    const rw_simulator_type *type = platform->simulator.type;
    rw_platform_free(platform);
    *platform = rw_platform_blank("");
    platform->simulator.type = type;
}

/* Without a base, a file with the cost of an event describes every part, and any other a machine.
 */
static bool read_base(rw_platform *platform, const json_t *root, origin from, rw_error *error) {
    const json_t *base = json_object_get(root, "base");
    const bool has_base = base && !(json_is_string(base) && json_string_length(base) == 0);
    if (has_base && !apply_bases(platform, base, from, error))
        return false;
    if (json_object_get(root, "event_ns")) {
        if (!has_base)
            start_blank(platform);
        return true;
    }
    if (!has_base && !has_only_machine(root))
        return rw_fail(error, "give event_ns and the other costs, or latency_ns and others of a "
                              "machine alone, or name a preset or a file as \"base\"");
    if (!has_base || json_object_get(root, "probed"))
        rw_platform_leave_machine(platform);
    double reference_ns = platform->machine.reference_ns;
    if (!rw_settings_get(root, rw_figure_param(RW_REFERENCE_NS), &reference_ns, error))
        return false;
    rw_platform_change_speed(platform, reference_ns);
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

static bool apply_json(rw_platform *platform, json_t *root, const char *name, origin from,
                       rw_error *error) {
    char keys[2048] = "name, description, simulator, base";
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++)
        rw_append(keys, sizeof keys, ", %s", rw_figure_param(i)->name);
    rw_append(keys, sizeof keys, ", forecast_ns, sources, recorded, also_recorded, model, probed");
    return rw_settings_check(root, RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION, keys, error) &&
           read_base(platform, root, from, error) && read_labels(platform, root, name, error) &&
           read_figures(platform, root, error) &&
           read_forecast_costs(platform, json_object_get(root, "forecast_ns"), error) &&
           read_real_runs(platform, root, error);
}

/* A base's path is relative to the file that names it. */
static bool apply_named(rw_platform *platform, const char *name, origin from, rw_error *error) {
    if (rw_preset_apply(platform, name, error))
        return true;
    char path[PATH_MAX];
    const char *slash = from.path && *name != '/' ? strrchr(from.path, '/') : NULL;
    if (snprintf(path, sizeof path, "%.*s%s", slash ? (int)(slash + 1 - from.path) : 0,
                 slash ? from.path : "", name) >= PATH_MAX ||
        (!strpbrk(name, "./") && access(path, F_OK) != 0))
        return false;
    json_t *root = rw_json_read(path, NULL, error);
    if (!root)
        return false;
    const bool ok = apply_json(platform, root, path, (origin){path, from.depth + 1}, error);
    if (!ok && !strstr(error->message, path))
        rw_error_prefix(error, "%s", path);
    json_decref(root);
    return ok;
}

bool rw_platform_apply(rw_platform *platform, const char *name_or_path, rw_error *error) {
    return apply_named(platform, name_or_path, (origin){0}, error);
}

bool rw_platform_load(rw_platform *platform, const char *name_or_path, rw_error *error) {
    *platform = rw_preset(0);
    return rw_platform_apply(platform, name_or_path, error);
}

bool rw_platform_from_json(rw_platform *platform, json_t *root, const char *name, rw_error *error) {
    *platform = rw_preset(0);
    return apply_json(platform, root, name, (origin){0}, error);
}
