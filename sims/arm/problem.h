/* What a fit is asked to match, and the tables of its objective (eq. 20):
 * the sum over the lags of weight * (model's autocorrelation - data's)^2. */
#ifndef RW_SIMS_ARM_PROBLEM_H
#define RW_SIMS_ARM_PROBLEM_H

#include "common/cluster.h"
#include "replay/series/arm/spectrum.h"
#include "sims/arm/quality.h"
#include "sims/arm/space.h"

enum {
    RW_ARM_MAX_LAGS = 500,
    RW_ARM_MAX_STITCHES = 101,
    RW_ARM_MAX_CELLS = 1000,
    RW_ARM_MAX_BEST = 4096
};

typedef enum { RW_ARM_PLUS, RW_ARM_MINUS, RW_ARM_BOTH } rw_arm_signs;

/* A plain value, the same on all ranks. */
typedef struct {
    rw_arm_process process;
    rw_arm_signs signs;
    size_t atoms, quanta, stitches, lags, best;
    size_t cells; /* of equal width, as in the paper; with 0 the histogram follows the data */
    bool refine;  /* the model may get more atoms than the search had */
    double weights[RW_ARM_MAX_LAGS];
} rw_arm_settings;

rw_arm_settings rw_arm_default_settings(void);

typedef struct {
    rw_arm_settings settings;
    rw_arm_model model;         /* the process, the atoms and the data's histogram */
    rw_arm_marginals marginals; /* on rank 0 */
    double target[RW_ARM_MAX_LAGS];
    rw_arm_space space;
    /* The stitches up to 1/2 with each sign; the others repeat their autocorrelations. */
    rw_arm_shape shapes[RW_ARM_MAX_STITCHES + 1];
    size_t shape_count, frequencies;
    double *gains;          /* [shape][lag][frequency] */
    double complex *quanta; /* [slot][frequency]: what one quantum adds to the transform */
} rw_arm_problem;

/* Refuses a series that is constant or too short for the settings, saying why. */
bool rw_arm_check_series(const rw_arm_settings *settings, const double *values, size_t count,
                         rw_error *error);

/* Collective. Only rank 0's series counts, and it must have passed the check. */
rw_arm_problem *rw_arm_problem_new(const rw_cluster *cluster, const rw_arm_settings *settings,
                                   const double *values, size_t count, rw_error *error);
void rw_arm_problem_free(rw_arm_problem *problem);

double rw_arm_objective(const rw_arm_problem *problem, const double *acf);

/* The objective of a vector of the space. It alone ranks the vectors, and is the same to the last
 * bit on every rank and processor. */
double rw_arm_evaluate(const rw_arm_problem *problem, const uint32_t *slots, size_t shape);

#endif
