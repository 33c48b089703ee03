/* Finer innovations than the global search can afford. The values within one slice of a QTES model
 * are independent, so where a heavy tail puts much of the variance into one slice, no innovation of
 * that many atoms reaches the data's autocorrelation. This stage divides the atoms again and again,
 * and optimises the best third of its points each time. */
#ifndef RW_SIMS_ARM_REFINE_H
#define RW_SIMS_ARM_REFINE_H

#include "sims/arm/fit.h"

/* Replaces the fit's model, objective and autocorrelation where more atoms do clearly better. */
bool rw_arm_refine(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_fit *fit,
                   rw_error *error);

#endif
