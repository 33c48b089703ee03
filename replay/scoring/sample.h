/* A sample of streams that stands for all of them. */
#ifndef RW_REPLAY_SCORING_SAMPLE_H
#define RW_REPLAY_SCORING_SAMPLE_H

#include "replay/scoring/streams.h"

/* Cuts the streams into pieces of at most `longest` increments, and keeps evenly spaced ones with
 * about `wanted` increments in all; streams that hold no more are kept whole. The sample borrows
 * from the streams: free only its `items`. */
bool rw_sample_streams(rw_streams *sample, const rw_streams *streams, size_t wanted, size_t longest,
                       rw_error *error);

size_t rw_count_increments(const rw_streams *streams);

#endif
