/* Fits a platform to all the real runs that a user gives: recordings, or ROSS's statistics. */
#ifndef RW_REPLAY_CALIBRATE_RUNS_H
#define RW_REPLAY_CALIBRATE_RUNS_H

#include "replay/calibrate/calibrate.h"
#include "replay/study/study.h"

typedef struct {
    const char *const *traces, *const *stats; /* paths; with `stats` there is one trace */
    size_t trace_count, stats_count;
    const uint64_t *chosen; /* numbers of ROSS's runs, from 1 through all files; none: all */
    size_t chosen_count;
    const char *ross_flags; /* for what the statistics lack; may be NULL */
    rw_fit_request fit;
} rw_calibration_request;

/* Too large for the stack. */
typedef struct {
    rw_platform platform;
    rw_fit fits[RW_MAX_REAL_RUNS];
    rw_graph graphs[RW_MAX_REAL_RUNS];
    size_t count;
    rw_estimate replayed; /* the first run, on the platform */
} rw_calibration;

/* Returns NULL on failure. The request's paths must outlive the result. Freeing NULL does nothing.
 */
rw_calibration *rw_calibrate(const rw_calibration_request *request, rw_notes *notes,
                             rw_error *error);
void rw_calibration_free(rw_calibration *calibration);

#endif
