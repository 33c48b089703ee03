/* A recording's fitted platform, kept beside its graph so that a later command need not read the
 * recording again. */
#ifndef RW_REPLAY_CALIBRATE_KEPT_FIT_H
#define RW_REPLAY_CALIBRATE_KEPT_FIT_H

#include "replay/calibrate/calibrate.h"

/* For rw_keep_request. NULL where the trace cannot be fitted; a command that needs the fit says
 * why. */
json_t *rw_fit_to_keep(rw_trace *trace, const rw_graph *graph);

/* rw_calibrate_recording, or its result and notes from the kept graph where that has them. */
bool rw_platform_of_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                              rw_error *error);

#endif
