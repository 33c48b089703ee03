/* Fits a platform to one real run: a recording that holds its costs, or ROSS's statistics. */
#ifndef RW_REPLAY_CALIBRATE_CALIBRATE_H
#define RW_REPLAY_CALIBRATE_CALIBRATE_H

#include "formats/ross_stats/stats.h"
#include "replay/graph/graph.h"
#include "replay/graph/mapping.h"
#include "replay/platform/simulator.h"

/* The counts and settings of the run that a trace recorded; NaN for those that it lacks. */
bool rw_real_run_of(rw_real_run *run, rw_trace *trace, rw_error *error);

/* Whether the trace holds the durations of its executions. */
bool rw_can_calibrate(const rw_trace *trace);

/* `graph` is the trace's. What the run did not exercise is taken from its simulator's preset, with
 * a note in the trace's. */
bool rw_calibrate_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                            rw_error *error);

/* The part of that which is for a recording by librewarp-ross. */
bool rw_fit_ross_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                           rw_error *error);

/* A simulator's usual figures, for the model that has this graph. All are marked
 * as assumed, since none was measured on the user's machine. */
void rw_fit_start(rw_platform *platform, const rw_simulator_type *type, const rw_graph *graph);

/* A platform that was fitted to one run, with what a replay of that run needs. */
typedef struct {
    rw_platform platform;
    const rw_graph *graph; /* borrowed */
    rw_mapping mapping;
    const char *path; /* this and the number say to people which run it is */
    size_t number;
} rw_fit;

/* What a user says of a run; each may be NULL. */
typedef struct {
    const char *mapping, *grouping;
} rw_fit_request;

/* Fits to an optimistic or a sequential run of ROSS, or refuses it with the cause. `fit` comes with
 * the trace's graph. Notes go to the trace's. */
bool rw_calibrate_ross(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats,
                       const rw_fit_request *request, rw_error *error);

#endif
