/* The mappings of a search: for each number of ranks the run's own, the plain rules, and cuts by
 * METIS. A mapping stays where it is until the list is freed. */
#ifndef RW_REPLAY_SEARCH_MAPPINGS_H
#define RW_REPLAY_SEARCH_MAPPINGS_H

#include "replay/search/cut.h"
#include "replay/search/race.h"

typedef enum { RW_OWN_MAPPING, RW_RULED_MAPPING, RW_CUT_MAPPING } rw_mapping_origin;

typedef struct rw_listed_mapping {
    rw_mapping mapping;
    rw_mapping_origin origin;
    rw_recipe recipe; /* of a cut into ranks */
    bool cuts_groups;
    struct rw_listed_mapping *next;
} rw_listed_mapping;

typedef struct {
    rw_listed_mapping *first;
    rw_traffic traffic; /* of events that the race does not hold out; made for the first cut */
    size_t count;
} rw_mappings;

/* The entry of a mapping that is in the list. */
static inline const rw_listed_mapping *rw_listing_of(const rw_mapping *mapping) {
    return (const rw_listed_mapping *)(const void *)mapping;
}

/* The run's own mapping on so many ranks, as by rw_mapping_rescale. */
const rw_mapping *rw_mappings_own(rw_mappings *list, const rw_mapping *run, uint32_t ranks,
                                  rw_error *error);

/* These add what the list lacks for as many ranks as `own` has. With 0 `cuts`, there are up to
 * `usual`, and fewer of a large model. */
bool rw_mappings_add_rules(rw_mappings *list, const rw_mapping *own, rw_error *error);
bool rw_mappings_add_cuts(rw_mappings *list, const rw_race *race, const rw_mapping *own,
                          uint32_t cuts, uint32_t usual, rw_error *error);

/* Adds copies of a listed mapping whose ranks are cut into so many groups. */
bool rw_mappings_add_groups(rw_mappings *list, const rw_mapping *like, uint32_t groups,
                            rw_error *error);

void rw_mappings_free(rw_mappings *list);

#endif
