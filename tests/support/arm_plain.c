#include "tests/support/arm_plain.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    rw_arm_shape shapes[2 * RW_ARM_MAX_STITCHES];
    size_t count;
    double *gains; /* [shape][lag][frequency] */
} grid;

static bool make_grid(const rw_arm_problem *problem, bool symmetric, grid *all, rw_error *error) {
    const rw_arm_settings *settings = &problem->settings;
    const size_t table = settings->lags * problem->frequencies;
    for (size_t i = 0; i < 2 * settings->stitches; i++) {
        const size_t step = i / 2, gaps = settings->stitches - 1;
        if (settings->signs == RW_ARM_BOTH || settings->signs == i % 2)
            all->shapes[all->count++] =
                (rw_arm_shape){i % 2, gaps ? (double)step / (double)gaps : 0.5};
    }
    if (symmetric) {
        all->count = problem->shape_count;
        memcpy(all->shapes, problem->shapes, all->count * sizeof *all->shapes);
    }
    rw_arm_spectrum *spectrum = rw_arm_spectrum_new(&problem->model, settings->lags, error);
    all->gains = spectrum ? rw_alloc(all->count * table, sizeof(double), error) : NULL;
    for (size_t s = 0; all->gains && s < all->count; s++)
        memcpy(all->gains + s * table,
               rw_arm_spectrum_shape(spectrum, all->shapes[s], RW_ARM_PRECISE),
               table * sizeof(double));
    rw_arm_spectrum_free(spectrum);
    return all->gains != NULL;
}

static void evaluate_all(const rw_arm_problem *problem, const grid *all, const uint32_t *slots,
                         double *objectives) {
    const size_t frequencies = problem->frequencies, lags = problem->settings.lags;
    double complex z[RW_ARM_MAX_ATOMS / 2], power[RW_ARM_MAX_ATOMS / 2];
    for (size_t r = 0; r < frequencies; r++) {
        z[r] = 0;
        power[r] = 1;
        for (size_t i = 0; i < problem->space.quanta; i++)
            z[r] += problem->quanta[slots[i] * frequencies + r];
    }
    memset(objectives, 0, all->count * sizeof *objectives);
    for (size_t t = 0; t < lags; t++) {
        for (size_t r = 0; r < frequencies; r++)
            power[r] *= z[r];
        for (size_t s = 0; s < all->count; s++) {
            const double *gains = all->gains + (s * lags + t) * frequencies;
            double miss = -problem->target[t];
            for (size_t r = 0; r < frequencies; r++)
                miss += gains[r] * creal(power[r]);
            objectives[s] += problem->settings.weights[t] * miss * miss;
        }
    }
}

/* Whether the vector's number is at most its reflection's. */
static bool precedes_reflection(const rw_arm_problem *problem, const uint32_t *slots) {
    const rw_arm_space *space = &problem->space;
    int excess[RW_ARM_MAX_ATOMS] = {0};
    for (size_t i = 0; i < space->quanta; i++) {
        const size_t atom = space->atom_at[slots[i]];
        excess[atom]++;
        excess[(space->atoms - atom - (problem->model.process == RW_TES)) % space->atoms]--;
    }
    for (size_t slot = space->atoms; slot-- > 0;)
        if (excess[space->atom_at[slot]])
            return excess[space->atom_at[slot]] < 0;
    return true;
}

static void offer(const rw_arm_problem *problem, rw_arm_shape shape, rw_arm_point point,
                  const uint32_t *slots, rw_arm_best *best) {
    for (point.shape = 0; point.shape < problem->shape_count; point.shape++) {
        const rw_arm_shape *listed = &problem->shapes[point.shape];
        if (listed->minus == shape.minus && listed->stitch == shape.stitch &&
            precedes_reflection(problem, slots))
            rw_arm_best_offer(best, point);
    }
}

bool plain_arm_search(const rw_arm_problem *problem, bool symmetric, uint64_t stride,
                      rw_arm_best *best, double *least, rw_error *error) {
    grid all = {0};
    if (!rw_arm_best_new(best, problem->settings.best, error) ||
        !make_grid(problem, symmetric, &all, error))
        return false;
    *least = INFINITY;
    for (uint64_t vector = 0; vector < problem->space.vectors; vector += stride) {
        uint32_t slots[RW_ARM_MAX_QUANTA];
        double objectives[RW_LENGTH(all.shapes)];
        rw_arm_space_unrank(&problem->space, vector, slots);
        if (symmetric && !rw_arm_space_canonical(&problem->space, slots))
            continue;
        evaluate_all(problem, &all, slots, objectives);
        for (size_t s = 0; s < all.count; s++) {
            *least = objectives[s] < *least ? objectives[s] : *least;
            if (objectives[s] <= rw_arm_best_bound(best))
                offer(problem, all.shapes[s], (rw_arm_point){objectives[s], vector, 0, 0}, slots,
                      best);
        }
    }
    free(all.gains);
    return true;
}

typedef struct {
    rw_arm_best *best;
    _Atomic double bound;
} collector;

static void collect(void *context, rw_arm_point point) {
    collector *self = context;
    rw_arm_best_offer(self->best, point);
    self->bound = fmin(self->bound, rw_arm_best_bound(self->best));
}

bool search_arm_share(const rw_arm_problem *problem, const rw_arm_share *share, double bound,
                      rw_arm_best *best, uint64_t *covered, rw_error *error) {
    rw_arm_screen screen;
    if (!rw_arm_screen_new(&screen, problem, rw_arm_best_kernel(), share->vector_step, error))
        return false;
    rw_arm_scan *scan = rw_arm_scan_new(problem, &screen, error);
    const bool ok = scan != NULL;
    collector self = {best, bound};
    for (uint64_t n = 0; ok && n < share->count; n++)
        *covered += rw_arm_scan_range(scan, rw_arm_share_range(share, n),
                                      &(rw_arm_sink){&self.bound, collect, &self, NULL});
    rw_arm_scan_free(scan);
    rw_arm_screen_free(&screen);
    return ok;
}

static bool tie(double a, double b) {
    return fabs(a - b) <= 1e-10 * fmax(a, b) + 1e-20;
}

static bool lists(const rw_arm_best *best, const rw_arm_point *point) {
    for (size_t i = 0; i < best->count; i++)
        if (best->points[i].vector == point->vector && best->points[i].shape == point->shape)
            return true;
    return tie(point->objective, best->points[best->count - 1].objective);
}

bool same_arm_points(const rw_arm_best *a, const rw_arm_best *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = tie(a->points[i].objective, b->points[i].objective) && lists(a, &b->points[i]) &&
               lists(b, &a->points[i]);
    return same;
}
