/* A fit as the command's result, as a saved model, and as the description of its trace. */
#ifndef RW_SIMS_ARM_RESULT_H
#define RW_SIMS_ARM_RESULT_H

#include "formats/output.h"
#include "sims/arm/fit.h"

/* The verdict and the model, with its autocorrelation beside the data's: what a saved model holds.
 */
bool rw_arm_result_model(const rw_arm_problem *problem, const rw_arm_fit *fit, rw_output *output,
                         rw_error *error);

/* The rest: how the search went, and tables for people to read, with `all` lags or a few. */
void rw_arm_result_search(const rw_arm_problem *problem, const rw_arm_run *run,
                          const rw_arm_fit *fit, bool all, rw_output *output);

/* Sets the run's keys in the trace: those known at the start, and those from the result. */
void rw_arm_describe_start(const rw_arm_problem *problem, const rw_arm_run *run, const char *input);
void rw_arm_describe_end(const rw_arm_run *run, const rw_output *result);

#endif
