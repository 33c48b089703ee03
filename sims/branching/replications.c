#include "sims/branching/replications.h"

#include "common/memory.h"
#include "sims/branching/errors.h"
#include "sims/branching/ordinary.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *text;
    size_t position;
} entry;

/* After the hits of the outcomes, in the array that the ranks add up. */
enum { MISSED, NANOSECONDS, EXTRAS };

typedef struct {
    entry *index; /* of the `count` outcomes */
    size_t count;
    uint64_t *hits;
} tally;

static int by_text(const void *a, const void *b) {
    return strcmp(((const entry *)a)->text, ((const entry *)b)->text);
}

static entry *make_index(const rw_outcomes *outcomes, rw_error *error) {
    entry *index = rw_alloc(outcomes->count, sizeof *index, error);
    if (!index)
        return NULL;
    for (size_t i = 0; i < outcomes->count; i++)
        index[i] = (entry){outcomes->items[i].text, i};
    qsort(index, outcomes->count, sizeof *index, by_text);
    return index;
}

static bool count_hit(void *context, char *text, rw_error *error) {
    (void)error;
    const tally *self = context;
    const entry *found =
        bsearch(&(entry){.text = text}, self->index, self->count, sizeof *self->index, by_text);
    self->hits[found ? found->position : self->count + MISSED]++;
    free(text);
    return true;
}

/* Probability that was pruned counts as an outcome of its own, which no run ends in. */
static void measure(rw_replications *made, const rw_outcomes *outcomes) {
    const double runs = (double)made->runs;
    made->missed = made->hits[outcomes->count + MISSED];
    made->seconds = rw_seconds((rw_wall)made->hits[outcomes->count + NANOSECONDS]) / runs;
    made->distance = (double)made->missed / runs;
    for (size_t i = 0; i < outcomes->count; i++) {
        const double p = outcomes->items[i].probability;
        made->distance += fmax((double)made->hits[i] / runs - p, 0);
        made->noise += rw_expected_deviation(p, made->runs) / 2;
    }
}

bool rw_replications_run(rw_replications *made, const rw_branch_world *world,
                         const rw_outcomes *outcomes, uint64_t runs, uint64_t seed,
                         const rw_cluster *cluster, const rw_interrupt_flag *interrupted,
                         rw_error *error) {
    const size_t count = outcomes->count;
    *made = (rw_replications){runs, .hits = rw_alloc(count + EXTRAS, sizeof(uint64_t), error)};
    tally counts = {make_index(outcomes, error), count, made->hits};
    rw_ordinary_runner runner = rw_ordinary_runner_make(world, interrupted);
    const rw_wall start = rw_wall_now();
    const bool ready = made->hits && counts.index;
    const bool ok = rw_cluster_agree(cluster, ready, error) && ready &&
                    rw_ordinary_runs(&runner, runs, seed, cluster, count_hit, &counts, error);
    free(counts.index);
    rw_tw_pool_free(&runner.events);
    if (!ok)
        return false;
    made->hits[count + NANOSECONDS] = cluster->rank < runs ? (uint64_t)(rw_wall_now() - start) : 0;
    rw_exchange_sum(cluster, made->hits, count + EXTRAS);
    measure(made, outcomes);
    return true;
}
