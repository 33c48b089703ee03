/* libFuzzer target: any bytes as the mapping file of four LPs, and as a configuration's mapping. */
#include "replay/graph/mapping.h"
#include "formats/memory_trace.h"
#include "replay/graph/mapping_json.h"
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
    if (list && rw_mapping_from_json(&mapping, list, &error))
        check_and_free(&mapping);
    json_decref(list);
    rw_trace_close(trace);
    close(file.descriptor);
    return 0;
}
