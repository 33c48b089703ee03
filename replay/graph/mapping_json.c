#include "replay/graph/mapping_json.h"

#include <math.h>

json_t *rw_mapping_to_json(const rw_mapping *mapping) {
    json_t *list = json_array();
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        json_array_append_new(list, json_integer(mapping->lp_rank[lp]));
    return list;
}

bool rw_mapping_from_json(rw_mapping *mapping, const json_t *list, rw_error *error) {
    const size_t lps = json_array_size(list);
    bool valid = lps > 0 && lps <= RW_MAX_LPS;
    if (!rw_mapping_by_rule(mapping, valid ? (uint32_t)lps : 0, 1, RW_BLOCKS, error))
        return false;
    mapping->name = "file";
    for (size_t lp = 0; valid && lp < lps; lp++) {
        const json_t *item = json_array_get(list, lp);
        const double rank = json_number_value(item);
        valid = json_is_number(item) && rank >= 0 && rank < RW_MAX_RANKS && rank == floor(rank);
        mapping->lp_rank[lp] = valid ? (uint32_t)rank : 0;
        mapping->ranks =
            mapping->lp_rank[lp] < mapping->ranks ? mapping->ranks : mapping->lp_rank[lp] + 1;
    }
    if (!valid)
        rw_mapping_free(mapping);
    return valid || rw_fail(error, "'mapping' must list each LP's rank, like [0, 1, 1, 0]");
}
