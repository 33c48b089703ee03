/* libFuzzer target: any bytes as the mapping file of four LPs, and as a configuration's mapping. */
#include "replay/graph/mapping.h"
#include "formats/memory_trace.h"
#include "replay/platform/config_file.h"
#include "replay/throttle/throttle.h"
#include "tests/fuzz/input.h"

static void check_and_free(rw_mapping *mapping) {
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        require(mapping->lp_rank[lp] < mapping->ranks);
        require(!mapping->lp_group || mapping->lp_group[lp] < mapping->groups);
    }
    rw_mapping_free(mapping);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const input_file file = input_as_file(data, size);
    rw_error error;
    rw_mapping mapping;
    rw_trace *trace = rw_trace_new("fuzz", &(rw_trace_info){.lps = 4}, &error);
    if (rw_mapping_make(&mapping, trace, 0, file.path, &error))
        check_and_free(&mapping);
    json_t *list = json_loadb((const char *)data, size, 0, NULL);
    json_t *root = json_pack("{so?}", "mapping", list);
    rw_config_file config = {.config.policy = rw_spec_named(&rw_policies, "none")};
    if (rw_config_file_from_json(&config, root, &error))
        check_and_free(&config.mapping);
    json_decref(root);
    rw_trace_close(trace);
    close(file.descriptor);
    return 0;
}
