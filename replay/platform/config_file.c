#include "replay/platform/config_file.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/output.h"
#include "formats/settings.h"
#include "formats/text/json.h"

#include <math.h>

/* A list of whole numbers below `limit`, with a number for each LP. `count` becomes one more than
 * the greatest. */
static bool read_list(const json_t *list, uint32_t lps, uint32_t limit, uint32_t **items,
                      uint32_t *count, rw_error *error) {
    if (lps == 0 || json_array_size(list) != lps ||
        !(*items = rw_alloc(lps, sizeof **items, error)))
        return false;
    for (uint32_t lp = 0; lp < lps; lp++) {
        const json_t *item = json_array_get(list, lp);
        const double value = json_number_value(item);
        if (!json_is_number(item) || value < 0 || value >= limit || value != floor(value))
            return false;
        (*items)[lp] = (uint32_t)value;
        *count = (*items)[lp] < *count ? *count : (*items)[lp] + 1;
    }
    return true;
}

static bool read_mapping(rw_config_file *file, const json_t *root, rw_error *error) {
    const json_t *ranks = json_object_get(root, "mapping");
    const json_t *groups = json_object_get(root, "lp_groups");
    rw_mapping *mapping = &file->mapping;
    if (!ranks && !groups)
        return true;
    mapping->lps = json_array_size(ranks) <= RW_MAX_LPS ? (uint32_t)json_array_size(ranks) : 0;
    mapping->name = "file";
    if (!read_list(ranks, mapping->lps, RW_MAX_RANKS, &mapping->lp_rank, &mapping->ranks, error))
        return rw_fail(error, "'mapping' must list each LP's rank, like [0, 1, 1, 0]");
    if (groups &&
        !read_list(groups, mapping->lps, RW_MAX_LPS, &mapping->lp_group, &mapping->groups, error))
        return rw_fail(error, "'lp_groups' must list a group for each LP of 'mapping'");
    if (groups && file->config.groups > mapping->groups)
        mapping->groups = file->config.groups;
    if (file->made_for.ranks > mapping->ranks)
        mapping->ranks = file->made_for.ranks;
    return true;
}

static const rw_param lps_param = {"lps", RW_PARAM_INTEGER, .max = UINT32_MAX},
                      ranks_param = {"ranks", RW_PARAM_INTEGER, .max = RW_MAX_RANKS},
                      timer_param = {"gvt_timer", RW_PARAM_CHOICE, .choices = "no|yes"};

static bool read_made_for(rw_made_for *run, json_t *object, rw_error *error) {
    double lps = 0, ranks = 0, timer = 0;
    const bool ok =
        !object ||
        (rw_settings_check(object, "made_for", 1, "simulator, model, lps, ranks, gvt_timer",
                           error) &&
         rw_settings_text(object, "simulator", run->simulator, sizeof run->simulator, error) &&
         rw_settings_text(object, "model", run->model, sizeof run->model, error) &&
         rw_settings_get(object, &lps_param, &lps, error) &&
         rw_settings_get(object, &ranks_param, &ranks, error) &&
         rw_settings_get(object, &timer_param, &timer, error));
    run->lps = (uint32_t)lps;
    run->ranks = (uint32_t)ranks;
    run->gvt_timer = timer > 0;
    return ok;
}

bool rw_config_file_from_json(rw_config_file *file, json_t *root, rw_error *error) {
    char keys[256] = "policy, forecaster, requests";
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        rw_append(keys, sizeof keys, ", %s", rw_config_params[key].name);
    rw_append(keys, sizeof keys, ", mapping, lp_groups, made_for, estimate");
    *file = (rw_config_file){.config = file->config};
    const bool ok = rw_settings_check(root, RW_CONFIG_FORMAT, RW_CONFIG_VERSION, keys, error) &&
                    rw_config_from_json(&file->config, root, error) &&
                    read_made_for(&file->made_for, json_object_get(root, "made_for"), error) &&
                    read_mapping(file, root, error);
    if (!ok)
        rw_mapping_free(&file->mapping);
    return ok;
}

bool rw_config_file_read(rw_config_file *file, const char *path, rw_error *error) {
    json_t *root = rw_json_read(path, NULL, error);
    if (!root)
        return false;
    const bool ok = rw_config_file_from_json(file, root, error);
    if (!ok)
        rw_error_prefix(error, "%s", path);
    json_decref(root);
    return ok;
}

static json_t *list_of(const uint32_t *items, uint32_t count) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < count; i++)
        json_array_append_new(list, json_integer(items[i]));
    return list;
}

json_t *rw_config_file_to_json(const rw_config_file *file) {
    const rw_made_for *run = &file->made_for;
    const rw_mapping *mapping = &file->mapping;
    json_t *root = rw_settings_new(RW_CONFIG_FORMAT, RW_CONFIG_VERSION);
    rw_config_to_json(&file->config, root);
    json_object_set_new(root, "made_for",
                        json_pack("{sososIsIsb}", "simulator", rw_json_text(run->simulator),
                                  "model", rw_json_text(run->model), "lps", (json_int_t)run->lps,
                                  "ranks", (json_int_t)run->ranks, "gvt_timer", run->gvt_timer));
    if (mapping->lps)
        json_object_set_new(root, "mapping", list_of(mapping->lp_rank, mapping->lps));
    if (mapping->lps && mapping->lp_group && mapping->groups == file->config.groups)
        json_object_set_new(root, "lp_groups", list_of(mapping->lp_group, mapping->lps));
    return root;
}
