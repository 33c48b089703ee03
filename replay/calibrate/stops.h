/* Pauses that fell between a recording's executions and rollbacks. Only the totals hold them, but
 * GVT stood still meanwhile, which tells their length. */
#ifndef RW_REPLAY_CALIBRATE_STOPS_H
#define RW_REPLAY_CALIBRATE_STOPS_H

#include "replay/calibrate/totals.h"

/* Gives the time for which the run stood still. Where one rank spent about that much more on an
 * activity than another would have, it is taken out of `sum`. */
bool rw_remove_stops(rw_totals *sum, rw_trace *trace, double *stopped_ns, rw_error *error);

#endif
