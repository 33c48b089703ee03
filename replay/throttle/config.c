#include "replay/throttle/config.h"

#include "formats/settings.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

const rw_param rw_config_params[RW_CONFIG_KEYS] = {
    {"batch", RW_PARAM_INTEGER, 16, 1, RW_MAX_BATCH, .help = "executions between two polls"},
    {"gvt_interval", RW_PARAM_INTEGER, 16, 1, RW_MAX_BATCH, .help = "loops between GVT rounds"},
    {"groups", RW_PARAM_INTEGER, 0, 0, RW_MAX_BATCH,
     .help = "groups of LPs a rank that roll back together; 0: each LP alone"},
    {"gvt", RW_PARAM_CHOICE, .choices = "asynchronous|blocking",
     .help = "whether a GVT round stops the ranks"},
    {"queue", RW_PARAM_CHOICE, .choices = "default|fast",
     .help = "the simulator's own event queue, or Rewarp's"},
    {"sends", RW_PARAM_CHOICE, .choices = "immediate|gathered",
     .help = "whether messages leave at once or at the end of the batch"}};

uint32_t rw_config_get(const rw_config *config, rw_config_key key) {
    const uint32_t values[RW_CONFIG_KEYS] = {config->batch,      config->gvt_interval,
                                             config->groups,     config->blocking_gvt,
                                             config->fast_queue, config->gathered_sends};
    return values[key];
}

void rw_config_set(rw_config *config, rw_config_key key, uint32_t value) {
    uint32_t *const counts[] = {&config->batch, &config->gvt_interval, &config->groups};
    bool *const switches[] = {&config->blocking_gvt, &config->fast_queue, &config->gathered_sends};
    if (key < RW_CONFIG_GVT)
        *counts[key] = value;
    else
        *switches[key - RW_CONFIG_GVT] = value;
}

static bool needs_training(const rw_config *config) {
    return rw_policy_needs(&config->policy) & RW_NEEDS_TRAINING;
}

bool rw_same_but_forecaster(const rw_config *a, const rw_config *b) {
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        if (rw_config_get(a, key) != rw_config_get(b, key))
            return false;
    return rw_spec_equal(&a->policy, &b->policy) &&
           (!needs_training(a) || rw_replies_equal(&a->replies, &b->replies));
}

bool rw_config_lacks_training(const rw_config *config) {
    return needs_training(config) && !config->replies.is_trained;
}

bool rw_config_check_training(const rw_config *config, rw_error *error) {
    return !rw_config_lacks_training(config) ||
           rw_fail_usage(error,
                         "the policy %s needs the configuration that 'rewarp-replay "
                         "tune-forecasters TRACE -o CONFIG.json' writes",
                         config->policy.kind->name);
}

bool rw_config_equal(const rw_config *a, const rw_config *b) {
    return rw_same_but_forecaster(a, b) &&
           (!rw_policy_forecasts(&a->policy) || rw_spec_equal(&a->forecaster, &b->forecaster));
}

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

bool rw_config_from_json(rw_config *config, const json_t *object, rw_error *error) {
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        double value = rw_config_get(config, key);
        if (!rw_settings_get(object, &rw_config_params[key], &value, error))
            return false;
        rw_config_set(config, key, (uint32_t)value);
    }
    const json_t *requests = json_object_get(object, "requests");
    return (!requests || rw_replies_from_json(&config->replies, requests, error)) &&
           get_spec(object, &rw_policies, &config->policy, error) &&
           get_spec(object, &rw_forecasters, &config->forecaster, error);
}

void rw_config_to_json(const rw_config *config, json_t *object) {
    char text[RW_SPEC_TEXT];
    json_object_set_new(object, "policy", json_string(rw_spec_format(&config->policy, text)));
    if (rw_policy_forecasts(&config->policy))
        json_object_set_new(object, "forecaster",
                            json_string(rw_spec_format(&config->forecaster, text)));
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        rw_settings_put(object, &rw_config_params[key], rw_config_get(config, key));
    if (needs_training(config) && config->replies.is_trained)
        json_object_set_new(object, "requests", rw_replies_to_json(&config->replies));
}
