/* libFuzzer target: any bytes as a platform, a configuration, and ROSS's statistics. A platform or
 * configuration that is accepted must be accepted again as it is written. */
#include "formats/ross_stats/stats.h"
#include "formats/text/json.h"
#include "replay/platform/config_file.h"
#include "replay/study/study.h"
#include "tests/fuzz/input.h"

static void check_platform(json_t *root) {
    rw_platform platform, again;
    rw_error error;
    if (!rw_platform_from_json(&platform, root, "fuzz", &error)) {
        rw_platform_free(&platform);
        return;
    }
    json_t *written = rw_platform_to_json(&platform);
    require(rw_platform_from_json(&again, written, "fuzz", &error));
    for (int i = 0; i < RW_FIGURE_COUNT; i++)
        require(rw_platform_get(&platform, i) == rw_platform_get(&again, i));
    if (platform.has_real_run)
        require(rw_setting_of_run(&platform.real_run, &platform).config.batch > 0);
    rw_platform_free(&platform);
    rw_platform_free(&again);
    json_decref(written);
}

static void check_config(json_t *root) {
    const rw_platform preset = rw_preset(0);
    rw_config_file file = {.config = rw_baseline(&preset).config}, again = file;
    rw_error error;
    if (!rw_config_file_from_json(&file, root, &error))
        return;
    json_t *written = rw_config_file_to_json(&file);
    require(rw_config_file_from_json(&again, written, &error));
    require(rw_config_equal(&file.config, &again.config));
    rw_mapping_free(&file.mapping);
    rw_mapping_free(&again.mapping);
    json_decref(written);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const input_file file = input_as_file(data, size);
    rw_error error;
    json_t *root = rw_json_read(file.path, NULL, &error);
    if (root) {
        check_platform(root);
        check_config(root);
    }
    json_decref(root);
    rw_ross_runs runs = {0};
    if (rw_ross_runs_read(&runs, file.path, NULL, &error))
        require(runs.count > 0 && runs.items[0].value[RW_ROSS_RANKS] >= 1);
    rw_ross_runs_free(&runs);
    close(file.descriptor);
    return 0;
}
