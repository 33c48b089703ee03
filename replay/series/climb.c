/* Maximum likelihood from one start, by BFGS that begins with the Gauss-Newton curvature. GSL's
 * minimisers can be given no curvature to begin with, and ask for value and gradient apart, while
 * here one pass over the series yields both.
 *
 * The autoregression is held as the atanh of its partial autocorrelations, so that it stays
 * stationary. The moving average is free: the likelihood is smooth across the unit circle, where
 * its maximum often lies. */
#include "replay/series/likelihood.h"
#include "replay/series/recursions.h"

#include <math.h>
#include <string.h>

enum { MOST = 2 * RW_MAX_ORDER, GROUPS = MOST / RW_LANES + 1 };
enum { CURVATURE_SAMPLE = 256, MOST_BACKTRACKS = 12 };

#define NUDGE 1e-6 /* the step of the finite differences */
#define LONGEST_STEP 1.0

typedef struct {
    const double *x;
    size_t count, p, q, size;
} problem;

typedef struct {
    double at[MOST];
    double cost; /* -loglik / n, but for a constant */
    double gradient[MOST];
    double squares, log_variances;
} point;

typedef double matrix[MOST][MOST];
typedef rw_lanes error_sample[GROUPS][CURVATURE_SAMPLE];

static size_t sample_size(const problem *task) {
    return task->count < CURVATURE_SAMPLE ? task->count : CURVATURE_SAMPLE;
}

/* Counted over all groups, lane 0 is the point itself, and lane i + 1 has parameter i nudged. */
static void fill_lanes(rw_arma_lanes *lanes, const problem *task, const double *values,
                       size_t group) {
    lanes->p = task->p;
    lanes->q = task->q;
    for (size_t i = 0; i < task->size; i++) {
        rw_lanes *slot = i < task->p ? &lanes->partials[i] : &lanes->theta[i - task->p];
        *slot = (rw_lanes){0} + values[i];
        if ((i + 1) / RW_LANES == group)
            (*slot)[(i + 1) % RW_LANES] += NUDGE * (i < task->p ? 1 - values[i] * values[i] : 1);
    }
}

/* With the gradient only where the cost is below `ceiling`, which is what it returns. */
static bool evaluate(point *here, const problem *task, double ceiling, error_sample sample) {
    double values[MOST];
    for (size_t i = 0; i < task->size; i++)
        values[i] = i < task->p ? tanh(here->at[i]) : here->at[i];
    const double n = (double)task->count;
    for (size_t group = 0; group * RW_LANES <= task->size; group++) {
        rw_arma_lanes lanes;
        rw_likelihood_sums sums;
        fill_lanes(&lanes, task, values, group);
        rw_likelihood(&sums, &lanes, task->x, task->count, sample ? sample[group] : NULL,
                      sample ? sample_size(task) : 0);
        if (group == 0) {
            here->squares = sums.squares[0];
            here->log_variances = sums.log_variances[0];
            here->cost = 0.5 * (log(here->squares) + here->log_variances / n);
            if (!isfinite(here->cost) || here->cost > ceiling)
                return false;
        }
        for (size_t lane = !group; lane < RW_LANES && group * RW_LANES + lane <= task->size; lane++)
            here->gradient[group * RW_LANES + lane - 1] =
                ((sums.squares[lane] - here->squares) / here->squares +
                 (sums.log_variances[lane] - here->log_variances) / n) /
                (2 * NUDGE);
    }
    return isfinite(rw_dot(here->gradient, here->gradient, task->size));
}

/* Gauss-Jordan in place; a positive definite matrix needs no pivoting. */
static void invert(matrix a, size_t size) {
    for (size_t k = 0; k < size; k++) {
        const double pivot = 1 / a[k][k];
        a[k][k] = 1;
        for (size_t j = 0; j < size; j++)
            a[k][j] *= pivot;
        for (size_t i = 0; i < size; i++) {
            if (i == k)
                continue;
            const double factor = a[i][k];
            a[i][k] = 0;
            for (size_t j = 0; j < size; j++)
                a[i][j] -= factor * a[k][j];
        }
    }
}

/* Evaluates the point, and inverts the Gauss-Newton curvature there. */
static bool survey(point *here, const problem *task, matrix inverse) {
    error_sample sample;
    if (!evaluate(here, task, INFINITY, sample))
        return false;
    /* The first errors, made with too little history, have variances of their own. */
    const size_t skipped = task->p, used = sample_size(task) - skipped;
    double slopes[MOST][CURVATURE_SAMPLE];
    for (size_t i = 0; i < task->size; i++)
        for (size_t t = 0; t < used; t++)
            slopes[i][t] = sample[(i + 1) / RW_LANES][skipped + t][(i + 1) % RW_LANES] -
                           sample[0][skipped + t][0];
    double squares = 0;
    for (size_t t = 0; t < used; t++)
        squares += sample[0][skipped + t][0] * sample[0][skipped + t][0];
    const double scale = squares > 0 ? 1 / (squares * NUDGE * NUDGE) : 0;
    for (size_t i = 0; i < task->size; i++) {
        for (size_t j = 0; j <= i; j++)
            inverse[i][j] = inverse[j][i] = scale * rw_dot(slopes[i], slopes[j], used);
        /* Where AR and MA factors cancel, the curvature is singular. */
        inverse[i][i] += 1e-4 * inverse[i][i] + 1e-3;
    }
    invert(inverse, task->size);
    return true;
}

static void update_curvature(matrix inverse, const point *from, const point *to, size_t size) {
    double step[MOST], turn[MOST], mapped[MOST];
    for (size_t i = 0; i < size; i++) {
        step[i] = to->at[i] - from->at[i];
        turn[i] = to->gradient[i] - from->gradient[i];
    }
    const double bend = rw_dot(step, turn, size);
    for (size_t i = 0; i < size; i++)
        mapped[i] = rw_dot(inverse[i], turn, size);
    if (!(bend > 0)) {
        /* The slope is growing steeper, so longer steps are in order along this line. */
        const double gain = -2 / rw_dot(step, from->gradient, size);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                inverse[i][j] += gain * step[i] * step[j];
        return;
    }
    const double stretch = 1 + rw_dot(turn, mapped, size) / bend, share = 1 / bend;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            inverse[i][j] +=
                (stretch * step[i] * step[j] - step[i] * mapped[j] - mapped[i] * step[j]) * share;
}

/* Backs off along the line, to the low point of a parabola, until the cost falls enough. */
static bool search_line(point *next, const point *here, const double *direction,
                        const problem *task) {
    const double slope = rw_dot(direction, here->gradient, task->size);
    double length = fmin(1, LONGEST_STEP / sqrt(rw_dot(direction, direction, task->size)));
    for (int tries = 0; tries < MOST_BACKTRACKS; tries++) {
        for (size_t i = 0; i < task->size; i++)
            next->at[i] = here->at[i] + length * direction[i];
        if (evaluate(next, task, here->cost + 1e-4 * length * slope, NULL))
            return true;
        const double fall = -length * slope;
        length *= fmin(0.5, fmax(0.1, 0.5 * fall / (next->cost - here->cost + fall)));
    }
    return false;
}

/* Stops when two steps in a row promise less than the tolerance, since one may mislead. */
static bool descend(point *here, const problem *task, double tolerance, unsigned *steps_left) {
    if (!*steps_left || !task->size)
        return evaluate(here, task, -INFINITY, NULL) || isfinite(here->cost);
    matrix inverse;
    if (!survey(here, task, inverse))
        return false;
    for (int calm = 0; *steps_left; --*steps_left) {
        double direction[MOST];
        for (size_t i = 0; i < task->size; i++)
            direction[i] = -rw_dot(inverse[i], here->gradient, task->size);
        const double promise = -0.5 * rw_dot(direction, here->gradient, task->size);
        calm = promise < tolerance ? calm + 1 : 0;
        point next;
        if (calm == 2 || !(promise > 1e-3 * tolerance) ||
            !search_line(&next, here, direction, task))
            break;
        update_curvature(inverse, here, &next, task->size);
        *here = next;
    }
    return true;
}

/* A start outside the stationary region, or at its edge, is drawn into it. */
static void move_to(point *here, rw_arma model) {
    double partials[RW_MAX_ORDER];
    for (int tries = 0; !rw_partials_from_ar(model.phi, model.p, partials); tries++) {
        double shrink = 1;
        for (size_t j = 0; j < model.p; j++)
            model.phi[j] = tries < 20 ? model.phi[j] * (shrink *= 0.9) : 0;
    }
    for (size_t j = 0; j < model.p; j++)
        here->at[j] = atanh(partials[j]);
    memcpy(here->at + model.p, model.theta, model.q * sizeof *model.theta);
}

static rw_arma model_at(const point *here, const problem *task) {
    rw_arma model = {.p = task->p, .q = task->q};
    double partials[RW_MAX_ORDER];
    for (size_t j = 0; j < task->p; j++)
        partials[j] = tanh(here->at[j]);
    rw_ar_from_partials(partials, task->p, model.phi);
    memcpy(model.theta, here->at + task->p, task->q * sizeof *model.theta);
    return model;
}

bool rw_arma_climb(rw_arma_fit *fit, const rw_arma *start, const double *x, size_t count,
                   double tolerance, unsigned max_steps) {
    const problem task = {x, count, start->p, start->q, start->p + start->q};
    if (count <= task.size)
        return false;
    rw_arma model = *start;
    rw_arma_make_invertible(&model);
    point here;
    move_to(&here, model);
    if (!descend(&here, &task, tolerance / (double)count, &max_steps))
        return false;
    model = model_at(&here, &task);
    /* Mirrored roots can meet, and then part in directions that were closed to them before. */
    if (rw_arma_make_invertible(&model)) {
        move_to(&here, model);
        if (!descend(&here, &task, tolerance / (double)count, &max_steps))
            return false;
        model = model_at(&here, &task);
        if (rw_arma_make_invertible(&model))
            return rw_arma_evaluate(fit, &model, x, count, NULL, NULL);
    }
    *fit = rw_arma_fit_from_sums(&model, here.squares, here.log_variances, count);
    return true;
}
