#include "sims/arm/screen.h"

#include "common/memory.h"

#include <float.h>
#include <stdlib.h>

/* The error of Z grows with the quanta summed, that of its powers with the lag, and that of a sum
 * with its length. FLT_EPSILON is twice the error of one rounding. */
static double rounding(const rw_arm_problem *problem, size_t lag) {
    return FLT_EPSILON * (double)(lag * (problem->space.quanta + 4) + problem->frequencies + 8);
}

static void fill_lag(rw_arm_screen *screen, const rw_arm_problem *problem, size_t t, size_t shape) {
    const double *gains = problem->gains + (shape * screen->lags + t) * problem->frequencies;
    const double scale = sqrt(problem->settings.weights[t]);
    const size_t at = t * screen->shapes + shape;
    double total = fabs(problem->target[t]), left_out = 0;
    for (size_t r = 0; r < problem->frequencies; r++) {
        screen->gains[at * screen->frequencies + r] = (float)(scale * gains[r]);
        total += fabs(gains[r]);
        left_out += r < RW_ARM_COARSE ? 0 : fabs(gains[r]);
    }
    /* The last term covers numbers too small for a float. */
    const double slack = scale * total * rounding(problem, t + 1) + 1e-30;
    screen->tolerances[at] = (rw_arm_tolerance){(float)(scale * problem->target[t]),
                                                {(float)(slack + scale * left_out), (float)slack}};
}

static void fill_slot(rw_arm_screen *screen, const rw_arm_problem *problem, size_t slot,
                      size_t column) {
    screen->column_of[slot] = (uint16_t)column;
    screen->slot_of[column] = (uint16_t)slot;
    for (size_t r = 0; r < problem->frequencies; r++) {
        const double complex z = problem->quanta[slot * problem->frequencies + r];
        for (size_t part = 0; part < 2; part++) {
            const size_t at = part * screen->frequencies + r;
            const float value = (float)(part ? cimag(z) : creal(z));
            screen->by_slot[slot * 2 * screen->frequencies + at] = value;
            screen->by_frequency[at * screen->stride + column] = value;
        }
    }
}

static size_t round_up(size_t count, size_t unit) {
    return (count + unit - 1) / unit * unit;
}

bool rw_arm_screen_new(rw_arm_screen *screen, const rw_arm_problem *problem, rw_arm_kernel kernel,
                       uint32_t vector_step, rw_error *error) {
    const size_t atoms = problem->space.atoms;
    *screen = (rw_arm_screen){.kernel = kernel,
                              .vector_step = vector_step,
                              .frequencies = round_up(problem->frequencies, RW_ARM_COARSE),
                              .lags = problem->settings.lags,
                              .shapes = problem->shape_count,
                              .stride = round_up(atoms, RW_ARM_MAX_LANES) + RW_ARM_MAX_LANES};
    const size_t sums = screen->lags * screen->shapes;
    screen->gains = rw_alloc(sums * screen->frequencies, sizeof(float), error);
    screen->tolerances = rw_alloc(sums, sizeof *screen->tolerances, error);
    screen->by_slot = rw_alloc(2 * screen->frequencies * atoms, sizeof(float), error);
    screen->by_frequency = rw_alloc(2 * screen->frequencies * screen->stride, sizeof(float), error);
    if (!screen->gains || !screen->tolerances || !screen->by_slot || !screen->by_frequency) {
        rw_arm_screen_free(screen);
        return false;
    }
    for (size_t t = 0; t < screen->lags; t++)
        for (size_t shape = 0; shape < screen->shapes; shape++)
            fill_lag(screen, problem, t, shape);
    for (size_t first = 0, column = 0; column < atoms; first++)
        for (size_t slot = first; slot < atoms; slot += vector_step)
            fill_slot(screen, problem, slot, column++);
    return true;
}

void rw_arm_screen_free(rw_arm_screen *screen) {
    free(screen->gains);
    free(screen->tolerances);
    free(screen->by_slot);
    free(screen->by_frequency);
    *screen = (rw_arm_screen){0};
}

float rw_arm_screen_limit(const rw_arm_screen *screen, double bound) {
    const double limit = bound * (1 + FLT_EPSILON * (double)(screen->lags + 8)) + FLT_MIN;
    return limit < FLT_MAX ? (float)limit : FLT_MAX;
}

size_t rw_arm_screen_scratch(const rw_arm_screen *screen) {
    return 4 * screen->frequencies * RW_ARM_MAX_LANES * sizeof(float);
}
