/* The time that a search will take, from random stretches of its space. */
#include "common/units.h"
#include "sims/arm/partition.h"
#include "sims/arm/search.h"

enum { STRETCH = 512, SAMPLE_NS = 50000000 };

typedef struct {
    rw_arm_best best;
    _Atomic double bound;
    rw_random random;
} sampler;

static void offer(void *context, rw_arm_point point) {
    sampler *self = context;
    rw_arm_best_offer(&self->best, point);
    self->bound = rw_arm_best_bound(&self->best);
}

static double seconds_per_vector(sampler *self, rw_arm_scan *scan, uint64_t vectors) {
    const rw_arm_sink sink = {&self->bound, offer, self, NULL};
    const uint64_t length = vectors < STRETCH ? vectors : STRETCH;
    const rw_wall start = rw_wall_now();
    uint64_t covered = 0;
    do {
        const uint64_t first = rw_random_bits(&self->random) % (vectors - length + 1);
        covered += rw_arm_scan_range(scan, (rw_arm_range){first, first + length}, &sink);
    } while (rw_wall_now() - start < SAMPLE_NS);
    return rw_seconds(rw_wall_now() - start) / (double)covered;
}

bool rw_arm_estimate(const rw_arm_problem *problem, const rw_arm_run *run, double *seconds,
                     rw_error *error) {
    const uint64_t vectors = problem->space.vectors;
    /* The sample's best point is the nearest thing to the bound that the whole space will give. */
    sampler self = {.bound = INFINITY, .random = rw_random_seed(0, 0)};
    const uint32_t step = rw_arm_vector_step(run->partition, run->cluster.ranks);
    rw_arm_screen screen;
    if (!rw_arm_screen_new(&screen, problem, run->kernel, step, error))
        return false;
    rw_arm_scan *scan = rw_arm_scan_new(problem, &screen, error);
    const bool ok = scan && rw_arm_best_new(&self.best, 1, error);
    if (ok) {
        seconds_per_vector(&self, scan, vectors); /* only to find that bound */
        *seconds = seconds_per_vector(&self, scan, vectors) * (double)vectors / run->threads /
                   run->cluster.ranks;
    }
    rw_arm_best_free(&self.best);
    rw_arm_scan_free(scan);
    rw_arm_screen_free(&screen);
    return ok;
}
