/* The filter and the smoother. */
#include "replay/series/kalman.h"

#include "common/memory.h"
#include "replay/series/small.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The state one step on, before its value is seen. */
typedef struct {
    rw_state state;
    double cross[RW_MAX_STATE]; /* its covariance with the value */
    rw_prediction value;
} step_ahead;

RW_INLINE void look_ahead(step_ahead *ahead, const rw_state_model *model, const double *mean,
                          const double *covariance, size_t n) {
    double moved[RW_STATE_CELLS], *spread = ahead->state.covariance;
    rw_apply(ahead->state.mean, model->transition, mean, n);
    rw_product(moved, model->transition, covariance, n);
    RW_EACH(i, n) {
        RW_EACH(j, i + 1) {
            spread[i * n + j] = spread[j * n + i] =
                model->disturbance[i * n + j] +
                rw_inner(moved + i * n, 1, model->transition + j * n, 1, n);
        }
    }
    rw_apply(ahead->cross, spread, model->design, n);
    ahead->value = (rw_prediction){rw_inner(model->design, 1, ahead->state.mean, 1, n),
                                   rw_inner(model->design, 1, ahead->cross, 1, n) + model->noise};
}

RW_INLINE void correct(double *mean, double *covariance, double *gain, const step_ahead *ahead,
                       double value, size_t n) {
    const double weight = 1 / ahead->value.variance, error = value - ahead->value.mean;
    RW_EACH(i, n) {
        gain[i] = ahead->cross[i] * weight;
        mean[i] = ahead->state.mean[i] + gain[i] * error;
        RW_EACH(j, i + 1) {
            covariance[i * n + j] = covariance[j * n + i] =
                ahead->state.covariance[i * n + j] - ahead->cross[i] * ahead->cross[j] * weight;
        }
    }
}

RW_INLINE rw_prediction predict(const rw_state_model *model, const rw_state *state, size_t n) {
    step_ahead ahead;
    look_ahead(&ahead, model, state->mean, state->covariance, n);
    return ahead.value;
}

rw_prediction rw_kalman_predict(const rw_state_model *model, const rw_state *state) {
    return RW_SPECIALISE(model->dimension, predict, model, state);
}

RW_INLINE void update(const rw_state_model *model, rw_state *state, double value, size_t n) {
    step_ahead ahead;
    double gain[RW_MAX_STATE];
    look_ahead(&ahead, model, state->mean, state->covariance, n);
    correct(state->mean, state->covariance, gain, &ahead, value, n);
}

void rw_kalman_update(const rw_state_model *model, rw_state *state, double value) {
    RW_SPECIALISE(model->dimension, update, model, state, value);
}

bool rw_kalman_pass_start(rw_kalman_pass *pass, size_t dimension, size_t count, rw_error *error) {
    *pass = (rw_kalman_pass){.count = count, .dimension = dimension};
    const size_t n = dimension, square = n * n;
    const struct {
        double **array;
        size_t width;
    } parts[] = {{&pass->predicted, 1},
                 {&pass->predicted_variance, 1},
                 {&pass->gain, n},
                 {&pass->filtered, n},
                 {&pass->smoothed, n},
                 {&pass->ahead_covariance, square},
                 {&pass->filtered_covariance, square},
                 {&pass->smoothed_covariance, square},
                 {&pass->lag_covariance, square}};
    double *room = rw_alloc(count + 1, (2 + 3 * n + 4 * square) * sizeof *room, error);
    if (!room)
        return false;
    for (size_t i = 0; i < RW_LENGTH(parts); room += parts[i++].width * (count + 1))
        *parts[i].array = room;
    return true;
}

void rw_kalman_pass_free(rw_kalman_pass *pass) {
    free(pass->predicted);
    *pass = (rw_kalman_pass){0};
}

RW_INLINE bool filter(rw_kalman_pass *pass, const rw_state_model *model, const double *values,
                      size_t n) {
    const size_t square = n * n;
    memcpy(pass->filtered, model->prior.mean, n * sizeof(double));
    memcpy(pass->filtered_covariance, model->prior.covariance, square * sizeof(double));
    double squares = 0, logarithms = 0, product = 1;
    for (size_t t = 1; t <= pass->count; t++) {
        double *mean = pass->filtered + t * n, *covariance = pass->filtered_covariance + t * square;
        step_ahead ahead;
        look_ahead(&ahead, model, mean - n, covariance - square, n);
        correct(mean, covariance, pass->gain + t * n, &ahead, values[t - 1], n);
        RW_EACH(i, square) pass->ahead_covariance[t * square + i] = ahead.state.covariance[i];
        const double error = values[t - 1] - ahead.value.mean, variance = ahead.value.variance;
        pass->predicted[t] = ahead.value.mean;
        pass->predicted_variance[t] = variance;
        squares += error * error / variance;
        product *= variance;
        if (!(product > 1e-100 && product < 1e100)) {
            logarithms += log(product);
            product = 1;
        }
    }
    pass->loglik =
        -0.5 * ((double)pass->count * log(2 * M_PI) + logarithms + log(product) + squares);
    return isfinite(pass->loglik);
}

bool rw_kalman_filter(rw_kalman_pass *pass, const rw_state_model *model, const double *values) {
    return RW_SPECIALISE(model->dimension, filter, pass, model, values);
}

rw_state rw_kalman_last_state(const rw_kalman_pass *pass) {
    const size_t n = pass->dimension;
    rw_state state = {0};
    memcpy(state.mean, pass->filtered + pass->count * n, n * sizeof(double));
    memcpy(state.covariance, pass->filtered_covariance + pass->count * n * n,
           n * n * sizeof(double));
    return state;
}

/* What the values from some t on say of x[t]: the slope and the curvature of their likelihood.
 * Smoothing with these inverts no covariance, which may be singular. */
typedef struct {
    double slope[RW_MAX_STATE], curvature[RW_STATE_CELLS];
} backward_sums;

/* From the sums of t + 1 to those of t. */
RW_INLINE void look_back(backward_sums *later, const rw_kalman_pass *pass,
                         const rw_state_model *model, double value, size_t t, size_t n) {
    const double weight = 1 / pass->predicted_variance[t], error = value - pass->predicted[t];
    const double *design = model->design;
    double pull[RW_MAX_STATE], carry[RW_STATE_CELLS], bent[RW_STATE_CELLS], slope[RW_MAX_STATE];
    rw_apply(pull, model->transition, pass->gain + t * n, n);
    RW_EACH(i, n) {
        RW_EACH(j, n) carry[i * n + j] = model->transition[i * n + j] - pull[i] * design[j];
    }
    rw_product(bent, later->curvature, carry, n);
    RW_EACH(i, n) {
        slope[i] = design[i] * error * weight + rw_inner(carry + i, n, later->slope, 1, n);
        RW_EACH(j, i + 1) {
            later->curvature[i * n + j] = later->curvature[j * n + i] =
                design[i] * design[j] * weight + rw_inner(carry + i, n, bent + j, n, n);
        }
    }
    RW_EACH(i, n) later->slope[i] = slope[i];
}

/* Smooths x[t] with the sums of t + 1. */
RW_INLINE void smooth_step(rw_kalman_pass *pass, const rw_state_model *model,
                           const backward_sums *later, size_t t, size_t n) {
    const size_t square = n * n;
    const double *covariance = pass->filtered_covariance + t * square;
    const double *ahead = pass->ahead_covariance + (t + 1) * square;
    double moved[RW_STATE_CELLS], bent[RW_STATE_CELLS];
    rw_product(moved, model->transition, covariance, n);
    rw_product(bent, later->curvature, moved, n);
    RW_EACH(i, n) {
        pass->smoothed[t * n + i] =
            pass->filtered[t * n + i] + rw_inner(moved + i, n, later->slope, 1, n);
        RW_EACH(j, n) {
            pass->smoothed_covariance[t * square + i * n + j] =
                covariance[i * n + j] - rw_inner(moved + i, n, bent + j, n, n);
            pass->lag_covariance[(t + 1) * square + i * n + j] =
                moved[i * n + j] - rw_inner(ahead + i * n, 1, bent + j, n, n);
        }
    }
}

RW_INLINE void smooth(rw_kalman_pass *pass, const rw_state_model *model, const double *values,
                      size_t n) {
    const size_t last = pass->count, square = n * n;
    memcpy(pass->smoothed + last * n, pass->filtered + last * n, n * sizeof(double));
    memcpy(pass->smoothed_covariance + last * square, pass->filtered_covariance + last * square,
           square * sizeof(double));
    backward_sums later = {0};
    for (size_t t = last; t > 0; t--) {
        look_back(&later, pass, model, values[t - 1], t, n);
        smooth_step(pass, model, &later, t - 1, n);
    }
}

void rw_kalman_smooth(rw_kalman_pass *pass, const rw_state_model *model, const double *values) {
    RW_SPECIALISE(model->dimension, smooth, pass, model, values);
}
