#include "replay/throttle/config.h"

#include "formats/settings.h"
#include "formats/text/json.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

static bool get_spec(const json_t *root, const rw_catalog *catalog, rw_spec *spec,
                     rw_error *error) {
    const json_t *member = json_object_get(root, catalog->noun);
    if (!member || json_is_null(member))
        return true;
    if (!json_is_string(member))
        return rw_fail(error, "'%s' must be text like \"name:key=value\"", catalog->noun);
    const bool ok = rw_spec_parse(catalog, json_string_value(member), spec, error);
    if (!ok) /* the fault is in the file, not on the command line */
        error->status = RW_FAILED;
    return ok;
}

static bool get_count(const json_t *root, const char *key, uint32_t *count, rw_error *error) {
    const rw_param param = {key, RW_PARAM_INTEGER, .min = 1, .max = RW_MAX_BATCH};
    double value = *count;
    if (!rw_settings_get(root, &param, &value, error))
        return false;
    *count = (uint32_t)value;
    return true;
}

bool rw_config_from_json(rw_config *config, json_t *root, rw_error *error) {
    return rw_settings_check(root, RW_CONFIG_FORMAT, RW_CONFIG_VERSION,
                             "policy, forecaster, batch, gvt_interval, groups, mapping, estimate",
                             error) &&
           get_spec(root, &rw_policies, &config->policy, error) &&
           get_spec(root, &rw_forecasters, &config->forecaster, error) &&
           get_count(root, "batch", &config->batch, error) &&
           get_count(root, "gvt_interval", &config->gvt_interval, error) &&
           get_count(root, "groups", &config->groups, error);
}

bool rw_config_read(rw_config *config, const char *path, rw_error *error) {
    return rw_config_read_with_mapping(config, NULL, path, error);
}

bool rw_config_read_with_mapping(rw_config *config, json_t **mapping, const char *path,
                                 rw_error *error) {
    json_t *root = rw_json_read(path, NULL, error);
    if (!root)
        return false;
    const bool ok = rw_config_from_json(config, root, error);
    if (!ok)
        rw_error_prefix(error, "%s", path);
    else if (mapping)
        *mapping = json_incref(json_object_get(root, "mapping"));
    json_decref(root);
    return ok;
}

json_t *rw_config_to_json(const rw_config *config) {
    char text[RW_SPEC_TEXT];
    json_t *root = rw_settings_new(RW_CONFIG_FORMAT, RW_CONFIG_VERSION);
    json_object_set_new(root, "policy", json_string(rw_spec_format(&config->policy, text)));
    if (rw_policy_forecasts(&config->policy))
        json_object_set_new(root, "forecaster",
                            json_string(rw_spec_format(&config->forecaster, text)));
    json_object_set_new(root, "batch", json_integer(config->batch));
    json_object_set_new(root, "gvt_interval", json_integer(config->gvt_interval));
    if (config->groups)
        json_object_set_new(root, "groups", json_integer(config->groups));
    return root;
}
