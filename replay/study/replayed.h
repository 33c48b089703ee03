/* A replay as an ordinary trace. Its run has the key `replayed`, and holds the platform, so that
 * nobody takes it for a measurement. Of a setting's replications it is the one of median length. */
#ifndef RW_REPLAY_STUDY_REPLAYED_H
#define RW_REPLAY_STUDY_REPLAYED_H

#include "replay/study/study.h"

/* `source` describes the trace whose graph the study has. */
typedef struct {
    const rw_study *study;
    const rw_estimate *setting;
    const rw_trace_info *source;
} rw_replay_request;

/* In memory; `name` stands for the path in messages. */
rw_trace *rw_replayed_trace(const rw_replay_request *request, const char *name, rw_error *error);

/* In the format that the extension names. What that format cannot hold goes to `notes`. */
bool rw_replayed_write(const rw_replay_request *request, const char *path, bool replace,
                       rw_notes *notes, rw_error *error);

/* The platform on which a replayed trace was made, with the setting of that replay. */
bool rw_replayed_platform(rw_platform *platform, const rw_trace *trace, rw_error *error);

#endif
