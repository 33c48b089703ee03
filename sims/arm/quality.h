/* How closely a model follows its series: the two distributions side by side, and the verdict. The
 * model's figures are exact, and those of a generated series scatter around them. */
#ifndef RW_SIMS_ARM_QUALITY_H
#define RW_SIMS_ARM_QUALITY_H

#include "formats/output.h"
#include "replay/series/arm/histogram.h"

enum { RW_ARM_PERCENTILES = 101 };

typedef struct {
    double mean, deviation, percentiles[RW_ARM_PERCENTILES];
} rw_arm_marginal;

typedef struct {
    size_t count; /* of the series' values */
    rw_arm_marginal data, model;
    double distance; /* Kolmogorov-Smirnov */
} rw_arm_marginals;

rw_arm_marginals rw_arm_compare_marginals(const rw_histogram *histogram, const double *sorted,
                                          size_t count);

typedef struct {
    const double *data, *model, *weights; /* a lag without weight is not judged */
    size_t lags;
    bool refined; /* the number of atoms was left to the fit */
} rw_arm_correlations;

/* Adds `verdict`, `good`, and the figures behind them. */
void rw_arm_judge(const rw_arm_marginals *marginals, const rw_arm_correlations *correlations,
                  rw_output *output);

/* Adds the table `distribution`, and the lists of percentiles. */
void rw_arm_show_marginals(const rw_arm_marginals *marginals, rw_output *output);

#endif
