#include "sims/branching/sampling.h"

#include "common/memory.h"
#include "sims/branching/ordinary.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *text;
    size_t position;
} entry;

/* After the hits of the outcomes, in the array that the ranks add up. */
enum { MISSED, NANOSECONDS, EXTRAS };

enum { ROUNDS = 1000 };

typedef struct {
    rw_sampling *sampling;
    const rw_branch_world *world;
    const entry *index; /* of the `count` outcomes */
    size_t count;
    uint64_t seed;
    const rw_interrupt_flag *interrupted;
    rw_tw_pool *events;
} sampler;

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

static bool run_one(const sampler *self, uint64_t run, rw_error *error) {
    uint64_t *hits = self->sampling->hits;
    if (rw_interrupted(self->interrupted))
        return rw_fail(error, "interrupted during the replications");
    const rw_wall start = rw_wall_now();
    /* The complement keeps these streams apart from those that the model makes of the seed. */
    char *text =
        rw_ordinary_run(self->world, rw_random_seed(~self->seed, run), self->events, error);
    if (!text)
        return false;
    hits[self->count + NANOSECONDS] += (uint64_t)(rw_wall_now() - start);
    const entry *found =
        bsearch(&(entry){.text = text}, self->index, self->count, sizeof *self->index, by_text);
    hits[found ? found->position : self->count + MISSED]++;
    free(text);
    return true;
}

/* In rounds, so that all ranks soon hear of one's failure. */
static bool run_all(const sampler *self, const rw_cluster *cluster, rw_error *error) {
    const uint64_t runs = self->sampling->replications;
    const uint64_t round = (runs / cluster->ranks / ROUNDS + 1) * cluster->ranks;
    rw_progress bar, *progress = cluster->rank == 0 ? &bar : NULL;
    rw_progress_start(progress, "replications", runs);
    bool ok = true;
    for (uint64_t first = 0; ok && first < runs; first += round) {
        const uint64_t end = first + round < runs ? first + round : runs;
        for (uint64_t run = first + cluster->rank; ok && run < end; run += cluster->ranks)
            ok = run_one(self, run, error);
        ok = rw_cluster_agree(cluster, ok, error);
        rw_progress_advance(progress, end - first);
    }
    rw_progress_finish(progress);
    return ok;
}

/* The mean absolute deviation of a binomial frequency, by de Moivre's formula. */
static double expected_deviation(double p, uint64_t runs) {
    const double above = floor(p * (double)runs) + 1;
    if (p <= 0 || above > (double)runs)
        return 0;
    if (runs > UINT32_MAX)
        return sqrt(M_2_PI * p * (1 - p) / (double)runs);
    return 2 * above * (1 - p) * gsl_ran_binomial_pdf((unsigned)above, p, (unsigned)runs) /
           (double)runs;
}

/* The outcomes that no particle reached have about the probability of those that one reached (Good
 * and Turing). That is all of the error where the outcomes far outnumber the particles. A few
 * particles may all agree by chance, so the error is never taken as less than one particle's
 * weight. */
double rw_sampling_error(const rw_outcomes *outcomes, uint64_t particles) {
    double deviations = 0, unseen = 0;
    for (size_t i = 0; particles > 0 && i < outcomes->count; i++) {
        const double p = outcomes->items[i].probability;
        deviations += expected_deviation(p, particles) / 2;
        unseen += p * (double)particles < 1.5 ? p : 0;
    }
    return particles ? fmax(fmax(deviations, unseen), 1 / (double)(particles + 1)) : 0;
}

/* Probability that was pruned counts as an outcome of its own, which no run ends in. */
static void measure(rw_sampling *sampling, const rw_outcomes *outcomes) {
    const double runs = (double)sampling->replications;
    sampling->missed = sampling->hits[outcomes->count + MISSED];
    sampling->seconds = rw_seconds((rw_wall)sampling->hits[outcomes->count + NANOSECONDS]) / runs;
    sampling->distance = (double)sampling->missed / runs;
    for (size_t i = 0; i < outcomes->count; i++) {
        const double p = outcomes->items[i].probability;
        sampling->distance += fmax((double)sampling->hits[i] / runs - p, 0);
        sampling->noise += expected_deviation(p, sampling->replications) / 2;
    }
}

bool rw_sampling_run(rw_sampling *sampling, const rw_branch_world *world,
                     const rw_outcomes *outcomes, uint64_t replications, uint64_t seed,
                     const rw_cluster *cluster, const rw_interrupt_flag *interrupted,
                     rw_error *error) {
    const size_t count = outcomes->count;
    *sampling =
        (rw_sampling){replications, .hits = rw_alloc(count + EXTRAS, sizeof(uint64_t), error)};
    entry *index = make_index(outcomes, error);
    rw_tw_pool events = rw_ordinary_pool();
    const sampler self = {sampling, world, index, count, seed, interrupted, &events};
    const bool ready = sampling->hits && index;
    const bool ok =
        rw_cluster_agree(cluster, ready, error) && ready && run_all(&self, cluster, error);
    free(index);
    rw_tw_pool_free(&events);
    if (!ok)
        return false;
    rw_exchange_sum(cluster, sampling->hits, count + EXTRAS);
    measure(sampling, outcomes);
    return true;
}
