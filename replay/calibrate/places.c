#include "replay/calibrate/places.h"

#include "common/memory.h"
#include "formats/trace.h"

static const char *name_of(const rw_trace *trace, uint32_t lp, char buffer[16]) {
    snprintf(buffer, 16, "%u", lp);
    return rw_trace_about(trace)->lp_names ? rw_trace_about(trace)->lp_names[lp] : buffer;
}

void rw_places_keep(rw_fitted_model *model, const char *how, const rw_mapping *mapping,
                    const rw_trace *trace) {
    char number[16];
    snprintf(model->mapping, sizeof model->mapping, "%s", rw_mapping_is_file(how) ? "file" : how);
    model->places = rw_mapping_is_file(how) ? json_object() : NULL;
    for (uint32_t lp = 0; model->places && lp < mapping->lps; lp++)
        json_object_set_new(model->places, name_of(trace, lp, number),
                            mapping->lp_group ? json_pack("[II]", (json_int_t)mapping->lp_rank[lp],
                                                          (json_int_t)mapping->lp_group[lp])
                                              : json_pack("[I]", (json_int_t)mapping->lp_rank[lp]));
}

static bool is_below(const json_t *number, uint32_t limit) {
    return json_is_integer(number) && json_integer_value(number) >= 0 &&
           json_integer_value(number) < limit;
}

static bool place_lp(rw_mapping *mapping, uint32_t lp, const json_t *place) {
    const json_t *rank = json_array_get(place, 0), *group = json_array_get(place, 1);
    mapping->lp_rank[lp] = (uint32_t)json_integer_value(rank);
    if (mapping->lp_group) {
        mapping->lp_group[lp] = (uint32_t)json_integer_value(group);
        mapping->groups =
            mapping->lp_group[lp] < mapping->groups ? mapping->groups : mapping->lp_group[lp] + 1;
    }
    return is_below(rank, mapping->ranks) && (!mapping->lp_group || is_below(group, RW_MAX_LPS));
}

bool rw_places_to_mapping(rw_mapping *mapping, const json_t *places, uint32_t ranks,
                          const rw_trace *trace, rw_error *error) {
    char number[16];
    if (!rw_mapping_by_rule(mapping, rw_trace_about(trace)->lps, ranks, RW_BLOCKS, error))
        return false;
    mapping->name = "file";
    bool ok = json_array_size(json_object_get(places, name_of(trace, 0, number))) < 2 ||
              (mapping->lp_group = rw_alloc(mapping->lps, sizeof *mapping->lp_group, error));
    for (uint32_t lp = 0; ok && lp < mapping->lps; lp++)
        ok = place_lp(mapping, lp, json_object_get(places, name_of(trace, lp, number))) ||
             rw_fail(error,
                     "the platform's mapping has no place for LP '%.80s'; give one with --mapping",
                     name_of(trace, lp, number));
    if (!ok)
        rw_mapping_free(mapping);
    return ok;
}
