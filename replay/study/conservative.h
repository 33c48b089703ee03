/* Conservative synchronisation as a setting: all ranks run the events within the lookahead of GVT,
 * and then agree on the next GVT. */
#ifndef RW_REPLAY_STUDY_CONSERVATIVE_H
#define RW_REPLAY_STUDY_CONSERVATIVE_H

#include "replay/study/study.h"

/* The least delay that the simulator's conservative mode must allow for under this mapping, rounded
 * down to two digits. Infinite where there is no such delay. */
rw_vtime rw_conservative_lookahead(const rw_study *study, const rw_mapping *mapping);

/* Turns an optimistic setting into a conservative one. False where the lookahead is too small for
 * that to make sense: the ranks would have less than an event each between two rounds, and the
 * rounds alone would take longer than `seconds`. */
bool rw_make_conservative(rw_estimate *setting, const rw_study *study, double seconds);

#endif
