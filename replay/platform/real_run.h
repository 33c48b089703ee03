/* The real runs that a platform was fitted to, and the model that they ran. */
#ifndef RW_REPLAY_PLATFORM_REAL_RUN_H
#define RW_REPLAY_PLATFORM_REAL_RUN_H

#include "common/spec.h"

#include <jansson.h>

enum { RW_MAX_REAL_RUNS = 32 };

/* The figures of a run that its replay is checked against. */
typedef enum {
    RW_RUN_ROLLED_BACK,
    RW_RUN_ROLLBACKS,
    RW_RUN_ANTIMESSAGES,
    RW_RUN_GVT_ROUNDS,
    RW_RUN_REMOTE_EVENTS,
    RW_RUN_SECONDS,
    RW_RUN_METRICS
} rw_run_metric;

extern const char *const rw_run_metric_names[RW_RUN_METRICS];

/* NaN where a number is not known. */
typedef struct {
    double committed, rolled_back, rollbacks, antimessages, gvt_rounds, remote_events, seconds;
    double recording_seconds; /* the part of `seconds` that a rerun lacks: recording, and pauses */
    double ranks, groups, batch, gvt_interval, gvt_timer_ns, lazy;
    char policy[RW_SPEC_TEXT], forecaster[RW_SPEC_TEXT];
    bool fitted[RW_RUN_METRICS]; /* the platform was made to agree with it, so it proves nothing */
    /* The factor by which the run's replay missed its worst count that was not fitted. */
    double count_miss;
    /* Predicted over real, by a platform that was fitted to the other runs alone. */
    double left_out_seconds, left_out_rolled_back;
    /* The share of the replayed trace's events that ROSS's analysis LPs have; it is not stored. */
    double analysis_share;
} rw_real_run;

typedef struct {
    double lps;                   /* idle ones included; 0: the trace's */
    double trace_lps, mean_delay; /* by which another trace of it is known; 0: not known */
    char mapping[1024];           /* as for rw_mapping_make; empty: not known */
    /* Where that is "file": each LP's name, with its rank and perhaps its group in a list. */
    json_t *places;
} rw_fitted_model;

/* A run of which nothing is known. */
rw_real_run rw_real_run_blank(void);

/* The run's time without that of recording it. */
double rw_real_run_seconds(const rw_real_run *run);

/* Each takes NULL for a missing object. The caller owns the references that are returned. */
bool rw_real_run_from_json(rw_real_run *run, const json_t *object, rw_error *error);
bool rw_fitted_model_from_json(rw_fitted_model *model, const json_t *object, rw_error *error);
json_t *rw_real_run_to_json(const rw_real_run *run);
json_t *rw_fitted_model_to_json(const rw_fitted_model *model);

#endif
