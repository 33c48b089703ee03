/* Screens the vectors of a row, many at once in single precision, for those that may be among the
 * best. It sums a lower bound on the objective lag by lag, and abandons a shape once that passes
 * the limit: first from the few low frequencies that hold most of the gain, then from all. The
 * bound allows for the frequencies left out and for rounding, so no good point is ever lost. */
#ifndef RW_SIMS_ARM_SCREEN_H
#define RW_SIMS_ARM_SCREEN_H

#include "sims/arm/problem.h"

/* The scalar kernel is there to measure what vector instructions gain. */
typedef enum { RW_ARM_SCALAR, RW_ARM_PORTABLE, RW_ARM_AVX2, RW_ARM_AVX512 } rw_arm_kernel;

extern const char *const rw_arm_kernel_names[4];

/* The widest that this processor runs; it runs all the narrower ones too. */
rw_arm_kernel rw_arm_best_kernel(void);

enum { RW_ARM_MAX_LANES = 16, RW_ARM_COARSE = 4 };

/* What one lag of one shape is compared with. All are scaled by the root of the lag's weight. */
typedef struct {
    float target;
    float slack[2]; /* the most by which the coarse and the full sum can be wrong */
} rw_arm_tolerance;

/* Tables that all threads share. Frequencies are padded with zeros to a multiple of the coarse
 * ones. A transform is [2][frequencies]: real parts, then imaginary. */
typedef struct {
    rw_arm_kernel kernel;
    size_t frequencies, lags, shapes, stride;
    float *gains;                 /* [lag][shape][frequency], scaled like the tolerances */
    rw_arm_tolerance *tolerances; /* [lag][shape] */
    float *by_slot;               /* [slot]: the transform of one quantum */
    float *by_frequency; /* the same, as [2][frequency][stride], with a column for each slot */
    /* A scan takes every `vector_step`-th vector, so slots that far apart are adjacent columns. */
    uint32_t vector_step;
    uint16_t column_of[RW_ARM_MAX_ATOMS], slot_of[RW_ARM_MAX_ATOMS];
} rw_arm_screen;

bool rw_arm_screen_new(rw_arm_screen *screen, const rw_arm_problem *problem, rw_arm_kernel kernel,
                       uint32_t vector_step, rw_error *error);
void rw_arm_screen_free(rw_arm_screen *screen);

/* The limit that lets through every point whose objective is at most `bound`. */
float rw_arm_screen_limit(const rw_arm_screen *screen, double bound);

typedef struct {
    uint32_t column, shape;
    float least; /* the point passes any limit that is at least this */
} rw_arm_hit;

typedef struct {
    const float *prefix; /* the transform of all the quanta but the last */
    size_t first, end;   /* the columns of the last */
    float limit;
    void *scratch;    /* of rw_arm_screen_scratch bytes, aligned to 64 */
    rw_arm_hit *hits; /* room for columns x shapes */
} rw_arm_row;

size_t rw_arm_screen_scratch(const rw_arm_screen *screen);

/* Returns the number of hits. */
size_t rw_arm_screen_row(const rw_arm_screen *screen, const rw_arm_row *row);

#endif
