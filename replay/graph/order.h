/* Puts a trace's events into the order of graph.h. */
#ifndef RW_REPLAY_GRAPH_ORDER_H
#define RW_REPLAY_GRAPH_ORDER_H

#include "replay/graph/graph.h"

/* Both return where each event has moved to, as a paged array, or NULL on failure. */

/* Sorts `vtime` alone, and leaves equal times as they came. */
uint32_t *rw_sort_by_vtime(rw_graph *graph, rw_error *error);

/* Orders the simultaneous events of a graph that has only `vtime`, sorted, and `parent`. A link to
 * a parent that is later than its child, or that closes a cycle, is cut and counted. */
uint32_t *rw_order_ties(rw_graph *graph, const uint64_t *identifier, uint64_t *cut,
                        rw_error *error);

#endif
