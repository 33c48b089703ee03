#include "sims/arm/quality.h"

#include "replay/series/arm/empirical.h"
#include "replay/series/describe.h"

#include <math.h>

/* What a good fit stays within. A short series gets the wider bound of its own sampling error.
 * Twice the error in the autocorrelation is still fair. */
static const double good_mean = 0.03, good_distance = 0.02, good_correlation = 0.05;

rw_arm_marginals rw_arm_compare_marginals(const rw_histogram *histogram, const double *sorted,
                                          size_t count) {
    const rw_series_summary summary = rw_summarize_series(sorted, count);
    rw_arm_marginals both = {count, .data = {.mean = summary.mean, .deviation = summary.deviation},
                             .model = {.mean = rw_histogram_mean(histogram),
                                       .deviation = rw_histogram_deviation(histogram)},
                             .distance = rw_histogram_distance(histogram, sorted, count)};
    for (size_t i = 0; i < RW_ARM_PERCENTILES; i++) {
        /* Just off the level, where rounding would decide between two values of the sample. */
        const double level = fmax((double)i / 100 - 1e-12, 0);
        both.data.percentiles[i] = sorted[(size_t)(level * (double)count)];
        both.model.percentiles[i] = rw_histogram_quantile(histogram, i == 100 ? 1 : level);
    }
    return both;
}

/* A mean near 0 is no yardstick, so a hundredth of the deviation stands in for a smaller one. */
static double mean_error(const rw_arm_marginals *both) {
    return fabs(both->model.mean - both->data.mean) /
           fmax(fabs(both->data.mean), both->data.deviation / 100);
}

static double largest_miss(const rw_arm_correlations *acf) {
    double miss = 0;
    for (size_t t = 0; t < acf->lags; t++)
        if (acf->weights[t] > 0)
            miss = fmax(miss, fabs(acf->model[t] - acf->data[t]));
    return miss;
}

void rw_arm_judge(const rw_arm_marginals *marginals, const rw_arm_correlations *correlations,
                  rw_output *output) {
    const double off = mean_error(marginals), miss = largest_miss(correlations);
    const double allowed = fmax(good_correlation, rw_acf_bound(marginals->count));
    const bool distributed = off <= good_mean && marginals->distance < good_distance;
    const bool correlated = miss <= allowed;
    const char *grade = !distributed || miss > 2 * allowed ? "poor" : correlated ? "good" : "fair";
    const char *advice = correlations->refined ? " ARM models cannot have every autocorrelation, "
                                                 "but --best 1000 may find a closer one."
                                               : " Leave out --atoms to let the fit take more.";
    rw_output_sentence(
        output, "verdict", false,
        "The fit is %s. The model %s the data's distribution: its mean is %.1f%% off, and the "
        "Kolmogorov-Smirnov distance is %.3f. It %s the autocorrelation: the largest error over "
        "%zu lags is %.3f, and up to %.3f is good.%s%s",
        grade, distributed ? "follows" : "misses", 100 * off, marginals->distance,
        correlated ? "follows" : "misses", correlations->lags, miss, allowed,
        distributed ? "" : " Leave out --cells.", correlated ? "" : advice);
    rw_output_value(output, "good", NULL, json_boolean(distributed && correlated));
    rw_output_real(output, "mean_error", NULL, RW_SHOW_PERCENT, off);
    rw_output_real(output, "ks_distance", NULL, RW_SHOW_PLAIN, marginals->distance);
    rw_output_real(output, "largest_acf_error", NULL, RW_SHOW_PLAIN, miss);
}

static void add_row(rw_table *table, const char *name, double data, double model) {
    rw_table_text(table, name);
    rw_table_real(table, data);
    rw_table_real(table, model);
}

void rw_arm_show_marginals(const rw_arm_marginals *marginals, rw_output *output) {
    static const rw_heading headings[] = {{"statistic", "statistic", RW_SHOW_PLAIN},
                                          {"empirical", "data", RW_SHOW_PLAIN},
                                          {"model", "model", RW_SHOW_PLAIN}};
    static const struct {
        const char *name;
        size_t percent;
    } shown[] = {{"minimum", 0},
                 {"median", 50},
                 {"90th percentile", 90},
                 {"99th percentile", 99},
                 {"maximum", 100}};
    const rw_arm_marginal *data = &marginals->data, *model = &marginals->model;
    rw_table *table =
        rw_output_table(output, "distribution", "Distribution", headings, RW_LENGTH(headings));
    add_row(table, "mean", data->mean, model->mean);
    add_row(table, "standard deviation", data->deviation, model->deviation);
    for (size_t i = 0; i < RW_LENGTH(shown); i++)
        add_row(table, shown[i].name, data->percentiles[shown[i].percent],
                model->percentiles[shown[i].percent]);
    rw_output_reals(output, "empirical_percentiles", NULL, data->percentiles, RW_ARM_PERCENTILES);
    rw_output_reals(output, "model_percentiles", NULL, model->percentiles, RW_ARM_PERCENTILES);
}
