#include "sims/arm/refine.h"

#include "common/memory.h"
#include "common/sort.h"
#include "sims/arm/descent.h"
#include "sims/arm/log.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { OPTIMA = 6, GROWTH = 3 };

/* More atoms must leave at most this part of the objective. */
static const double worthwhile = 0.8;

/* A round that leaves more than this part of the last round's objective is the last. */
static const double promising = 0.97;

/* Misses of this size at each lag are left alone. */
static const double negligible = 0.003;

typedef struct {
    double objective;
    bool minus;
    size_t atoms;
    double point[RW_ARM_MAX_ATOMS + 1], acf[RW_ARM_MAX_LAGS];
} candidate;

/* Each atom goes to the finer ones around it, in the shape of a triangle: that is how far a QTES
 * step of whole slices moves a point that lies anywhere in its slice. */
static void divide_atoms(candidate *each, rw_arm_process process, size_t atoms) {
    const double ratio = (double)atoms / (double)each->atoms, middle = process == RW_TES ? 0.5 : 0;
    double finer[RW_ARM_MAX_ATOMS] = {0}, total = 0;
    for (size_t k = 0; k < each->atoms; k++) {
        const double centre = ((double)k + middle) * ratio - middle + (double)atoms;
        for (size_t j = (size_t)(centre - ratio) + 1; (double)j < centre + ratio; j++) {
            const double mass = each->point[k] * (ratio - fabs((double)j - centre));
            finer[j % atoms] += mass;
            total += mass;
        }
    }
    each->point[atoms] = each->point[each->atoms];
    each->atoms = atoms;
    for (size_t j = 0; j < atoms; j++)
        each->point[j] = finer[j] / total;
}

static bool worth_refining(const rw_arm_settings *settings, double objective) {
    double weight = 0;
    for (size_t t = 0; t < settings->lags; t++)
        weight += settings->weights[t];
    return settings->atoms < RW_ARM_MAX_ATOMS && objective > weight * negligible * negligible;
}

/* The best optima, but only one of those that many starts have descended to. */
static size_t choose_candidates(const rw_arm_problem *problem, const rw_arm_fit *fit,
                                candidate *chosen) {
    const size_t atoms = problem->settings.atoms, found = fit->found.best.count;
    size_t count = 0;
    for (double floor = -1; count < OPTIMA; count++) {
        size_t next = found;
        for (size_t n = 0; n < found; n++)
            if (rw_arm_fit_objective(fit, n) > floor &&
                (next == found || rw_arm_fit_objective(fit, n) < rw_arm_fit_objective(fit, next)))
                next = n;
        if (next == found)
            break;
        floor = 1.001 * rw_arm_fit_objective(fit, next);
        chosen[count].atoms = atoms;
        chosen[count].minus = problem->shapes[fit->found.best.points[next].shape].minus;
        memcpy(chosen[count].point, rw_arm_fit_optimum(fit, next), (atoms + 1) * sizeof(double));
    }
    return count;
}

/* For each shape, the best innovation that is all on one atom. These find cycles whose length
 * falls between the steps of the search. Reflection makes the upper half of the atoms redundant. */
static bool add_rotations(const rw_arm_problem *finer, candidate *added, rw_error *error) {
    const size_t atoms = finer->settings.atoms;
    rw_arm_spectrum *spectrum = rw_arm_spectrum_new(&finer->model, finer->settings.lags, error);
    if (!spectrum)
        return false;
    for (size_t s = 0; s < finer->shape_count; s++, added++) {
        *added = (candidate){INFINITY, finer->shapes[s].minus, .atoms = atoms};
        rw_arm_spectrum_shape(spectrum, finer->shapes[s], RW_ARM_ROUGH);
        size_t best = 0;
        for (size_t k = 0; k <= atoms / 2; k++) {
            added->point[k] = 1;
            rw_arm_spectrum_acf(spectrum, added->point, added->acf);
            added->point[k] = 0;
            const double objective = rw_arm_objective(finer, added->acf);
            best = objective < added->objective ? k : best;
            added->objective = fmin(added->objective, objective);
        }
        added->point[best] = 1;
        added->point[atoms] = finer->shapes[s].stitch;
    }
    rw_arm_spectrum_free(spectrum);
    return true;
}

static bool improve(const rw_arm_problem *finer, candidate *each, rw_error *error) {
    rw_arm_descent *descent = rw_arm_descent_new(finer, error);
    if (!descent)
        return false;
    divide_atoms(each, finer->settings.process, finer->settings.atoms);
    each->objective = rw_arm_descend_from(descent, each->minus, each->point);
    rw_arm_descent_acf(descent, each->minus, each->point, each->acf);
    rw_arm_descent_free(descent);
    return true;
}

/* In the trace, these optimisations follow `position`. */
static bool improve_all(const rw_arm_problem *finer, const rw_arm_run *run, candidate *candidates,
                        size_t count, uint64_t position, rw_error *error) {
    atomic_bool failed = false;
#pragma omp parallel for schedule(dynamic) num_threads((int)run->threads)
    for (size_t i = 0; i < count; i++) {
        const rw_wall start = rw_arm_log_now(run);
        rw_error own;
        if (!improve(finer, &candidates[i], &own) && !atomic_exchange(&failed, true))
            *error = own;
        rw_arm_log_work(run, (uint32_t)omp_get_thread_num(),
                        (rw_arm_range){position + i, position + i + 1}, start);
    }
    return !failed;
}

static int by_objective(const void *a, const void *b) {
    return RW_ORDER(((const candidate *)a)->objective, ((const candidate *)b)->objective);
}

static void adopt(rw_arm_fit *fit, const candidate *best) {
    const size_t atoms = best->atoms;
    fit->objective = best->objective;
    fit->model.atoms = atoms;
    fit->model.shape = (rw_arm_shape){best->minus, best->point[atoms]};
    fit->model.innovation = memcpy(fit->refined, best->point, atoms * sizeof(double));
    memcpy(fit->acf, best->acf, sizeof fit->acf);
}

bool rw_arm_refine(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_fit *fit,
                   rw_error *error) {
    candidate *candidates = rw_alloc(OPTIMA + problem->shape_count, sizeof *candidates, error);
    if (!candidates)
        return false;
    /* A descent reads only the settings, the model and the target. */
    rw_arm_problem finer = *problem;
    size_t count = choose_candidates(problem, fit, candidates);
    uint64_t position = fit->found.covered + fit->found.best.count;
    double before = fit->objective;
    bool ok = true;
    for (size_t round = 0; ok && worth_refining(&finer.settings, fit->objective); round++) {
        const size_t atoms = GROWTH * finer.settings.atoms;
        finer.model.atoms = finer.settings.atoms =
            atoms < RW_ARM_MAX_ATOMS ? atoms : RW_ARM_MAX_ATOMS;
        if (round == 0) {
            ok = add_rotations(&finer, candidates + count, error);
            count += problem->shape_count;
        } else {
            count = (count + GROWTH - 1) / GROWTH;
        }
        ok = ok && improve_all(&finer, run, candidates, count, position, error);
        position += count;
        qsort(candidates, count, sizeof *candidates, by_objective);
        if (ok && candidates->objective <= worthwhile * fit->objective) {
            adopt(fit, candidates);
            rw_arm_log_improvement(run, position - 1, fit->objective);
        }
        if (candidates->objective > promising * before || rw_interrupted(run->interrupted))
            break;
        before = candidates->objective;
    }
    free(candidates);
    return ok;
}
