/* A race of settings. All are replayed on short stretches spread over the graph, those still in the
 * running on longer ones, and only the baseline and the last few on the whole graph. */
#ifndef RW_REPLAY_WHATIF_RACE_H
#define RW_REPLAY_WHATIF_RACE_H

#include "replay/whatif/study.h"

/* Fills in the estimates as rw_study_run does, but those that dropped out are scaled up from their
 * stretches, and have `stretch_events`. A graph that is too short for stretches is replayed whole.
 */
bool rw_study_race(const rw_study *study, rw_estimate *estimates, size_t count, rw_error *error);

#endif
