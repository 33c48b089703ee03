/* One platform from several real runs, and its error on each run when that one is left out. */
#ifndef RW_REPLAY_CALIBRATE_SEVERAL_H
#define RW_REPLAY_CALIBRATE_SEVERAL_H

#include "replay/calibrate/calibrate.h"
#include "replay/study/study.h"

/* Each cost is the median of the fits that have it; the settings are the first fit's. Every run is
 * replayed, to fill in by how much the platform misses it. There are 1 to RW_MAX_REAL_RUNS fits,
 * whose graphs have the same LPs. */
bool rw_fits_merge(rw_platform *platform, rw_estimate *first_replayed, const rw_fit *fits,
                   size_t count, rw_error *error);

#endif
