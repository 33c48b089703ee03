/* Finds the classes of requests in a committed graph. Messages are classed by the types of their
 * two LPs and by the power of two of their delay. A class is kept where most of its messages get a
 * reply, and neighbouring classes that behave alike are joined. No mapping plays a part. */
#ifndef RW_REPLAY_SEARCH_REQUESTS_H
#define RW_REPLAY_SEARCH_REQUESTS_H

#include "replay/graph/graph.h"
#include "replay/throttle/replies.h"

/* `lp_type` may be NULL. The classes with the most replies come first. */
bool rw_find_requests(rw_replies *replies, const rw_graph *graph, const uint32_t *lp_type,
                      rw_error *error);

#endif
