/* Which change to the model would save most: the costliest types and sites are each made cheaper,
 * and the channels with the least lookahead are each given more. */
#ifndef RW_REPLAY_SEARCH_PROFILE_H
#define RW_REPLAY_SEARCH_PROFILE_H

#include "replay/study/edits.h"

enum { RW_TARGETS_OF_A_KIND = 6, RW_MOST_PROFILED = 4 * RW_TARGETS_OF_A_KIND };

typedef struct {
    rw_edit edit;
    rw_estimate estimate; /* against the model as it is */
    double kept;          /* the share of the events that still come before the run's end */
} rw_profiled;

typedef struct {
    rw_profiled changes[RW_MOST_PROFILED]; /* the greatest gain first */
    size_t count;
    rw_estimate baseline;
    uint32_t events; /* that were replayed: all, or a sample of a long run */
} rw_model_profile;

typedef struct {
    double factor;    /* on costs */
    double delay;     /* NaN: the mean of the model's delays between LPs */
    rw_wall deadline; /* 0: none */
    uint32_t most_events;
} rw_profile_request;

#define RW_USUAL_PROFILE                                                                           \
    { .factor = 0.5, .delay = NAN, .most_events = 2000000 }

/* The study's graph has sites where the trace has. */
bool rw_model_profile_make(rw_model_profile *profile, const rw_study *study,
                           const rw_estimate *setting, const rw_model_names *names,
                           const rw_profile_request *request, rw_error *error);

/* One change, beside a `baseline` that was replayed in this study. */
bool rw_profile_change(rw_profiled *change, const rw_study *study, const rw_estimate *baseline,
                       const rw_model_names *names, rw_error *error);

#endif
