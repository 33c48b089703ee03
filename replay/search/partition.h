/* A search among mappings alone, with more cuts than a recommendation has time for, and with cuts
 * into groups. The choice never replays slower than blocks. */
#ifndef RW_REPLAY_SEARCH_PARTITION_H
#define RW_REPLAY_SEARCH_PARTITION_H

#include "replay/search/mappings.h"

enum { RW_USUAL_CUTS = 24, RW_MAX_CUTS = 1000, RW_MAPPING_FINALISTS = 3 };

typedef struct {
    rw_mappings mappings;
    rw_race race;
    /* On the whole graph: blocks, and then the others, the best first. */
    rw_estimate finalists[1 + RW_MAPPING_FINALISTS];
    size_t count;
    const rw_estimate *chosen;
    double held_out_speedup; /* on events that played no part in a cut; NaN where there are none */
} rw_partition;

/* Maps to as many ranks as the study's mapping, which is a candidate too, for a run with this
 * configuration. With 0 `cuts`, it makes the usual number, or fewer of a large model. Fails where
 * there are more ranks than LPs. Free the partition in either case, and do not move it. */
bool rw_partition_find(rw_partition *partition, const rw_study *study, const rw_config *config,
                       const rw_goal *goal, uint32_t cuts, rw_error *error);
void rw_partition_free(rw_partition *partition);

#endif
