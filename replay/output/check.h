/* Real runs beside their replays, for people. */
#ifndef RW_REPLAY_OUTPUT_CHECK_H
#define RW_REPLAY_OUTPUT_CHECK_H

#include "replay/calibrate/calibrate.h"
#include "replay/study/check.h"

/* What the replay missed, or NULL where the check passed. */
enum { RW_CAUTION_TEXT = 1024 };
const char *rw_check_caution(const rw_check *check, char buffer[RW_CAUTION_TEXT]);

/* The table `recorded`, which may be a `detail`, and the `caution` where there is one. */
void rw_show_check(rw_output *output, bool detail, const rw_real_run *real,
                   const rw_estimate *replayed);

/* The table `left_out`, for a platform that was fitted to several runs. */
void rw_show_fits(rw_output *output, const rw_platform *platform, const rw_fit *fits);

#endif
