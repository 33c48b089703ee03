/* The local optimisation of GSLO: from one point of the search to a local minimum of the objective
 * over the innovation and the stitch, by Levenberg-Marquardt with analytic derivatives. */
#ifndef RW_SIMS_ARM_DESCENT_H
#define RW_SIMS_ARM_DESCENT_H

#include "sims/arm/best.h"
#include "sims/arm/problem.h"

/* One thread's room to work. The problem must outlive it. */
typedef struct rw_arm_descent rw_arm_descent;

rw_arm_descent *rw_arm_descent_new(const rw_arm_problem *problem, rw_error *error);
void rw_arm_descent_free(rw_arm_descent *descent);

/* Writes the innovation and then the stitch to `point`, which is [atoms + 1], and returns their
 * objective. It is never above the start's. */
double rw_arm_descend(rw_arm_descent *descent, const rw_arm_point *start, double *point);

/* Likewise from any such point, which it moves. */
double rw_arm_descend_from(rw_arm_descent *descent, bool minus, double *point);

/* The [lags] autocorrelations of such a point. */
void rw_arm_descent_acf(rw_arm_descent *descent, bool minus, const double *point, double *acf);

#endif
