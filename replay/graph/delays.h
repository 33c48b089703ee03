/* Which of a model's delays are constants. A message with such a delay is likely to be sent again
 * after a rollback; one whose delay was drawn at random or computed from the state is not. */
#ifndef RW_REPLAY_GRAPH_DELAYS_H
#define RW_REPLAY_GRAPH_DELAYS_H

#include "replay/graph/graph.h"

enum { RW_MOST_FIXED_DELAYS = 128 };

typedef struct {
    rw_vtime value[RW_MOST_FIXED_DELAYS];
    uint32_t count;
    rw_vtime tolerance; /* for the rounding of two timestamps' difference */
} rw_fixed_delays;

/* The delays that at least one in RW_MOST_FIXED_DELAYS of a sample of the events have. */
rw_fixed_delays rw_graph_fixed_delays(const rw_graph *graph);

/* A delay of 0 always is. */
bool rw_delay_is_fixed(const rw_fixed_delays *fixed, rw_vtime delay);

#endif
