/* Finds parents by their identifiers where an index of all identifiers would not fit in memory. */
#ifndef RW_REPLAY_GRAPH_JOIN_H
#define RW_REPLAY_GRAPH_JOIN_H

#include "replay/graph/graph.h"

typedef struct {
    uint64_t orphans;  /* events that name a parent that no event is */
    uint64_t repeated; /* events with the identifier of an earlier one, which is then the parent */
} rw_link_flaws;

/* Fills `graph->parent` from each event's own identifier and its parent's. It frees the second
 * array, which is a paged one, as early as it can. The process must be paging. */
bool rw_join_parents(rw_graph *graph, const uint64_t *identifier, uint64_t *parent_identifier,
                     rw_link_flaws *flaws, rw_error *error);

#endif
