/* Estimates for a whole graph from replays of stretches of it. */
#ifndef RW_REPLAY_WHATIF_STRETCHES_H
#define RW_REPLAY_WHATIF_STRETCHES_H

#include "replay/whatif/study.h"

/* `runs` and `baseline_runs` are of the same stretches, and `baseline` of the study's whole graph.
 * The estimate's ranges are those of the single stretches. */
void rw_scale_up(rw_estimate *estimate, const rw_replay_result *runs,
                 const rw_replay_result *baseline_runs, uint32_t stretches,
                 const rw_estimate *baseline, const rw_study *study);

#endif
