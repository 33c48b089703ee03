#include "sims/branching/sampling.h"

#include "common/memory.h"
#include "sims/branching/ordinary.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_RUNS = 32, MOST_RUNS = 100000 };

/* The events of all runs of an estimate: a few seconds. A byte of an outcome counts as several. */
#define EVENT_BUDGET 1e8
enum { EVENTS_A_BYTE = 4 };

/* What an outcome takes in the result and the output, beside the copies of its text. */
enum { BYTES_AN_OUTCOME = 600, COPIES_OF_A_TEXT = 4 };

/* Outcomes whose `probability` is a number of runs. */
typedef struct {
    rw_outcomes *outcomes;
    size_t capacity, most;
} tally;

/* Equal outcomes are added up only when the list is full, and it then gets room for as many more.
 */
static bool make_room(tally *self, rw_error *error) {
    rw_outcomes *outcomes = self->outcomes;
    if (outcomes->count < self->capacity)
        return true;
    rw_outcomes_add_up(outcomes);
    if (outcomes->count > self->most)
        return rw_fail(error,
                       "the outcomes do not fit in --max-memory; raise it, or lower --resample");
    return RW_RESERVE(outcomes->items, self->capacity, 2 * outcomes->count + 256, error);
}

static bool add_runs(tally *self, char *text, double runs, rw_error *error) {
    rw_outcomes *outcomes = self->outcomes;
    const bool ok = text && make_room(self, error);
    if (ok)
        outcomes->items[outcomes->count++] = (rw_branch_outcome){text, runs, REWARP_NO_INDEX, 0};
    else
        free(text);
    return ok;
}

static bool add_run(void *context, char *text, rw_error *error) {
    return add_runs(context, text, 1, error);
}

typedef struct {
    double runs;
    size_t bytes; /* of the text, which follows */
} packed_outcome;

static bool gather(tally *self, const rw_cluster *cluster, rw_error *error) {
    bool ok = true;
    rw_outcomes *outcomes = self->outcomes;
    rw_packet mine = {0}, all = {0};
    for (size_t i = 0; ok && i < outcomes->count; i++) {
        const rw_branch_outcome *outcome = &outcomes->items[i];
        const packed_outcome head = {outcome->probability, strlen(outcome->text) + 1};
        ok = rw_packet_add(&mine, &head, sizeof head, error) &&
             rw_packet_add(&mine, outcome->text, head.bytes, error);
    }
    rw_outcomes_free(outcomes);
    self->capacity = 0;
    ok = rw_exchange_share(cluster, ok, &mine, &all, error);
    for (size_t offset = 0; ok && offset < all.size;) {
        const packed_outcome *head = rw_packet_read(&all, &offset, sizeof *head);
        ok = add_runs(self, rw_strdup(rw_packet_read(&all, &offset, head->bytes), error),
                      head->runs, error);
    }
    free(mine.data);
    free(all.data);
    rw_outcomes_add_up(outcomes);
    return rw_cluster_agree(cluster, ok, error);
}

/* The run that sets the number of runs is not among them, which would be a bias. */
static bool plan_runs(rw_ordinary_runner *runner, const rw_branch_options *options, tally *counts,
                      uint64_t *runs, rw_error *error) {
    char *text = rw_ordinary_run(runner, rw_random_seed(~options->seed, UINT64_MAX), error);
    if (!text)
        return false;
    const size_t length = strlen(text);
    free(text);
    counts->most =
        options->max_bytes / (BYTES_AN_OUTCOME + COPIES_OF_A_TEXT * length) + FEWEST_RUNS;
    const double cost = (double)(runner->executed + runner->world->lps + EVENTS_A_BYTE * length);
    const double affordable = fmin(fmin(EVENT_BUDGET / cost, MOST_RUNS), (double)counts->most);
    *runs = options->resample ? options->resample : (uint64_t)fmax(affordable, FEWEST_RUNS);
    runner->executed = 0;
    return true;
}

bool rw_sampling_estimate(const rw_branch_world *world, const rw_branch_options *options,
                          const rw_cluster *cluster, rw_branch_result *result, rw_error *error) {
    *result = (rw_branch_result){.reached = world->end, .peak = 1};
    rw_ordinary_runner runner = rw_ordinary_runner_make(world, options->interrupted);
    tally counts = {.outcomes = &result->outcomes};
    uint64_t runs = 0;
    const bool ok =
        rw_cluster_agree(cluster, plan_runs(&runner, options, &counts, &runs, error), error) &&
        rw_ordinary_runs(&runner, runs, options->seed, cluster, add_run, &counts, error) &&
        gather(&counts, cluster, error);
    rw_tw_pool_free(&runner.events);
    for (size_t i = 0; i < result->outcomes.count; i++)
        result->outcomes.items[i].probability /= (double)runs;
    rw_exchange_sum(cluster, &runner.executed, 1);
    result->counts.executed = result->counts.unshared = runner.executed;
    result->particles = result->explored = result->final = runs;
    return ok;
}
