/* The search takes one parameter at a time: first over a grid of its whole range, and then at ever
 * shorter steps to either side of its best value, for as long as those make a difference. It runs
 * on a sample of the first halves, which is smaller for a costlier forecaster. What it finds must
 * then beat the listed parameters on the whole of the first halves. */
#include "replay/scoring/tuning.h"

#include "common/memory.h"
#include "common/progress.h"
#include "common/sort.h"
#include "replay/scoring/sample.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { GRID = 7, COSTLY_GRID = 4, REFINEMENTS = 3 };
enum { MOST_TRIED = 1 + RW_MAX_PARAMS * (GRID + 2 * REFINEMENTS) };

/* In increments. A piece of a search's sample is several times the longest window that is tuned. */
enum {
    MOST_SCORED = 1 << 18,
    SCORED_PIECE = 1 << 15,
    LEAST_SEARCHED = 1 << 14,
    SEARCHED_PIECES = 2
};

/* What one trial of the search may cost, and the cost of an update from which its grid is coarse.
 */
static const double trial_ns = 2e6, costly_ns = 100;

/* A smaller share of the loss makes no difference. */
static const double least_gain = 1e-3;

typedef struct {
    rw_streams sample;
    rw_target target;
    int grid;
    rw_spec best;
    double least; /* its loss */
    size_t count;
    rw_spec tried[MOST_TRIED];
    double losses[MOST_TRIED];
} search;

static bool can_score(const rw_streams *streams, rw_target target) {
    for (size_t i = 0; i < streams->count; i++)
        if (rw_target_steps(target, &streams->items[i]))
            return true;
    return false;
}

static bool score(rw_ranked_forecaster *result, const rw_spec *spec, const rw_streams *streams,
                  rw_target target, bool second_half, rw_error *error) {
    const rw_score_options options = {spec, 1, target, second_half, .threads = 1};
    rw_ranking ranking;
    if (!rw_score_streams(&ranking, streams, &options, error))
        return false;
    *result = ranking.items[0];
    rw_ranking_free(&ranking);
    return true;
}

static bool find_loss(search *s, const rw_spec *spec, double *loss, rw_error *error) {
    size_t at = 0;
    while (at < s->count && !rw_spec_equal(&s->tried[at], spec))
        at++;
    if (at == s->count) {
        rw_ranked_forecaster result;
        if (!score(&result, spec, &s->sample, s->target, false, error))
            return false;
        s->tried[at] = *spec;
        s->losses[s->count++] = result.total.loss;
    }
    *loss = s->losses[at];
    return true;
}

/* Sets `*matters` where one of the values that it tries makes a difference. */
static bool search_parameter(search *s, size_t index, int pass, bool *matters, rw_error *error) {
    const rw_param *param = &s->best.kind->params[index];
    const double step = ldexp(1.0 / (s->grid - 1), -pass), before = s->least;
    const double first = pass ? rw_param_position(param, s->best.value[index]) - step : 0;
    *matters = false;
    for (int i = 0; i < (pass ? 2 : s->grid); i++) {
        rw_spec spec = s->best;
        const double position = first + (pass ? 2 : 1) * i * step;
        rw_spec_set(&spec, index, rw_param_round(param, rw_param_at(param, position)));
        double loss;
        if (!find_loss(s, &spec, &loss, error))
            return false;
        *matters |= fabs(loss - before) > least_gain * before;
        if (loss < s->least && loss < (1 - least_gain) * before) {
            s->best = spec;
            s->least = loss;
        }
    }
    return true;
}

static bool search_all(search *s, const rw_spec *listed, rw_error *error) {
    bool matters[RW_MAX_PARAMS] = {0}, ok = find_loss(s, listed, &s->least, error);
    for (int pass = 0; pass <= REFINEMENTS; pass++)
        for (size_t i = 0; ok && i < listed->kind->param_count; i++)
            if (pass ? matters[i] : rw_spec_is_free(listed, i))
                ok = search_parameter(s, i, pass, &matters[i], error);
    return ok;
}

static bool first_halves_of(rw_streams *halves, const rw_streams *streams, rw_error *error) {
    *halves = *streams;
    halves->items = rw_alloc(streams->count, sizeof *halves->items, error);
    for (size_t i = 0; halves->items && i < streams->count; i++) {
        halves->items[i] = streams->items[i];
        halves->items[i].count /= 2;
    }
    return halves->items != NULL;
}

/* Streams whose first halves are too short keep the listed parameters. */
static bool choose(rw_tuned_forecaster *result, const rw_streams *streams, rw_target target,
                   rw_error *error) {
    const rw_spec listed = result->forecaster;
    const double cost_ns = fmax(rw_forecaster_cost_ns(listed.kind), 1);
    const size_t wanted = (size_t)fmax(trial_ns / cost_ns, LEAST_SEARCHED);
    search s = {.target = target, .grid = cost_ns > costly_ns ? COSTLY_GRID : GRID, .best = listed};
    rw_streams halves;
    const bool ok =
        first_halves_of(&halves, streams, error) &&
        rw_sample_streams(&s.sample, &halves, wanted, wanted / SEARCHED_PIECES, error) &&
        (!can_score(&s.sample, target) || search_all(&s, &listed, error));
    result->forecaster = s.best;
    result->tried = s.count;
    free(s.sample.items);
    free(halves.items);
    return ok;
}

static bool tune_one(rw_tuned_forecaster *result, const rw_spec *listed, const rw_streams *streams,
                     rw_target target, rw_error *error) {
    *result = (rw_tuned_forecaster){.forecaster = *listed};
    if (!can_score(streams, target))
        return true;
    rw_ranked_forecaster untuned;
    if (!choose(result, streams, target, error) ||
        !score(&untuned, listed, streams, target, true, error))
        return false;
    rw_ranked_forecaster tuned = untuned;
    if (!rw_spec_equal(&result->forecaster, listed) &&
        !score(&tuned, &result->forecaster, streams, target, true, error))
        return false;
    const rw_ranked_forecaster *kept =
        tuned.first_half.loss < untuned.first_half.loss ? &tuned : &untuned;
    result->forecaster = kept->forecaster;
    result->chosen = kept->first_half;
    result->tuned = kept->total;
    result->untuned = untuned.total;
    return true;
}

typedef struct {
    double cost_ns;
    size_t item;
} job;

static int costliest_first(const void *a, const void *b) {
    return RW_ORDER(((const job *)b)->cost_ns, ((const job *)a)->cost_ns);
}

static bool tune_item(rw_forecaster_tuning *tuning, size_t item, rw_streams streams,
                      rw_error *error) {
    const size_t count = tuning->forecasters.count;
    if (tuning->per_stream) {
        streams.items += item / count;
        streams.count = 1;
    }
    rw_streams sample;
    const bool ok = rw_sample_streams(&sample, &streams, MOST_SCORED, SCORED_PIECE, error) &&
                    tune_one(&tuning->items[item], &tuning->forecasters.items[item % count],
                             &sample, tuning->target, error);
    free(sample.items);
    return ok;
}

static bool tune_all(rw_forecaster_tuning *tuning, const rw_streams *streams,
                     const rw_score_options *options, rw_error *error) {
    const rw_spec_list *listed = &tuning->forecasters;
    const size_t count = tuning->parts * listed->count;
    job *jobs = rw_alloc(count, sizeof *jobs, error);
    if (!jobs)
        return false;
    for (size_t i = 0; i < count; i++)
        jobs[i] = (job){rw_forecaster_cost_ns(listed->items[i % listed->count].kind), i};
    qsort(jobs, count, sizeof *jobs, costliest_first);
    rw_progress bar, *progress = options->show_progress ? &bar : NULL;
    rw_progress_start(progress, "tuning", count);
    atomic_bool failed = false;
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(options->threads ? (int)options->threads : omp_get_max_threads())
    for (size_t i = 0; i < count; i++) {
        rw_error own;
        if (!failed && !tune_item(tuning, jobs[i].item, *streams, &own) &&
            !atomic_exchange(&failed, true))
            *error = own;
        rw_progress_advance(progress, 1);
    }
    rw_progress_finish(progress);
    free(jobs);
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
    rw_streams halves;
    if (!first_halves_of(&halves, streams, error))
        return false;
    const bool ok =
        (can_score(&halves, options->target) ||
         rw_fail(error, "nothing to tune on: half of the longest stream is too short to score")) &&
        list_forecasters(&tuning->forecasters, options, error) &&
        (tuning->items =
             rw_alloc(tuning->parts * tuning->forecasters.count, sizeof *tuning->items, error)) &&
        tune_all(tuning, streams, options, error);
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
