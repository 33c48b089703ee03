#include "replay/scoring/score.h"

#include "common/memory.h"
#include "common/progress.h"
#include "replay/scoring/tally.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* A task is one forecaster on a run of streams with at least TASK_SIZE increments in all. The
 * clock is read around each BATCH of updates, with the bookkeeping left outside. */
enum { TASK_SIZE = 1 << 14, BATCH = 2048 };

typedef struct {
    size_t first, end; /* streams */
    rw_ranked_forecaster *entry;
    rw_tally total;
    uint64_t steps;
    rw_wall spent;
} task;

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

/* The part of one stream that falls in a batch. */
typedef struct {
    cursor from;
    size_t count;
    uint64_t fallbacks;
} piece;

typedef struct {
    task *task;
    const rw_streams *streams;
    const rw_score_options *options;
    cursor next;
    rw_predictor predictor; /* of the stream at `next`, once it has begun */
    rw_tally tally;
    double stream_size;
    size_t piece_count, filled;
    piece pieces[BATCH];
    rw_target_forecast predictions[BATCH];
} worker;

static bool forecast_piece(worker *self, rw_error *error) {
    cursor *next = &self->next;
    const rw_target target = self->options->target;
    const size_t left = rw_target_steps(target, next->stream) - next->at;
    const size_t room = BATCH - self->filled;
    if (left) {
        if (!next->at &&
            !rw_predictor_start(&self->predictor, &self->task->entry->forecaster, target, error))
            return false;
        const size_t count = left < room ? left : room;
        rw_predict(&self->predictor, next->stream, next->at, count,
                   self->predictions + self->filled);
        self->pieces[self->piece_count++] =
            (piece){*next, count, rw_predictor_fallbacks(&self->predictor)};
        self->filled += count;
        next->at += count;
    }
    if (left <= room) {
        rw_predictor_stop(&self->predictor);
        *next = (cursor){next->stream + 1, 0};
    }
    return true;
}

static size_t first_scored(const rw_score_options *options, const rw_stream *stream) {
    const size_t first = rw_target_first(options->target);
    return options->second_half && stream->count / 2 > first ? stream->count / 2 : first;
}

static void mark_piece(worker *self, const piece *part, const rw_target_forecast *predictions) {
    const rw_stream *stream = part->from.stream;
    if (!part->from.at) {
        self->tally = (rw_tally){0};
        self->stream_size = rw_mean_size(stream);
    }
    const rw_target target = self->options->target;
    const size_t begin = part->from.at, end = begin + part->count;
    const size_t scored = first_scored(self->options, stream);
    const size_t first = scored > begin ? scored : begin;
    if (first < end)
        rw_tally_mark(&self->tally, target, stream, self->stream_size,
                      predictions + (first - begin), first, end);
    if (end < rw_target_steps(target, stream))
        return;
    self->tally.fallbacks = part->fallbacks;
    rw_tally_add(&self->task->total, &self->tally);
    rw_score *by_stream = self->task->entry->by_stream;
    if (by_stream)
        by_stream[stream - self->streams->items] = rw_tally_score(&self->tally, NAN);
}

static bool run_task(task *job, const rw_streams *streams, const rw_score_options *options,
                     rw_progress *progress, rw_error *error) {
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
        while (ok && self->filled < BATCH && self->next.stream < end)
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

typedef struct {
    task *items;
    size_t count, capacity;
    uint64_t forecasts;
} task_list;

static bool plan_tasks(task_list *tasks, rw_ranked_forecaster *entry, const rw_streams *streams,
                       rw_target target, rw_error *error) {
    for (size_t first = 0, end = 0; first < streams->count; first = end) {
        size_t size = 0;
        while (end < streams->count && size < TASK_SIZE)
            size += rw_target_steps(target, &streams->items[end++]);
        if (!RW_RESERVE(tasks->items, tasks->capacity, tasks->count + 1, error))
            return false;
        tasks->items[tasks->count++] = (task){.first = first, .end = end, .entry = entry};
        tasks->forecasts += size;
    }
    return true;
}

static int team_size(const rw_score_options *options, const task_list *tasks) {
    const size_t wanted = options->threads ? options->threads : (size_t)omp_get_max_threads();
    return (int)(wanted < tasks->count ? wanted : tasks->count);
}

static bool run_tasks(task_list *tasks, const rw_streams *streams, const rw_score_options *options,
                      rw_error *error) {
    rw_progress bar, *progress = options->show_progress ? &bar : NULL;
    rw_progress_start(progress, "scoring", tasks->forecasts);
    atomic_bool failed = false;
    /* Backwards, since the registry lists the costly forecasters last. */
#pragma omp parallel for schedule(dynamic) num_threads(team_size(options, tasks))
    for (size_t i = tasks->count; i > 0; i--) {
        rw_error own;
        if (!failed && !run_task(&tasks->items[i - 1], streams, options, progress, &own) &&
            !atomic_exchange(&failed, true))
            *error = own;
    }
    rw_progress_finish(progress);
    return !failed;
}

/* A forecaster's tasks are consecutive, and are summed in order. */
static void total_up(const task_list *tasks) {
    for (size_t i = 0; i < tasks->count;) {
        rw_ranked_forecaster *entry = tasks->items[i].entry;
        rw_tally total = {0};
        rw_wall spent = 0;
        uint64_t steps = 0;
        for (; i < tasks->count && tasks->items[i].entry == entry; i++) {
            rw_tally_add(&total, &tasks->items[i].total);
            spent += tasks->items[i].spent;
            steps += tasks->items[i].steps;
        }
        entry->total = rw_tally_score(&total, (double)spent / (double)steps);
    }
}

/* By insertion, which keeps ties in the order given. */
static void rank_by_loss(rw_ranking *ranking) {
    for (size_t i = 1; i < ranking->count; i++) {
        const rw_ranked_forecaster entry = ranking->items[i];
        size_t at = i;
        for (; at > 0 && entry.total.loss < ranking->items[at - 1].total.loss; at--)
            ranking->items[at] = ranking->items[at - 1];
        ranking->items[at] = entry;
    }
}

static bool make_entries(rw_ranking *ranking, size_t streams, const rw_score_options *options,
                         rw_error *error) {
    const size_t given = options->forecaster_count, count = given ? given : rw_forecasters.count;
    if (!(ranking->items = rw_alloc(count, sizeof *ranking->items, error)))
        return false;
    ranking->count = count;
    const rw_score unscored = rw_tally_score(&(rw_tally){0}, NAN);
    for (size_t i = 0; i < count; i++) {
        rw_ranked_forecaster *entry = &ranking->items[i];
        entry->forecaster =
            given ? options->forecasters[i] : rw_spec_default(rw_forecasters.kinds[i]);
        if (!options->per_stream)
            continue;
        if (!(entry->by_stream = rw_alloc(streams, sizeof *entry->by_stream, error)))
            return false;
        for (size_t j = 0; j < streams; j++)
            entry->by_stream[j] = unscored;
    }
    return true;
}

static bool refuse_as_short(const rw_streams *streams, rw_target target, rw_error *error) {
    const uint32_t needed =
        rw_is_horizon(target) ? rw_horizon_warm_up(target) + target.messages : 3;
    if (streams->kind == RW_STREAMS_OF_SERIES)
        return rw_fail(error, "nothing to score: a series needs at least %u values", needed - 1);
    return rw_fail(error,
                   "nothing to score: a stream needs at least %u messages; record a longer run",
                   needed);
}

bool rw_score_streams(rw_ranking *ranking, const rw_streams *streams,
                      const rw_score_options *options, rw_error *error) {
    *ranking = (rw_ranking){.target = options->target};
    task_list tasks = {0};
    bool ok = make_entries(ranking, streams->count, options, error);
    for (size_t i = 0; ok && i < ranking->count; i++)
        ok = plan_tasks(&tasks, &ranking->items[i], streams, options->target, error);
    if (ok && !tasks.forecasts)
        ok = refuse_as_short(streams, options->target, error);
    ok = ok && run_tasks(&tasks, streams, options, error);
    if (ok) {
        total_up(&tasks);
        rank_by_loss(ranking);
    } else {
        rw_ranking_free(ranking);
    }
    free(tasks.items);
    return ok;
}

void rw_ranking_free(rw_ranking *ranking) {
    for (size_t i = 0; i < ranking->count; i++)
        free(ranking->items[i].by_stream);
    free(ranking->items);
    *ranking = (rw_ranking){0};
}

bool rw_forecast_series(const rw_spec *spec, const double *increments, size_t count,
                        rw_forecast *forecasts, rw_error *error) {
    rw_forecaster *forecaster = rw_forecaster_new(spec, error);
    if (!forecaster)
        return false;
    for (size_t t = 0; t < count; t++) {
        forecasts[t] = rw_forecaster_forecast(forecaster);
        rw_forecaster_update(forecaster, increments[t]);
    }
    rw_forecaster_free(forecaster);
    return true;
}
