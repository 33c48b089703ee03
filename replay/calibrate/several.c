#include "replay/calibrate/several.h"

#include "common/text.h"
#include "replay/platform/simulator.h"
#include "replay/study/check.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

static void merge_figure(rw_platform *platform, rw_figure figure, const rw_fit *fits, size_t count,
                         size_t left_out) {
    double values[RW_MAX_REAL_RUNS];
    size_t known = 0;
    rw_provenance source = RW_MEASURED;
    for (size_t i = 0; i < count; i++) {
        const rw_platform *own = &fits[i].platform;
        if (i == left_out || own->source[figure] == RW_ASSUMED)
            continue;
        values[known++] = rw_platform_get(own, figure);
        source = own->source[figure] == RW_MEASURED ? source : own->source[figure];
    }
    if (known > 0)
        rw_platform_set(platform, figure, gsl_stats_median(values, 1, known), source);
}

/* `left_out` may be `count`, to leave none out. */
static void merge(rw_platform *platform, const rw_fit *fits, size_t count, size_t left_out) {
    *platform = fits[left_out == 0].platform;
    for (rw_figure figure = 0; figure < RW_FIGURE_COUNT; figure++)
        if (rw_figure_param(figure)->type == RW_PARAM_REAL && figure != RW_GVT_TIMER_NS)
            merge_figure(platform, figure, fits, count, left_out);
}

static bool replay(rw_estimate *replayed, const rw_platform *platform, const rw_graph *graph,
                   const rw_fit *fit, rw_error *error) {
    const rw_study study = {graph, &fit->mapping, platform, .seed = 1, .label = "Checking"};
    return rw_replay_as_run(&study, &fit->platform.real_run, replayed, error);
}

/* A recording's graph holds its own durations, so a run that is left out gets another's graph. */
static bool leave_out(rw_real_run *run, const rw_fit *fits, size_t count, size_t index,
                      rw_error *error) {
    rw_platform others;
    rw_estimate replayed;
    merge(&others, fits, count, index);
    if (!replay(&replayed, &others, fits[index == 0].graph, &fits[index], error))
        return false;
    const rw_check check = rw_check_of(run, &replayed);
    run->left_out_seconds = rw_round_digits(check.miss[RW_RUN_SECONDS], 4);
    run->left_out_rolled_back =
        rw_round_digits((check.replayed[RW_RUN_ROLLED_BACK] + 100) / (run->rolled_back + 100), 4);
    return true;
}

bool rw_fits_merge(rw_platform *platform, rw_estimate *first_replayed, const rw_fit *fits,
                   size_t count, rw_error *error) {
    merge(platform, fits, count, count);
    platform->more_run_count = count - 1;
    if (count > 1)
        snprintf(platform->description, sizeof platform->description, "%s, fitted to %zu runs",
                 platform->simulator.type->title, count);
    for (size_t i = 0; i < count; i++) {
        rw_real_run *run = i == 0 ? &platform->real_run : &platform->more_runs[i - 1];
        rw_estimate other, *replayed = i == 0 ? first_replayed : &other;
        *run = fits[i].platform.real_run;
        if (!replay(replayed, platform, fits[i].graph, &fits[i], error) ||
            (count > 1 && !leave_out(run, fits, count, i, error)))
            return false;
        run->count_miss = rw_check_of(run, replayed).count_miss;
    }
    return true;
}
