/* A quick look at what would pay beside throttles: other groups, batches and GVT intervals, another
 * mapping, and other numbers of ranks. It keeps a what-if from saying that nothing pays. */
#ifndef RW_REPLAY_TUNE_PROSPECTS_H
#define RW_REPLAY_TUNE_PROSPECTS_H

#include "replay/whatif/findings.h"

/* Replays a few such changes on part of the study's graph, and appends what they would save to the
 * advice. `baseline` is the study's estimate without a throttle. */
bool rw_advise_prospects(const rw_study *study, const rw_estimate *baseline,
                         char advice[RW_ADVICE_TEXT], rw_error *error);

#endif
