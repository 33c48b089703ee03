#include "sims/arm/fit.h"

#include "common/memory.h"
#include "sims/arm/descent.h"
#include "sims/arm/log.h"
#include "sims/arm/refine.h"

#include <omp.h>
#include <stdlib.h>

double *rw_arm_fit_optimum(const rw_arm_fit *fit, size_t n) {
    return fit->optima + n * fit->stride;
}

double rw_arm_fit_objective(const rw_arm_fit *fit, size_t n) {
    return rw_arm_fit_optimum(fit, n)[fit->stride - 1];
}

static bool prepare(const rw_arm_problem *problem, rw_arm_fit *fit, rw_arm_descent **descents,
                    uint32_t threads, rw_error *error) {
    for (uint32_t thread = 0; thread < threads; thread++) {
        descents[thread] = rw_arm_descent_new(problem, error);
        if (!descents[thread])
            return false;
    }
    fit->optima = rw_alloc(problem->settings.best * fit->stride, sizeof(double), error);
    fit->refined = rw_alloc(RW_ARM_MAX_ATOMS, sizeof(double), error);
    return fit->optima && fit->refined;
}

static void descend_own_points(const rw_arm_run *run, rw_arm_fit *fit, rw_arm_descent **descents) {
    const rw_arm_best *best = &fit->found.best;
    double record = best->points[0].objective;
    rw_arm_begin(run, "optimising", (best->count + run->cluster.ranks - 1) / run->cluster.ranks);
#pragma omp parallel for schedule(dynamic) num_threads((int)run->threads)
    for (size_t n = run->cluster.rank; n < best->count; n += run->cluster.ranks) {
        if (rw_interrupted(run->interrupted))
            continue;
        const uint32_t thread = (uint32_t)omp_get_thread_num();
        const uint64_t position = fit->found.covered + n;
        const rw_wall start = rw_arm_log_now(run);
        double *optimum = rw_arm_fit_optimum(fit, n);
        const double objective = rw_arm_descend(descents[thread], &best->points[n], optimum);
        optimum[fit->stride - 1] = objective;
        rw_arm_log_work(run, thread, (rw_arm_range){position, position + 1}, start);
#pragma omp critical(rw_arm_best)
        {
            if (objective < record)
                rw_arm_log_improvement(run, position, objective);
            record = fmin(record, objective);
            rw_arm_advance(run, 1);
        }
    }
}

static void choose_winner(const rw_arm_problem *problem, rw_arm_fit *fit, rw_arm_descent *descent) {
    for (size_t n = 1; n < fit->found.best.count; n++)
        if (rw_arm_fit_objective(fit, n) < rw_arm_fit_objective(fit, fit->winner))
            fit->winner = n;
    rw_arm_model *model = &fit->model;
    fit->objective = rw_arm_fit_objective(fit, fit->winner);
    model->innovation = rw_arm_fit_optimum(fit, fit->winner);
    model->shape.minus = problem->shapes[fit->found.best.points[fit->winner].shape].minus;
    model->shape.stitch = model->innovation[model->atoms];
    rw_arm_descent_acf(descent, model->shape.minus, model->innovation, fit->acf);
}

static bool uninterrupted(const rw_arm_run *run, rw_error *error) {
    return !rw_interrupted(run->interrupted) || rw_fail(error, "interrupted while optimising");
}

static bool optimise(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_fit *fit,
                     rw_arm_descent **descents, rw_error *error) {
    const rw_wall start = rw_wall_now();
    descend_own_points(run, fit, descents);
    const rw_wall idle_from = rw_arm_log_now(run);
    if (!rw_cluster_agree(&run->cluster, uninterrupted(run, error), error))
        return false;
    rw_cluster_merge(&run->cluster, fit->optima,
                     fit->found.best.count * fit->stride * sizeof(double));
    rw_arm_log_wait(run, idle_from);
    choose_winner(problem, fit, descents[0]);
    const bool refined = !problem->settings.refine || run->cluster.rank != 0 ||
                         (rw_arm_refine(problem, run, fit, error) && uninterrupted(run, error));
    fit->seconds = fit->found.seconds + rw_seconds(rw_wall_now() - start);
    return rw_cluster_agree(&run->cluster, refined, error);
}

bool rw_arm_fit_run(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_fit *fit,
                    rw_error *error) {
    *fit = (rw_arm_fit){.model = problem->model, .stride = problem->model.atoms + 2};
    /* All memory is taken first, so that a long search is not lost for the lack of some. */
    rw_arm_descent **descents = rw_alloc(run->threads, sizeof(rw_arm_descent *), error);
    const bool ready = descents && prepare(problem, fit, descents, run->threads, error);
    const bool ok = rw_cluster_agree(&run->cluster, ready, error) && ready &&
                    rw_arm_search(problem, run, &fit->found, error) &&
                    optimise(problem, run, fit, descents, error);
    for (uint32_t thread = 0; descents && thread < run->threads; thread++)
        rw_arm_descent_free(descents[thread]);
    free(descents);
    return ok;
}

void rw_arm_fit_free(rw_arm_fit *fit) {
    rw_arm_best_free(&fit->found.best);
    free(fit->optima);
    free(fit->refined);
    *fit = (rw_arm_fit){0};
}
