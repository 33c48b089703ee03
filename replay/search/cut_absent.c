/* Takes the place of cut.c in a build without METIS. */
#include "replay/search/cut.h"

static bool refuse(rw_error *error) {
    return rw_fail(error, "Rewarp was built without METIS, which partitions the LPs; build it with "
                          "METIS_PREFIX=DIR");
}

bool rw_can_cut(void) {
    return false;
}

bool rw_cut_ranks(rw_mapping *mapping, const rw_traffic *traffic, uint32_t ranks,
                  const rw_recipe *recipe, rw_error *error) {
    (void)traffic, (void)ranks, (void)recipe;
    *mapping = (rw_mapping){0};
    return refuse(error);
}

bool rw_cut_groups(rw_mapping *mapping, const rw_traffic *traffic, uint32_t groups,
                   const rw_recipe *recipe, rw_error *error) {
    (void)mapping, (void)traffic, (void)groups, (void)recipe;
    return refuse(error);
}
