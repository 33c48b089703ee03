/* Doubts are logarithms of factors, and independent ones add in squares. */
#include "replay/whatif/doubt.h"

#include "common/text.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <string.h>

/* In doublings. */
static const double other_policy = 2, other_parameters = 1, other_mapping = 2, other_model = 4,
                    other_figures = 2, rank_doubling = 3;

/* What is in doubt at a measured setting, for each doubling away from it, and as a share of the
 * change that the replay predicts. */
static const struct {
    double measured, doubling, change, unmeasured;
} of_seconds = {0.05, 0.015, 0.4, 1.1}, of_counts = {0.1, 0.04, 0.4, 1.1};

/* The share of a missed count that shows in the run time. */
static const double count_in_seconds = 0.1;

typedef struct {
    rw_config config;
    double ranks;
    const char *mapping;
} setting;

static double doublings(double a, double b, const char *noun, char *text) {
    if (!(a > 0 && b > 0) || a == b)
        return 0;
    const double factor = fmax(a / b, b / a);
    rw_append(text, RW_REACH_TEXT, "%s%s%.*g%s %s", *text ? ", " : "", a > b ? "" : "1/",
              factor < 100 ? 3 : 10, factor < 100 ? factor : round(factor), a > b ? "x" : "", noun);
    return log2(factor);
}

static double step(bool differs, double size, const char *words, char *text) {
    if (differs)
        rw_append(text, RW_REACH_TEXT, "%s%s", *text ? ", " : "", words);
    return differs ? size : 0;
}

/* A rank has no more groups than LPs, and with 0 each LP is one. */
static double groups_of(const setting *s, uint32_t lps) {
    return s->config.groups ? fmin(s->config.groups, lps) : lps;
}

static double distance(const setting *a, const setting *b, uint32_t lps, char *text) {
    const rw_config *x = &a->config, *y = &b->config;
    double sum = rank_doubling * doublings(a->ranks, b->ranks, "ranks", text);
    if (a->ranks == 1 && b->ranks == 1)
        return 0;
    const uint32_t own_lps = (uint32_t)ceil(lps / fmax(a->ranks, 1));
    sum += doublings(x->batch, y->batch, "batch", text);
    sum += doublings(x->gvt_interval, y->gvt_interval, "GVT interval", text);
    sum += doublings(groups_of(a, own_lps), groups_of(b, own_lps), "groups", text);
    sum += step(strcmp(a->mapping, b->mapping) != 0, other_mapping, "another mapping", text);
    if (x->policy.kind != y->policy.kind)
        return sum + step(true, other_policy, "another policy", text);
    const bool same =
        rw_spec_equal(&x->policy, &y->policy) &&
        (!rw_policy_forecasts(&x->policy) || rw_spec_equal(&x->forecaster, &y->forecaster));
    return sum + step(!same, other_parameters, "other parameters", text);
}

/* A recording's own map has the name of the rule that it follows, if any. */
static const char *mapping_kind(const char *name) {
    return !name || !*name || strcmp(name, "recorded") == 0         ? "block"
           : rw_mapping_is_file(name) && strcmp(name, "METIS") != 0 ? "file"
                                                                    : name;
}

static setting setting_of(const rw_estimate *estimate) {
    return (setting){estimate->config, estimate->ranks, mapping_kind(estimate->mapping_name)};
}

double rw_estimate_distance(const rw_estimate *a, const rw_estimate *b) {
    char unused[RW_REACH_TEXT] = "";
    const setting x = setting_of(a), y = setting_of(b);
    return distance(&x, &y, a->reach.lps, unused);
}

static double log_factor(double ratio) {
    return isfinite(log(ratio)) ? fabs(log(ratio)) : 0;
}

/* So few events that a count's error below them does not matter. */
static double few_events(const rw_estimate *estimate) {
    return 10 + (double)estimate->median.committed / 2000;
}

void rw_estimate_missed(rw_estimate *estimate, double count_miss, double seconds_miss) {
    rw_reach *reach = &estimate->reach;
    reach->count_miss = fmax(reach->count_miss, log_factor(count_miss));
    reach->seconds_miss = fmax(reach->seconds_miss, log_factor(seconds_miss));
}

static void take_nearest(rw_estimate *estimate, const rw_platform *platform,
                         const rw_real_run *run) {
    rw_reach *reach = &estimate->reach;
    const setting own = setting_of(estimate);
    const setting measured = {rw_setting_of_run(run, platform).config, run->ranks,
                              mapping_kind(platform->fitted_to.mapping)};
    char text[RW_REACH_TEXT] = "";
    double sum = distance(&own, &measured, reach->lps, text);
    sum += step(platform->is_of_other_model, other_model, "another model", text);
    sum += step(!platform->has_real_run, other_figures, "other figures", text);
    if (sum >= reach->doublings)
        return;
    reach->doublings = sum;
    snprintf(reach->text, sizeof reach->text, "%s", *text ? text : "a measured setting");
    const double scale = (double)estimate->median.committed / run->committed;
    const double few = few_events(estimate);
    const bool comparable = !platform->is_of_other_model;
    reach->seconds_change =
        comparable ? log_factor(estimate->seconds.median / (rw_real_run_seconds(run) * scale)) : 0;
    reach->count_change =
        comparable
            ? log_factor((estimate->rolled_back.median + few) / (run->rolled_back * scale + few))
            : 0;
}

void rw_estimate_reach(rw_estimate *estimate, const rw_platform *platform, uint32_t lps) {
    estimate->reach = (rw_reach){.doublings = INFINITY, .text = "no such run measured", .lps = lps};
    for (size_t i = 0; i < rw_platform_run_count(platform); i++) {
        const rw_real_run *run = rw_platform_run(platform, i);
        if (run->ranks > 1 || estimate->ranks == 1)
            take_nearest(estimate, platform, run);
        rw_estimate_missed(estimate, run->count_miss, run->left_out_seconds);
        rw_estimate_missed(estimate, run->left_out_rolled_back, 1);
    }
}

static double hypot3(double a, double b, double c) {
    return hypot(hypot(a, b), c);
}

static rw_range widened(rw_range range, double doubt, double few) {
    return (rw_range){fmax((range.low + few) * exp(-doubt) - few, 0), range.median,
                      (range.high + few) * exp(doubt) - few};
}

rw_ranges rw_estimate_ranges(const rw_estimate *estimate) {
    const rw_reach *r = &estimate->reach;
    const bool measured = isfinite(r->doublings);
    const double missed = hypot(r->seconds_miss, count_in_seconds * r->count_miss);
    const double seconds =
        measured ? hypot3(hypot(of_seconds.measured, missed), of_seconds.doubling * r->doublings,
                          of_seconds.change * r->seconds_change)
                 : of_seconds.unmeasured;
    const double counts =
        measured ? hypot3(hypot(of_counts.measured, r->count_miss),
                          of_counts.doubling * r->doublings, of_counts.change * r->count_change)
                 : of_counts.unmeasured;
    /* An error that a setting shares with the baseline cancels, so a comparison is in doubt only by
     * how far the two lie apart, and more so where neither was measured. */
    const double apart = estimate->from_baseline;
    const double distrust =
        1 + r->count_miss / 2 + (measured ? fmax(r->doublings - apart, 0) / 16 : 1);
    const double speedup =
        distrust * hypot(of_seconds.doubling * apart,
                         of_seconds.change * log_factor(estimate->speedup.median));
    const rw_range *saved = &estimate->rollback_savings;
    const rw_range kept =
        widened((rw_range){1 - saved->high, 1 - saved->median, 1 - saved->low},
                distrust * hypot(of_counts.doubling * apart,
                                 of_counts.change * fmin(log_factor(1 - saved->median), 2)),
                0);
    /* These never roll back, by construction. */
    const bool flawless = estimate->synchronisation != RW_OPTIMISTIC ||
                          rw_policy_needs_future(&estimate->config.policy);
    const bool certain = flawless || !isfinite(saved->low + saved->high);
    return (rw_ranges){widened(estimate->seconds, seconds, 0),
                       flawless ? estimate->rolled_back
                                : widened(estimate->rolled_back, counts, few_events(estimate)),
                       widened(estimate->speedup, speedup, 0),
                       certain ? *saved : (rw_range){1 - kept.high, saved->median, 1 - kept.low}};
}

void rw_findings_reach(rw_output *output, const rw_estimate *estimates, size_t count) {
    const rw_estimate *farthest = estimates;
    for (size_t i = 1; i < count; i++)
        if (estimates[i].reach.doublings > farthest->reach.doublings)
            farthest = &estimates[i];
    const rw_range seconds = rw_estimate_ranges(farthest).seconds;
    char low[RW_SHOWN_TEXT], high[RW_SHOWN_TEXT];
    rw_show_real(seconds.low, RW_SHOW_SECONDS, low);
    rw_show_real(seconds.high, RW_SHOW_SECONDS, high);
    if (!isfinite(farthest->reach.doublings))
        rw_output_sentence(output, "reach", false,
                           "No parallel run stands behind this platform, so a run time may be off "
                           "threefold; 'rewarp-replay calibrate' fits one to your runs.");
    else if (farthest->reach.doublings > 0)
        rw_output_sentence(output, "reach", false,
                           "The estimate that reaches farthest beyond a measured run has %s; its "
                           "run time may be %s to %s.",
                           farthest->reach.text, low, high);
}
