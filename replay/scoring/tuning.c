/* The search takes one parameter at a time: first over a grid of its whole range, and then, in
 * later passes, at ever shorter steps to either side of its best value. */
#include "replay/scoring/tuning.h"

#include "common/memory.h"
#include "common/progress.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { GRID = 7, REFINEMENTS = 3, MOST_TRIED = 1 + RW_MAX_PARAMS * (GRID + 2 * REFINEMENTS) };

typedef struct {
    rw_streams first_halves;
    rw_target target;
    rw_tuned_forecaster *best;
    rw_spec tried[MOST_TRIED];
} search;

static bool can_score(const rw_streams *streams, rw_target target) {
    for (size_t i = 0; i < streams->count; i++)
        if (rw_target_steps(target, &streams->items[i]))
            return true;
    return false;
}

static bool score(rw_score *result, const rw_spec *spec, const rw_streams *streams,
                  rw_target target, bool second_half, rw_error *error) {
    const rw_score_options options = {spec, 1, target, second_half, .threads = 1};
    rw_ranking ranking;
    if (!rw_score_streams(&ranking, streams, &options, error))
        return false;
    *result = ranking.items[0].total;
    rw_ranking_free(&ranking);
    return true;
}

static bool try_position(search *s, size_t index, double position, rw_error *error) {
    rw_tuned_forecaster *best = s->best;
    rw_spec spec = best->forecaster;
    const rw_param *param = &spec.kind->params[index];
    rw_spec_set(&spec, index, rw_param_round(param, rw_param_at(param, position)));
    for (size_t i = 0; i < best->tried; i++)
        if (rw_spec_equal(&s->tried[i], &spec))
            return true;
    s->tried[best->tried++] = spec;
    rw_score result;
    if (!score(&result, &spec, &s->first_halves, s->target, false, error))
        return false;
    if (result.loss < best->chosen.loss) {
        best->forecaster = spec;
        best->chosen = result;
    }
    return true;
}

static bool search_parameter(search *s, size_t index, int pass, rw_error *error) {
    const rw_spec *spec = &s->best->forecaster;
    const double step = ldexp(1.0 / (GRID - 1), -pass);
    if (pass) {
        const double at = rw_param_position(&spec->kind->params[index], spec->value[index]);
        return try_position(s, index, at - step, error) && try_position(s, index, at + step, error);
    }
    for (int i = 0; i < GRID; i++)
        if (!try_position(s, index, i * step, error))
            return false;
    return true;
}

static bool choose(search *s, const rw_spec *listed, rw_error *error) {
    s->tried[s->best->tried++] = *listed;
    bool ok = score(&s->best->chosen, listed, &s->first_halves, s->target, false, error);
    for (int pass = 0; pass <= REFINEMENTS; pass++)
        for (size_t i = 0; ok && i < listed->kind->param_count; i++)
            ok = !rw_spec_is_free(listed, i) || search_parameter(s, i, pass, error);
    return ok;
}

/* A stream whose first half is too short keeps the listed parameters. */
static bool tune_one(rw_tuned_forecaster *result, const rw_spec *listed, const rw_streams *whole,
                     const rw_streams *first_halves, rw_target target, rw_error *error) {
    *result = (rw_tuned_forecaster){.forecaster = *listed};
    if (!can_score(whole, target))
        return true;
    search s = {.first_halves = *first_halves, .target = target, .best = result};
    if ((can_score(first_halves, target) && !choose(&s, listed, error)) ||
        !score(&result->untuned, listed, whole, target, true, error))
        return false;
    result->tuned = result->untuned;
    return rw_spec_equal(&result->forecaster, listed) ||
           score(&result->tuned, &result->forecaster, whole, target, true, error);
}

static rw_streams part_of(const rw_forecaster_tuning *tuning, rw_streams streams, size_t part) {
    if (tuning->per_stream) {
        streams.items += part;
        streams.count = 1;
    }
    return streams;
}

static bool tune_all(rw_forecaster_tuning *tuning, const rw_streams *whole,
                     const rw_streams *first_halves, const rw_score_options *options,
                     rw_error *error) {
    const size_t count = tuning->forecasters.count, jobs = tuning->parts * count;
    rw_progress bar, *progress = options->show_progress ? &bar : NULL;
    rw_progress_start(progress, "tuning", jobs);
    atomic_bool failed = false;
    /* Backwards, since the registry lists the costly forecasters last. */
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(options->threads ? (int)options->threads : omp_get_max_threads())
    for (size_t left = jobs; left > 0; left--) {
        const size_t job = left - 1;
        const rw_streams streams = part_of(tuning, *whole, job / count);
        const rw_streams halves = part_of(tuning, *first_halves, job / count);
        rw_error own;
        if (!failed &&
            !tune_one(&tuning->items[job], &tuning->forecasters.items[job % count], &streams,
                      &halves, tuning->target, &own) &&
            !atomic_exchange(&failed, true))
            *error = own;
        rw_progress_advance(progress, 1);
    }
    rw_progress_finish(progress);
    return !failed;
}

static bool list_forecasters(rw_spec_list *list, const rw_score_options *options, rw_error *error) {
    const size_t given = options->forecaster_count;
    for (size_t i = 0; i < (given ? given : rw_forecasters.count); i++) {
        const rw_spec spec =
            given ? options->forecasters[i] : rw_spec_default(rw_forecasters.kinds[i]);
        if (!rw_spec_list_add(list, &spec, error))
            return false;
    }
    return true;
}

bool rw_tune_forecasters(rw_forecaster_tuning *tuning, const rw_streams *streams,
                         const rw_score_options *options, rw_error *error) {
    *tuning = (rw_forecaster_tuning){.target = options->target,
                                     .per_stream = options->per_stream,
                                     .parts = options->per_stream ? streams->count : 1};
    rw_streams halves = *streams;
    if (!(halves.items = rw_alloc(streams->count, sizeof *halves.items, error)))
        return false;
    for (size_t i = 0; i < streams->count; i++) {
        halves.items[i] = streams->items[i];
        halves.items[i].count /= 2;
    }
    const bool ok =
        (can_score(&halves, options->target) ||
         rw_fail(error, "nothing to tune on: half of the longest stream is too short to score")) &&
        list_forecasters(&tuning->forecasters, options, error) &&
        (tuning->items =
             rw_alloc(tuning->parts * tuning->forecasters.count, sizeof *tuning->items, error)) &&
        tune_all(tuning, streams, &halves, options, error);
    free(halves.items);
    if (!ok)
        rw_forecaster_tuning_free(tuning);
    return ok;
}

void rw_forecaster_tuning_free(rw_forecaster_tuning *tuning) {
    rw_spec_list_free(&tuning->forecasters);
    free(tuning->items);
    *tuning = (rw_forecaster_tuning){0};
}
