/* The one way in which a search samples a trace. The graph is divided into blocks of equal length,
 * and a sample joins a window from the middle of every other block, so that it has every phase of
 * the run. The two samples of one division share no event: a choice made on the first can be judged
 * on the second. */
#ifndef RW_REPLAY_SEARCH_SAMPLE_H
#define RW_REPLAY_SEARCH_SAMPLE_H

#include "replay/graph/graph.h"

typedef struct {
    uint32_t windows; /* in each sample; 0 where the graph is too short to divide */
    uint32_t events;  /* the fewest that stand for the run */
} rw_sampling;

/* For replays on up to so many ranks. Its size does not grow with the graph. */
rw_sampling rw_sampling_for(const rw_graph *graph, uint32_t ranks);

/* Up to so many events, from the even or the odd blocks. The sample stays empty where the sampling
 * has no windows. */
bool rw_sample_take(rw_graph *sample, const rw_graph *graph, rw_sampling sampling, bool odd,
                    uint32_t events, rw_error *error);

#endif
