/* The steps of fitting a platform to one run of ROSS. */
#ifndef RW_REPLAY_CALIBRATE_ROSS_H
#define RW_REPLAY_CALIBRATE_ROSS_H

#include "replay/calibrate/calibrate.h"
#include "replay/calibrate/totals.h"

/* ross_model.c. Refuses a run of another model than the trace's, and sets the model's LPs and the
 * run's `analysis_share`. No error of these steps names the run's file. */
bool rw_ross_match_model(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats, rw_error *error);

/* Makes the fit's mapping: `how` if that is not NULL, or else the one that the run names or that
 * gives its remote events. */
bool rw_ross_find_mapping(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats, const char *how,
                          rw_error *error);

/* ross.c. The costs as ROSS's timers give them, for a platform that has the run and its settings.
 */
void rw_ross_take_costs(rw_platform *platform, const double *stat);

/* Scales the preset's cache figures from PHOLD's events to events of this size, which may be NaN.
 */
void rw_ross_take_event_size(rw_platform *platform, double bytes);

/* Adjusts the platform until its replay is like the run, and marks the figures of the run that were
 * used for that as `fitted`. */
bool rw_ross_fit_by_replay(rw_fit *fit, const double *stat, rw_error *error);

/* ross_scheduler.c. The last step of fitting a recording, whose costs it makes those of ROSS's own
 * scheduler. */
void rw_ross_take_scheduler(rw_platform *platform, const rw_trace *trace, const rw_totals *sum);

#endif
