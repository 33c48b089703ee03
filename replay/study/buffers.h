/* How many events a rank must have room for, where the simulator allocates them in advance. */
#ifndef RW_REPLAY_STUDY_BUFFERS_H
#define RW_REPLAY_STUDY_BUFFERS_H

#include "replay/study/study.h"

typedef struct {
    uint64_t pending; /* the most on one rank, when events run in the order of their timestamps */
    uint64_t needed;  /* by the fullest rank, with room for the events that it has run ahead */
    uint64_t extra;   /* beyond those that the model allocates; all, where that is not known */
} rw_buffers;

/* `replayed` is an estimate of this study. */
bool rw_buffers_count(rw_buffers *buffers, const rw_study *study, const rw_estimate *replayed,
                      rw_error *error);

#endif
