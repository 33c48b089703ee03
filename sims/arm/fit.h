/* The GSLO fit: the global search, then the local optimisation of each point that it kept.
 * Rank 0 then refines the result, where the settings allow it. */
#ifndef RW_SIMS_ARM_FIT_H
#define RW_SIMS_ARM_FIT_H

#include "sims/arm/search.h"

typedef struct {
    rw_arm_found found;
    /* For each point found, where it descended to: its innovation, stitch and objective. */
    double *optima;
    size_t stride; /* of `optima` */
    size_t winner;
    double objective;
    rw_arm_model model; /* borrows from the problem and the fit: do not free it */
    double *refined;    /* [RW_ARM_MAX_ATOMS]: room for a finer innovation */
    double acf[RW_ARM_MAX_LAGS];
    double seconds; /* of all stages */
} rw_arm_fit;

/* Collective; fails on all ranks or on none. Free the fit in either case. */
bool rw_arm_fit_run(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_fit *fit,
                    rw_error *error);
void rw_arm_fit_free(rw_arm_fit *fit);

/* What the n-th point found descended to, and the objective there. */
double *rw_arm_fit_optimum(const rw_arm_fit *fit, size_t n);
double rw_arm_fit_objective(const rw_arm_fit *fit, size_t n);

#endif
