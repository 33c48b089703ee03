#include "sims/branching/conformance.h"

#include "sims/branching/errors.h"
#include "sims/branching/ordinary.h"
#include "sims/branching/sampling.h"
#include "sims/branching/solve.h"

#include <stdlib.h>
#include <string.h>

/* Chance alone fails one check in 100,000 or fewer. */
enum { OUTCOMES_COMPARED = 20, MOST_STANDARD_ERRORS = 5 };
enum { REPEATED_RUNS = 16 };

static bool open_world(rw_branch_world *world, const rw_checked *checked, rw_error *error) {
    if (!rw_branch_world_open(world, &(rw_branch_input){checked->spec, .seed = 1}, error))
        return false;
    world->end = isnan(checked->end) ? world->end : checked->end;
    return true;
}

static bool repeats_run(rw_ordinary_runner *runner, uint64_t seed, rw_error *error) {
    char *first = rw_ordinary_run(runner, rw_random_seed(seed, 0), error);
    char *second = first ? rw_ordinary_run(runner, rw_random_seed(seed, 0), error) : NULL;
    const bool ok = second && (strcmp(first, second) == 0 ||
                               rw_fail(error, "it gave '%s', and then '%s'", first, second));
    free(first);
    free(second);
    return ok;
}

static bool repeats(const rw_checked *checked, rw_error *error) {
    rw_branch_world world;
    bool ok = open_world(&world, checked, error);
    rw_ordinary_runner runner = rw_ordinary_runner_make(&world, NULL);
    for (uint64_t seed = 0; ok && seed < REPEATED_RUNS; seed++)
        ok = repeats_run(&runner, seed, error);
    rw_tw_pool_free(&runner.events);
    rw_branch_world_close(&world);
    return ok;
}

static bool agree_on(const char *text, const rw_branch_result *branches,
                     const rw_branch_result *runs, rw_error *error) {
    const double p = rw_outcome_probability(&branches->outcomes, text);
    const double frequency = rw_outcome_probability(&runs->outcomes, text);
    const double larger = fmin(fmax(p, frequency), 0.5);
    const double noise = hypot(rw_standard_error(larger, branches->particles),
                               rw_standard_error(larger, runs->particles));
    return fabs(p - frequency) <= MOST_STANDARD_ERRORS * noise ||
           rw_fail(error,
                   "'%s' has %.3g by branching, and %.3g in the runs; check `commutes`, and the "
                   "handler's use of `now`",
                   text, p, frequency);
}

static bool agrees_with_ordinary_runs(const rw_checked *checked, rw_error *error) {
    rw_branch_world world;
    if (!open_world(&world, checked, error))
        return false;
    rw_branch_options options = rw_branch_defaults(&world), apart = options;
    options.sequential = world.lookahead == 0;
    apart.seed++;
    rw_branch_solution solution = {0};
    rw_branch_result runs = {0};
    bool ok = rw_branch_solve(&world, &options, &RW_CLUSTER_ALONE, NULL, NULL, &solution, error) &&
              rw_sampling_estimate(&world, &apart, &RW_CLUSTER_ALONE, &runs, error);
    for (size_t i = 0; ok && i < runs.outcomes.count && i < OUTCOMES_COMPARED; i++)
        ok = agree_on(runs.outcomes.items[i].text, &solution.result, &runs, error);
    rw_outcomes_free(&solution.result.outcomes);
    rw_outcomes_free(&runs.outcomes);
    rw_branch_world_close(&world);
    return ok;
}

const rw_check rw_branch_model_checks[] = {
    {"one seed gives one outcome", repeats},
    {"branching agrees with ordinary runs", agrees_with_ordinary_runs},
    {0},
};
