/* Finds a mapping of LPs to ranks and groups. METIS proposes candidates, and replays choose among
 * them and the plain rules, so the choice never replays slower than blocks. */
#ifndef RW_REPLAY_PARTITION_PARTITION_H
#define RW_REPLAY_PARTITION_PARTITION_H

#include "replay/partition/cut.h"
#include "replay/whatif/study.h"

enum { RW_DEFAULT_CUTS = 24, RW_MAX_CUTS = 1000 };

typedef struct {
    rw_mapping mapping;
    bool cuts_ranks, cuts_groups;
    rw_recipe rank_recipe, group_recipe;
    rw_estimate estimate; /* its speed-up is against blocks */
} rw_candidate;

typedef struct {
    rw_candidate *candidates; /* blocks, then the other finalists in the order of the race */
    size_t count, tried;
    const rw_candidate *chosen;
} rw_partition;

/* Maps to as many ranks as the study's mapping, which is a candidate too, for a run with this
 * configuration. It makes up to `cuts` cuts; with 0, RW_DEFAULT_CUTS, or fewer of a large graph.
 * Fails where there are more ranks than LPs. Free the partition in either case. */
bool rw_partition_find(rw_partition *partition, const rw_study *study, const rw_config *config,
                       uint32_t cuts, rw_error *error);
void rw_partition_free(rw_partition *partition);

/* How much of a cut's gain holds on events that it has not seen: cuts the first half of the graph
 * as the candidate was cut, and gives its speed-up over a rival on the second half. NaN for a
 * candidate that is no cut. */
bool rw_partition_hold_out(const rw_study *study, const rw_candidate *candidate,
                           const rw_mapping *rival, double *speedup, rw_error *error);

/* How a candidate was made, in words. Returns `buffer`. */
enum { RW_CANDIDATE_TEXT = 160 };
const char *rw_candidate_describe(const rw_candidate *candidate, char buffer[RW_CANDIDATE_TEXT]);

#endif
