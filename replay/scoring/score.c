#include "replay/scoring/score.h"

#include "common/memory.h"
#include "replay/scoring/task.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A task's streams have at least so many increments in all. */
enum { TASK_SIZE = 1 << 14 };

typedef struct {
    rw_scoring_task *items;
    size_t count, capacity;
    size_t batch_count;
    uint64_t steps; /* of all tasks */
} task_list;

static size_t count_batches(const rw_streams *streams, const rw_score_options *options) {
    uint64_t total = 0, longest = 0;
    for (size_t i = 0; i < streams->count; i++) {
        const size_t steps = rw_target_steps(options->target, &streams->items[i]);
        const size_t first = rw_first_scored(options, &streams->items[i]);
        const size_t scored = steps > first ? steps - first : 0;
        total += scored;
        longest = scored > longest ? scored : longest;
    }
    return rw_batch_count(total, longest);
}

static bool plan_tasks(task_list *tasks, rw_ranked_forecaster *entry, const rw_streams *streams,
                       rw_target target, rw_error *error) {
    for (size_t first = 0, end = 0; first < streams->count; first = end) {
        size_t size = 0;
        while (end < streams->count && size < TASK_SIZE)
            size += rw_target_steps(target, &streams->items[end++]);
        if (!RW_RESERVE(tasks->items, tasks->capacity, tasks->count + 1, error))
            return false;
        tasks->items[tasks->count++] =
            (rw_scoring_task){first, end, tasks->batch_count, .entry = entry};
        tasks->steps += size;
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
    rw_progress_start(progress, "scoring", tasks->steps);
    atomic_bool failed = false;
    /* Backwards, since the registry lists the costly forecasters last. */
#pragma omp parallel for schedule(dynamic) num_threads(team_size(options, tasks))
    for (size_t i = tasks->count; i > 0; i--) {
        rw_error own;
        if (!failed &&
            !rw_scoring_task_run(&tasks->items[i - 1], streams, options, progress, &own) &&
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
        rw_tally total = {0}, first_half = {0};
        rw_wall spent = 0;
        uint64_t steps = 0;
        for (; i < tasks->count && tasks->items[i].entry == entry; i++) {
            rw_tally_add(&total, &tasks->items[i].total);
            rw_tally_add(&first_half, &tasks->items[i].first_half);
            rw_batches_add(&entry->batches, &tasks->items[i].batches);
            spent += tasks->items[i].spent;
            steps += tasks->items[i].steps;
        }
        entry->total =
            rw_tally_score(&total, entry->imported ? NAN : (double)spent / (double)steps);
        entry->first_half = rw_tally_score(&first_half, NAN);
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

/* Ours come first, and then the imported ones. */
static void name_entry(rw_ranked_forecaster *entry, size_t index, size_t ours,
                       const rw_score_options *options) {
    if (index < ours) {
        entry->forecaster = options->forecaster_count
                                ? options->forecasters[index]
                                : rw_spec_default(rw_forecasters.kinds[index]);
        rw_spec_format(&entry->forecaster, entry->name);
        return;
    }
    const rw_imported_forecasts *imported = &options->imports->items[index - ours];
    entry->imported = imported->values;
    memcpy(entry->name, imported->name, sizeof entry->name);
}

static bool make_entries(rw_ranking *ranking, size_t streams, const rw_score_options *options,
                         rw_error *error) {
    const size_t given = options->forecaster_count, ours = given ? given : rw_forecasters.count;
    const size_t count = ours + (options->imports ? options->imports->count : 0);
    if (!(ranking->items = rw_alloc(count, sizeof *ranking->items, error)))
        return false;
    ranking->count = count;
    const rw_score unscored = rw_tally_score(&(rw_tally){0}, NAN);
    for (size_t i = 0; i < count; i++) {
        rw_ranked_forecaster *entry = &ranking->items[i];
        name_entry(entry, i, ours, options);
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
    task_list tasks = {.batch_count = count_batches(streams, options)};
    bool ok = make_entries(ranking, streams->count, options, error);
    for (size_t i = 0; ok && i < ranking->count; i++)
        ok = plan_tasks(&tasks, &ranking->items[i], streams, options->target, error);
    if (ok && !tasks.steps)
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
