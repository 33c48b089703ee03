/* The graph of LPs that a partitioner cuts: the work of each LP, and what passes between each pair
 * of LPs in either direction. */
#ifndef RW_REPLAY_SEARCH_TRAFFIC_H
#define RW_REPLAY_SEARCH_TRAFFIC_H

#include "replay/engine/engine.h"

/* The events are divided, in their order, into so many phases of equal size. */
enum { RW_PHASES = 4 };

typedef struct {
    uint32_t lp; /* at the other end */
    float messages;
    /* A message adds 1 where it has no delay, 1/2 at the lower quartile of the delays between
     * LPs, and ever less beyond. Messages with little lookahead are the ones that straggle. */
    float urgency;
} rw_traffic_edge;

typedef struct {
    uint32_t lps;
    double *work_ns;           /* [lps * RW_PHASES] */
    size_t *first;             /* [lps + 1]: where each LP's channels start */
    rw_traffic_edge *channels; /* each is listed at both its ends */
    uint32_t *island;          /* [lps]: the least LP that each is joined to by any path */
} rw_traffic;

/* Of the first `events` events. Freeing a zeroed value does nothing. */
bool rw_traffic_build(rw_traffic *traffic, const rw_graph *graph, uint32_t events,
                      const rw_platform *platform, rw_error *error);
void rw_traffic_free(rw_traffic *traffic);

#endif
