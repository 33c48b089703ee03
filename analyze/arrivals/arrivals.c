#include "analyze/arrivals/arrivals.h"

#include "analyze/arrivals/model.h"
#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BAR_WIDTH = 30, TEXT_BANDS = 12, LISTED_STREAMS = 100, TEXT_STREAMS = 5 };

/* The model and the periodogram see this many increments from the middle of a longer stream. */
enum { MODEL_SAMPLE = 1 << 14, SPECTRUM_SAMPLE = 1 << 20 };

typedef struct {
    const double *values;
    size_t count, lags;
    rw_series_summary summary;
    double median, straggler_rate;
    double *acf, *pacf;
    rw_ljung_box test;
    rw_periodogram fine, coarse;
    bool has_model;
    rw_arima model;
    rw_error model_error;
} analysis;

static size_t at_most(size_t value, size_t limit) {
    return value < limit ? value : limit;
}

static double straggler_rate(const rw_stream *stream) {
    size_t negative = 0;
    for (size_t t = 0; t < stream->count; t++)
        negative += stream->increments[t] < 0;
    return (double)negative / (double)stream->count;
}

static bool find_median(analysis *self, rw_error *error) {
    double *copy = rw_alloc(self->count, sizeof *copy, error);
    if (!copy)
        return false;
    memcpy(copy, self->values, self->count * sizeof *copy);
    self->median = gsl_stats_median(copy, 1, self->count);
    free(copy);
    return true;
}

static const double *middle(const analysis *self, size_t count) {
    return self->values + (self->count - count) / 2;
}

static bool analyse(analysis *self, size_t bands, rw_error *error) {
    const size_t modelled = at_most(self->count, MODEL_SAMPLE);
    const size_t transformed = at_most(self->count, SPECTRUM_SAMPLE);
    const double *sample = middle(self, transformed);
    self->summary = rw_summarize_series(self->values, self->count);
    if (!(self->acf = rw_alloc(self->lags + 1, 2 * sizeof *self->acf, error)))
        return false;
    self->pacf = self->acf + self->lags + 1;
    if (!find_median(self, error) ||
        !rw_acf(self->values, self->count, self->lags, self->acf, error) ||
        !rw_pacf(self->acf, self->lags, self->pacf, error) ||
        !rw_periodogram_make(&self->fine, sample, transformed, bands, error) ||
        !rw_periodogram_make(&self->coarse, sample, transformed, TEXT_BANDS, error))
        return false;
    self->test =
        rw_ljung_box_test(self->acf, self->summary.deviation > 0 ? self->lags : 0, self->count, 0);
    rw_arima_options search = rw_arima_defaults();
    search.orders.cautious = true;
    self->has_model = rw_arima_fit(&self->model, middle(self, modelled), modelled, &search, NULL,
                                   &self->model_error);
    return true;
}

static void add_fields(const analysis *self, rw_output *output) {
    enum { BRIEF_FIELDS = 6 };
    const struct {
        rw_heading heading;
        double value;
    } fields[] = {
        {{"mean", "mean", RW_SHOW_PLAIN}, self->summary.mean},
        {{"deviation", "standard deviation", RW_SHOW_PLAIN}, self->summary.deviation},
        {{"min", "least", RW_SHOW_PLAIN}, self->summary.min},
        {{"median", "median", RW_SHOW_PLAIN}, self->median},
        {{"max", "greatest", RW_SHOW_PLAIN}, self->summary.max},
        {{"straggler_rate", "stragglers (below 0)", RW_SHOW_PERCENT}, self->straggler_rate},
        {{"acf_bound", "ACF significant beyond", RW_SHOW_PLAIN}, rw_acf_bound(self->count)},
        {{"white_noise_p", "Ljung-Box p of increments", RW_SHOW_PLAIN}, self->test.p_value},
        {{"period", "strongest period", RW_SHOW_PLAIN}, 1 / self->fine.peak_frequency},
        {{"period_share", "its share of the variance", RW_SHOW_PERCENT}, self->fine.peak_share}};
    for (size_t i = 0; i < RW_LENGTH(fields); i++) {
        rw_output_detail(output, i >= BRIEF_FIELDS);
        rw_output_real(output, fields[i].heading.key, fields[i].heading.label,
                       fields[i].heading.show, fields[i].value);
    }
    rw_arima_output(self->has_model ? &self->model : NULL, false, output);
}

/* A bar of `fraction` times the full width. */
static void add_bar(rw_table *table, double fraction, char mark) {
    char bar[BAR_WIDTH + 1] = "";
    if (fraction > 0)
        memset(bar, mark, (size_t)lround(fmin(fraction, 1) * BAR_WIDTH));
    rw_table_text(table, bar);
}

static void add_correlations(const analysis *self, rw_output *output) {
    static const rw_heading headings[] = {{"lag", "lag", RW_SHOW_PLAIN},
                                          {"acf", "ACF", RW_SHOW_PLAIN},
                                          {"pacf", "PACF", RW_SHOW_PLAIN},
                                          {NULL, "ACF (# above 0, o below)", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "correlations", "Correlations", headings, RW_LENGTH(headings));
    const bool varies = self->summary.deviation > 0;
    for (size_t lag = 1; lag <= self->lags; lag++) {
        rw_table_count(table, lag);
        rw_table_real(table, varies ? self->acf[lag] : NAN);
        rw_table_real(table, varies ? self->pacf[lag] : NAN);
        add_bar(table, fabs(self->acf[lag]), self->acf[lag] > 0 ? '#' : 'o');
    }
}

static bool add_histogram(const analysis *self, size_t bins, rw_output *output, rw_error *error) {
    static const rw_heading headings[] = {{"from", "from", RW_SHOW_PLAIN},
                                          {"to", "to", RW_SHOW_PLAIN},
                                          {"count", "count", RW_SHOW_PLAIN},
                                          {NULL, "", RW_SHOW_PLAIN}};
    const double low = self->summary.min, high = self->summary.max;
    bins = low < high ? bins : 1;
    uint64_t *counts = rw_alloc(bins, sizeof *counts, error), most = 0;
    if (!counts)
        return false;
    rw_count_in_bins(self->values, self->count, low, high, counts, bins);
    for (size_t i = 0; i < bins; i++)
        most = counts[i] > most ? counts[i] : most;
    rw_table *table =
        rw_output_table(output, "histogram", "Histogram", headings, RW_LENGTH(headings));
    for (size_t i = 0; i < bins; i++) {
        const double from = (double)i / (double)bins, to = (double)(i + 1) / (double)bins;
        rw_table_real(table, low * (1 - from) + high * from);
        rw_table_real(table, low * (1 - to) + high * to);
        rw_table_count(table, counts[i]);
        add_bar(table, (double)counts[i] / (double)most, '#');
    }
    free(counts);
    return true;
}

static void add_spectrum(const rw_periodogram *spectrum, const char *key, const char *title,
                         rw_output *output) {
    static const rw_heading headings[] = {{"frequency", "frequency", RW_SHOW_PLAIN},
                                          {"period", "period", RW_SHOW_PLAIN},
                                          {"power", "power", RW_SHOW_PLAIN},
                                          {NULL, "", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, key, title, headings, RW_LENGTH(headings));
    double most = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        most = fmax(most, spectrum->bands[i].power);
    for (size_t i = 0; i < spectrum->count; i++) {
        rw_table_real(table, spectrum->bands[i].frequency);
        rw_table_real(table, 1 / spectrum->bands[i].frequency);
        rw_table_real(table, spectrum->bands[i].power);
        add_bar(table, spectrum->bands[i].power / most, '#');
    }
}

static void add_series(const analysis *self, size_t points, rw_output *output) {
    static const rw_heading headings[] = {{"index", NULL, RW_SHOW_PLAIN},
                                          {"increment", NULL, RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "series", NULL, headings, RW_LENGTH(headings));
    for (size_t t = 0; t < at_most(points, self->count); t++) {
        rw_table_count(table, t + 1);
        rw_table_real(table, self->values[t]);
    }
}

static void add_longest_streams(const rw_streams *streams, rw_output *output) {
    static const rw_heading headings[] = {{"stream", "stream", RW_SHOW_PLAIN},
                                          {"increments", "increments", RW_SHOW_PLAIN},
                                          {"straggler_rate", "stragglers", RW_SHOW_PERCENT}};
    rw_table *table = rw_output_table(
        output, "longest_streams", streams->count > 1 ? "The longest streams, for --stream" : NULL,
        headings, RW_LENGTH(headings));
    rw_table_limit(table, TEXT_STREAMS);
    const rw_stream *stream = NULL;
    for (size_t i = 0; i < LISTED_STREAMS && (stream = rw_streams_next_longest(streams, stream));
         i++) {
        char name[RW_STREAM_NAME];
        rw_table_text(table, rw_stream_name(streams, stream, name));
        rw_table_count(table, stream->count);
        rw_table_real(table, straggler_rate(stream));
    }
}

static void add_model_finding(const analysis *self, rw_output *output) {
    if (!self->has_model) {
        rw_output_sentence(output, "findings", true, "No model was fitted: %s.",
                           self->model_error.message);
        return;
    }
    const size_t modelled = self->model.count + self->model.d;
    const double deviation = rw_summarize_series(middle(self, modelled), modelled).deviation;
    const double gain = 100 * (1 - self->model.sigma / deviation);
    char name[RW_MODEL_NAME];
    /* A long stream makes the faintest correlation significant, so its size must count too. */
    if (self->test.p_value < 0.05 && gain >= 3)
        rw_output_sentence(output, "findings", true,
                           "The increments are correlated: the errors of %s are %.0f%% smaller "
                           "than those of their mean, so the arima forecaster is worth scoring.",
                           rw_arima_name(&self->model, name), gain);
    else
        rw_output_sentence(output, "findings", true,
                           "The increments show little correlation that a small model can use, so "
                           "the mean or the median should forecast about as well.");
}

/* Fisher's test: whether white noise would seldom give one frequency so large a share. */
static bool has_cycle(const analysis *self) {
    const double frequencies = (double)at_most(self->count, SPECTRUM_SAMPLE) / 2;
    const double share = self->fine.peak_share;
    return share >= 0.1 && self->fine.peak_frequency * frequencies >= 4 &&
           frequencies * pow(fmax(0, 1 - share), frequencies - 1) < 0.01;
}

static void add_findings(const analysis *self, bool of_messages, rw_output *output) {
    add_model_finding(self, output);
    if (has_cycle(self))
        rw_output_sentence(output, "findings", true,
                           "A cycle of about %.3g increments carries %.0f%% of the variance.",
                           1 / self->fine.peak_frequency, 100 * self->fine.peak_share);
    if (of_messages && self->straggler_rate > 0)
        rw_output_sentence(output, "findings", true,
                           "%.3g%% of the messages carry an earlier timestamp than the one before "
                           "them; each causes a rollback if its receiver has run past it.",
                           100 * self->straggler_rate);
}

bool rw_arrivals_output(const rw_streams *streams, const rw_stream *stream,
                        const rw_arrivals_options *options, rw_output *output, rw_error *error) {
    char name[RW_STREAM_NAME];
    rw_stream_name(streams, stream, name);
    if (!stream->count)
        return rw_fail(error, "stream %s has one message, so no increments; record a longer run",
                       name);
    analysis self = {.values = stream->increments,
                     .count = stream->count,
                     .lags = at_most(options->lags ? options->lags : 20, stream->count - 1),
                     .straggler_rate = straggler_rate(stream)};
    bool ok = analyse(&self, options->bands ? options->bands : 128, error);
    if (ok) {
        add_findings(&self, streams->kind != RW_STREAMS_OF_SERIES, output);
        rw_output_text(output, "stream", "stream", name);
        rw_output_count(output, "streams", NULL, streams->count);
        rw_output_count(output, "increments", "increments", stream->count);
        rw_output_text(output, "unit", "in", rw_streams_unit(streams));
        add_fields(&self, output);
        rw_output_detail(output, true);
        add_correlations(&self, output);
        ok = add_histogram(&self, options->bins ? options->bins : 20, output, error);
        add_spectrum(&self.fine, "periodogram", NULL, output);
        add_spectrum(&self.coarse, "coarse_periodogram", "Periodogram (1 is white noise)", output);
        add_series(&self, options->points ? options->points : 300, output);
        rw_output_detail(output, false);
        add_longest_streams(streams, output);
    }
    free(self.acf);
    free(self.fine.bands);
    free(self.coarse.bands);
    return ok;
}
