#include "replay/scoring/task.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

/* The clock is read around each BLOCK of updates, with the bookkeeping left outside. */
enum { BLOCK = 2048 };

typedef struct {
    const rw_stream *stream;
    size_t at;
} cursor;

/* Processor time, which other work on the machine does not inflate. */
static rw_wall thread_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (rw_wall)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* The part of one stream that falls in a block. */
typedef struct {
    cursor from;
    size_t count;
    uint64_t fallbacks;
} piece;

typedef struct {
    rw_scoring_task *task;
    const rw_streams *streams;
    const rw_score_options *options;
    cursor next;
    rw_predictor predictor; /* of the stream at `next`, once it has begun */
    rw_tally tally;
    double stream_size;
    size_t piece_count, filled;
    piece pieces[BLOCK];
    rw_target_forecast predictions[BLOCK];
} worker;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool predict(worker *self, size_t count, rw_error *error) {
    const rw_ranked_forecaster *entry = self->task->entry;
    const cursor *next = &self->next;
    rw_target_forecast *predictions = self->predictions + self->filled;
    uint64_t fallbacks = 0;
    if (entry->imported) {
        const size_t start = self->options->imports->starts[next->stream - self->streams->items];
        for (size_t i = 0; i < count; i++)
            predictions[i] = (rw_target_forecast){entry->imported[start + next->at + i], NAN, NAN};
    } else {
        if (!next->at &&
            !rw_predictor_start(&self->predictor, &entry->forecaster, self->options->target, error))
            return false;
        rw_predict(&self->predictor, next->stream, next->at, count, predictions);
        fallbacks = rw_predictor_fallbacks(&self->predictor);
    }
    self->pieces[self->piece_count++] = (piece){*next, count, fallbacks};
    return true;
}

static bool forecast_piece(worker *self, rw_error *error) {
    cursor *next = &self->next;
    const size_t left = rw_target_steps(self->options->target, next->stream) - next->at;
    const size_t room = BLOCK - self->filled, count = smaller(left, room);
    if (count && !predict(self, count, error))
        return false;
    self->filled += count;
    next->at += count;
    if (left <= room) {
        rw_predictor_stop(&self->predictor);
        *next = (cursor){next->stream + 1, 0};
    }
    return true;
}

size_t rw_first_scored(const rw_score_options *options, const rw_stream *stream) {
    const size_t first = rw_target_first(options->target);
    return options->second_half && stream->count / 2 > first ? stream->count / 2 : first;
}

/* Marks those of the piece's steps that lie from `first` to before `end`, and returns their loss.
 */
static long double mark(const worker *self, rw_tally *tally, const piece *part,
                        const rw_target_forecast *predictions, size_t first, size_t end) {
    first = first > part->from.at ? first : part->from.at;
    end = smaller(end, part->from.at + part->count);
    return first < end
               ? rw_tally_mark(tally, self->options->target, part->from.stream, self->stream_size,
                               predictions + (first - part->from.at), first, end)
               : 0;
}

static void mark_in_batches(worker *self, const piece *part,
                            const rw_target_forecast *predictions) {
    const rw_stream *stream = part->from.stream;
    const size_t first = rw_first_scored(self->options, stream), end = part->from.at + part->count;
    if (first >= end)
        return;
    const rw_batching batching = rw_batching_of(
        (size_t)(stream - self->streams->items),
        rw_target_steps(self->options->target, stream) - first, self->task->batch_count);
    rw_batches *batches = &self->task->batches;
    for (size_t n = part->from.at > first ? part->from.at - first : 0, next; first + n < end;
         n = next) {
        const size_t batch = rw_batch_at(&batching, n, &next);
        batches->loss[batch] +=
            mark(self, &self->tally, part, predictions, first + n, first + next);
        batches->forecasts[batch] += smaller(next, end - first) - n;
    }
}

static void mark_piece(worker *self, const piece *part, const rw_target_forecast *predictions) {
    const rw_stream *stream = part->from.stream;
    const rw_target target = self->options->target;
    if (!part->from.at) {
        self->tally = (rw_tally){0};
        self->stream_size = rw_mean_size(stream);
    }
    if (self->options->second_half)
        mark(self, &self->task->first_half, part, predictions, rw_target_first(target),
             rw_target_steps(target, &(rw_stream){.count = stream->count / 2}));
    mark_in_batches(self, part, predictions);
    if (part->from.at + part->count < rw_target_steps(target, stream))
        return;
    self->tally.fallbacks = part->fallbacks;
    rw_tally_add(&self->task->total, &self->tally);
    rw_score *by_stream = self->task->entry->by_stream;
    if (by_stream)
        by_stream[stream - self->streams->items] = rw_tally_score(&self->tally, NAN);
}

bool rw_scoring_task_run(rw_scoring_task *job, const rw_streams *streams,
                         const rw_score_options *options, rw_progress *progress, rw_error *error) {
    worker *self = rw_alloc(1, sizeof *self, error);
    if (!self)
        return false;
    self->task = job;
    self->streams = streams;
    self->options = options;
    self->next.stream = &streams->items[job->first];
    const rw_stream *end = streams->items + job->end;
    bool ok = true;
    while (ok && self->next.stream < end) {
        self->piece_count = self->filled = 0;
        const rw_wall start = thread_clock();
        while (ok && self->filled < BLOCK && self->next.stream < end)
            ok = forecast_piece(self, error);
        job->spent += thread_clock() - start;
        for (size_t i = 0, at = 0; i < self->piece_count; at += self->pieces[i++].count)
            mark_piece(self, &self->pieces[i], self->predictions + at);
        job->steps += self->filled;
        rw_progress_advance(progress, self->filled);
    }
    free(self);
    return ok;
}
