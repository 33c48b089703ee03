/* Pauses of a recorded run that would pass for a cost of every rollback. */
#ifndef RW_REPLAY_CALIBRATE_PAUSES_H
#define RW_REPLAY_CALIBRATE_PAUSES_H

#include "replay/calibrate/totals.h"

/* Takes a few rollbacks that lasted far longer than the others out of `sum`, and says so in the
 * trace's notes. */
bool rw_remove_pauses(rw_totals *sum, rw_trace *trace, rw_error *error);

#endif
