/* The report's sections on forecasting the arrivals, and on the longest stream's correlations. */
#include "analyze/report/sections.h"

#include "analyze/arrivals/arrivals.h"
#include "analyze/words.h"
#include "common/keyed.h"
#include "common/shell.h"
#include "common/sort.h"
#include "common/text.h"
#include "replay/scoring/score.h"

#include <limits.h>
#include <math.h>

enum { MOST_STREAMS = 16, SHOWN = 120, WARM_UP = 1000, LAGS = 20, ANALYSED = 50000 };

/* The processor time that scoring may take, by the forecasters' nominal costs. */
#define SCORING_NS 4e9

static int longest_first(const void *left, const void *right) {
    const rw_stream *a = left, *b = right;
    return a->count != b->count ? RW_ORDER(b->count, a->count)
                                : RW_ORDER(rw_pair_key(a->source, a->destination),
                                           rw_pair_key(b->source, b->destination));
}

static size_t affordable_increments(const rw_subject *subject) {
    double cost_ns = 1;
    for (size_t i = 0; i < rw_forecasters.count; i++)
        cost_ns += rw_forecaster_cost_ns(rw_forecasters.kinds[i]);
    return (size_t)(SCORING_NS * subject->options->effort / (double)subject->chapters / cost_ns);
}

/* Cuts the streams down to the starts of the longest, and says so. */
static void thin_out(rw_streams *streams, const rw_subject *subject,
                     const rw_stream_options *options, rw_page *page) {
    const size_t budget = affordable_increments(subject);
    size_t all = 0, kept = 0;
    for (size_t i = 0; i < streams->count; i++)
        all += streams->items[i].count;
    if (all <= budget)
        return;
    size_t count = 0;
    for (; count < streams->count && (count == 0 || kept < budget); count++) {
        const size_t fair =
            budget / (streams->count < MOST_STREAMS ? streams->count : MOST_STREAMS);
        const size_t most = fair > WARM_UP ? fair : WARM_UP;
        rw_stream *stream = &streams->items[count];
        kept += stream->count = stream->count < most ? stream->count : most;
    }
    streams->count = count;
    if (kept == all)
        return;
    rw_page_remark(page, RW_CAVEAT,
                   "The forecasters were scored on a sample: %s of the %s arrivals, from the start "
                   "of the longest streams.",
                   rw_say_count((double)kept).text, rw_say_count((double)all).text);
    char rest[4 * PATH_MAX + 64] = "";
    if (options->ranks)
        rw_append(rest, sizeof rest, " --ranks %u", options->ranks);
    if (options->mapping) {
        rw_append(rest, sizeof rest, " --mapping=");
        rw_append_word(rest, sizeof rest, options->mapping);
    }
    rw_report_suggest(subject, page, RW_IN_SECTION,
                      "These scores are of a sample. To score all:", "rewarp-replay score", "%s",
                      rest);
}

static rw_axis increment_axis(const rw_streams *streams) {
    return streams->in_seconds ? (rw_axis){"time between arrivals", RW_SHOW_SECONDS, false, false}
                               : (rw_axis){.label = "timestamp increment (model units)"};
}

static bool draw_forecasts(const rw_streams *streams, const rw_spec *forecaster, rw_page *page,
                           rw_error *error) {
    const rw_stream *stream = streams->items;
    const size_t end = stream->count < WARM_UP ? stream->count : WARM_UP;
    const size_t first = end > SHOWN ? end - SHOWN : 1, count = end - first;
    rw_forecast forecasts[WARM_UP];
    if (!rw_forecast_series(forecaster, stream->increments, end, forecasts, error))
        return false;
    double x[SHOWN], y[SHOWN], low[SHOWN], high[SHOWN];
    for (size_t i = 0; i < count; i++) {
        x[i] = (double)(first + i);
        y[i] = forecasts[first + i].increment;
        low[i] = y[i] - forecasts[first + i].spread;
        high[i] = y[i] + forecasts[first + i].spread;
    }
    char name[RW_SPEC_TEXT], stream_name[RW_STREAM_NAME], title[2 * RW_STREAM_NAME];
    snprintf(title, sizeof title, "Forecast against actual, on the longest stream (%s)",
             rw_stream_name(streams, stream, stream_name));
    rw_page_plot(page, &(rw_plot){title, {.label = "arrival"}, increment_axis(streams), false});
    rw_page_curve(page, &(rw_curve){"expected error", RW_BAND, count, x, .y_low = low,
                                    .y_high = high, .reference = true});
    rw_page_curve(page, &(rw_curve){.name = "actual",
                                    .style = RW_DOTS,
                                    .count = count,
                                    .x = x,
                                    .y = stream->increments + first});
    snprintf(title, sizeof title, "forecast by %s", rw_spec_format(forecaster, name));
    rw_page_curve(page, &(rw_curve){.name = title, .count = count, .x = x, .y = y});
    return true;
}

static void draw_ranking(const rw_ranking *ranking, const rw_streams *streams, rw_page *page) {
    char texts[RW_MAX_FORECASTERS][RW_SPEC_TEXT];
    const char *names[RW_MAX_FORECASTERS];
    double errors[RW_MAX_FORECASTERS];
    size_t count = 0;
    for (; count < ranking->count && count < RW_MAX_FORECASTERS; count++) {
        names[count] = rw_spec_format(&ranking->items[count].forecaster, texts[count]);
        errors[count] = ranking->items[count].total.mae;
    }
    const rw_axis axis = {streams->in_seconds ? "mean absolute error"
                                              : "mean absolute error (model units)",
                          increment_axis(streams).show, false, true};
    rw_page_bars(page, &(rw_bars){"Forecasters, the most accurate first", "forecaster", axis, names,
                                  count, NULL, 1, errors, false});
}

static void list_ranking(const rw_ranking *ranking, const rw_streams *streams, rw_page *page) {
    const rw_show unit = increment_axis(streams).show;
    const rw_heading headings[] = {{"name", "forecaster", RW_SHOW_PLAIN},
                                   {"mae", "mean error", unit},
                                   {"rmse", "RMS error", unit},
                                   {"mase", "of the naive error", RW_SHOW_PERCENT},
                                   {"bias", "bias", unit},
                                   {"overestimates", "too high", RW_SHOW_PERCENT},
                                   {"seconds", "nominal cost of an update", RW_SHOW_SECONDS}};
    char name[RW_SPEC_TEXT];
    rw_table *table = rw_page_table(page, "Forecaster ranking", headings, RW_LENGTH(headings));
    for (size_t i = 0; i < ranking->count; i++) {
        const rw_score *score = &ranking->items[i].total;
        const double cost_ns = rw_forecaster_cost_ns(ranking->items[i].forecaster.kind);
        const double cells[] = {score->mae,  score->rmse,          score->mase,
                                score->bias, score->overestimates, cost_ns * 1e-9};
        rw_table_text(table, rw_spec_format(&ranking->items[i].forecaster, name));
        for (size_t cell = 0; cell < RW_LENGTH(cells); cell++)
            rw_table_real(table, cells[cell]);
    }
    const double mase = ranking->items->total.mase;
    if (mase < 1)
        rw_page_remark(
            page, RW_IN_SECTION,
            "The forecaster '%s' predicts the %s of arriving messages best, with %s less "
            "error than repeating the last increment.",
            rw_spec_format(&ranking->items->forecaster, name),
            streams->in_seconds ? "times" : "timestamps", rw_say_percent(1 - mase).text);
}

static bool show_scores(const rw_streams *streams, rw_page *page, rw_error *error) {
    rw_ranking ranking;
    if (!rw_score_streams(&ranking, streams, &(rw_score_options){.show_progress = true}, error))
        return false;
    const bool ok = draw_forecasts(streams, &ranking.items->forecaster, page, error);
    draw_ranking(&ranking, streams, page);
    list_ranking(&ranking, streams, page);
    rw_ranking_free(&ranking);
    return ok;
}

static void draw_correlations(const rw_output *result, const char *key, const char *title,
                              rw_page *page) {
    double lags[LAGS + 1], values[LAGS + 1];
    const size_t count = rw_result_column(result, "correlations", "lag", lags, LAGS + 1);
    if (rw_result_column(result, "correlations", key, values, LAGS + 1) == 0 || isnan(values[0]))
        return;
    const double bound = json_number_value(json_object_get(rw_output_json(result), "acf_bound"));
    rw_page_plot(page,
                 &(rw_plot){title, {.label = "lag (arrivals)"}, {.label = "correlation"}, true});
    rw_page_curve(page, &(rw_curve){"chance (95%)", RW_BAND, 2,
                                    (double[]){lags[0] - 0.5, lags[count - 1] + 0.5},
                                    .y_low = (double[]){-bound, -bound},
                                    .y_high = (double[]){bound, bound}, .reference = true});
    rw_page_curve(
        page, &(rw_curve){
                  .name = "increments", .style = RW_STEMS, .count = count, .x = lags, .y = values});
}

static bool show_arrivals(const rw_streams *streams, rw_stream stream, rw_page *page,
                          rw_error *error) {
    char name[RW_STREAM_NAME];
    rw_output *result = rw_output_new();
    stream.count = stream.count < ANALYSED ? stream.count : ANALYSED;
    const bool ok =
        rw_arrivals_output(streams, &stream, &(rw_arrivals_options){.lags = LAGS}, result, error);
    rw_page_section(page, "Correlation of arrivals");
    rw_page_text(page, "The first %s increments of the longest stream (%s).",
                 rw_say_count((double)stream.count).text, rw_stream_name(streams, &stream, name));
    draw_correlations(result, "acf", "Autocorrelation (ACF)", page);
    draw_correlations(result, "pacf", "Partial autocorrelation (PACF)", page);
    rw_report_findings(page, RW_IN_SECTION, "", result);
    rw_output_free(result);
    return ok;
}

bool rw_report_forecasts(const rw_subject *subject, rw_page *page, rw_error *error) {
    const rw_stream_options options = {.ranks = subject->workload.mapping.ranks
                                                    ? subject->workload.mapping.ranks
                                                    : subject->options->replay.ranks,
                                       .mapping = subject->options->replay.mapping};
    rw_streams streams = {0};
    rw_error reason = {.message =
                           "no stream between two ranks has enough arrivals; record a longer run"};
    rw_page_section(page, "Forecasts");
    if (rw_streams_of_trace(&streams, subject->trace, &options, &reason))
        rw_sort(streams.items, streams.count, sizeof *streams.items, longest_first);
    bool ok = true;
    if (streams.count && streams.items->count >= 8) {
        const rw_stream longest = streams.items[0];
        thin_out(&streams, subject, &options, page);
        ok = show_scores(&streams, page, error) && show_arrivals(&streams, longest, page, error);
    } else {
        rw_page_missing(page, "Nothing to forecast or correlate: %s.", reason.message);
    }
    rw_streams_free(&streams);
    return ok;
}
