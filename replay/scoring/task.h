/* The unit of scoring that one thread does: one forecaster on a run of streams. */
#ifndef RW_REPLAY_SCORING_TASK_H
#define RW_REPLAY_SCORING_TASK_H

#include "common/progress.h"
#include "replay/scoring/tally.h"

typedef struct {
    size_t first, end; /* streams */
    size_t batch_count;
    rw_ranked_forecaster *entry;
    /* The results, which start as zeros. */
    rw_tally total, first_half;
    rw_batches batches;
    uint64_t steps;
    rw_wall spent;
} rw_scoring_task;

/* The stream's first step that is scored; it may lie past the last. */
size_t rw_first_scored(const rw_score_options *options, const rw_stream *stream);

bool rw_scoring_task_run(rw_scoring_task *task, const rw_streams *streams,
                         const rw_score_options *options, rw_progress *progress, rw_error *error);

#endif
