#include "sims/arm/descent.h"

#include "common/memory.h"
#include "sims/arm/step.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 300, STALLS = 3 };

/* A step stalls where it gains less than this part of the objective. */
static const double stall = 1e-6;
static const double first_damping = 1, least_damping = 1e-9, most_damping = 1e9;

struct rw_arm_descent {
    const rw_arm_problem *problem;
    rw_arm_spectrum *spectrum;
    rw_arm_stepper *stepper;
    double *jacobian;
    /* The objective is scaled so that the greatest weight is 1, which gives damping its unit. */
    double scales[RW_ARM_MAX_LAGS], residuals[RW_ARM_MAX_LAGS], acf[RW_ARM_MAX_LAGS];
    double trial[RW_ARM_MAX_ATOMS + 1];
};

rw_arm_descent *rw_arm_descent_new(const rw_arm_problem *problem, rw_error *error) {
    const rw_arm_settings *settings = &problem->settings;
    rw_arm_descent *self = rw_alloc(1, sizeof *self, error);
    if (!self)
        return NULL;
    self->problem = problem;
    double greatest = 0;
    for (size_t t = 0; t < settings->lags; t++)
        greatest = fmax(greatest, settings->weights[t]);
    for (size_t t = 0; t < settings->lags; t++)
        self->scales[t] = sqrt(settings->weights[t] / greatest);
    self->spectrum = rw_arm_spectrum_new(&problem->model, settings->lags, error);
    self->stepper = rw_arm_stepper_new(settings->atoms, settings->lags, error);
    self->jacobian = rw_alloc((settings->atoms + 1) * settings->lags, sizeof(double), error);
    if (self->spectrum && self->stepper && self->jacobian)
        return self;
    rw_arm_descent_free(self);
    return NULL;
}

void rw_arm_descent_free(rw_arm_descent *descent) {
    if (!descent)
        return;
    rw_arm_spectrum_free(descent->spectrum);
    rw_arm_stepper_free(descent->stepper);
    free(descent->jacobian);
    free(descent);
}

/* Leaves the point's shape in the spectrum, and its autocorrelations in `acf`. */
static double evaluate(rw_arm_descent *self, bool minus, const double *point,
                       rw_arm_precision precision) {
    const rw_arm_shape shape = {minus, point[self->problem->settings.atoms]};
    rw_arm_spectrum_shape(self->spectrum, shape, precision);
    rw_arm_spectrum_acf(self->spectrum, point, self->acf);
    return rw_arm_objective(self->problem, self->acf);
}

/* At the point that was evaluated last. */
static void linearise(rw_arm_descent *self, const double *point) {
    const rw_arm_settings *settings = &self->problem->settings;
    rw_arm_spectrum_jacobian(self->spectrum, point, self->jacobian);
    for (size_t t = 0; t < settings->lags; t++)
        self->residuals[t] = self->scales[t] * (self->acf[t] - self->problem->target[t]);
    for (size_t k = 0; k <= settings->atoms; k++)
        for (size_t t = 0; t < settings->lags; t++)
            self->jacobian[k * settings->lags + t] *= self->scales[t];
}

static void minimise(rw_arm_descent *self, bool minus, double *point) {
    const rw_arm_linear linear = {point, self->residuals, self->jacobian};
    double objective = evaluate(self, minus, point, RW_ARM_ROUGH), damping = first_damping;
    linearise(self, point);
    for (int step = 0, stalls = 0; step < MOST_STEPS && stalls < STALLS; step++) {
        rw_arm_step(self->stepper, &linear, damping, self->trial);
        const double tried = evaluate(self, minus, self->trial, RW_ARM_ROUGH);
        if (!(tried < objective)) {
            damping *= 4;
            if (damping > most_damping)
                return;
            continue;
        }
        stalls = objective - tried < stall * objective ? stalls + 1 : 0;
        objective = tried;
        damping = fmax(damping / 3, least_damping);
        memcpy(point, self->trial, (self->problem->settings.atoms + 1) * sizeof *point);
        linearise(self, point);
    }
}

static void start_at(const rw_arm_problem *problem, const rw_arm_point *start, double *point) {
    rw_arm_space_innovation(&problem->space, start->vector, point);
    point[problem->settings.atoms] = problem->shapes[start->shape].stitch;
}

double rw_arm_descend_from(rw_arm_descent *descent, bool minus, double *point) {
    minimise(descent, minus, point);
    return evaluate(descent, minus, point, RW_ARM_PRECISE);
}

double rw_arm_descend(rw_arm_descent *descent, const rw_arm_point *start, double *point) {
    const bool minus = descent->problem->shapes[start->shape].minus;
    start_at(descent->problem, start, point);
    const double objective = rw_arm_descend_from(descent, minus, point);
    if (objective < start->objective)
        return objective;
    start_at(descent->problem, start, point);
    return start->objective;
}

void rw_arm_descent_acf(rw_arm_descent *descent, bool minus, const double *point, double *acf) {
    evaluate(descent, minus, point, RW_ARM_PRECISE);
    memcpy(acf, descent->acf, descent->problem->settings.lags * sizeof *acf);
}
