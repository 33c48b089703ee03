/* A ranking of forecasters as tables and a verdict. */
#include "replay/scoring/score.h"

#include <math.h>

enum { TEXT_ROWS = 200 };

/* A table by stream has all columns but the last, and the table of totals all but the first. */
/* clang-format off */
#define HEADINGS(...)                                                                              \
    {{"stream", "stream", RW_SHOW_PLAIN},                                                          \
     {"name", "forecaster", RW_SHOW_PLAIN},                                                        \
     {"forecasts", "forecasts", RW_SHOW_PLAIN},                                                    \
     __VA_ARGS__,                                                                                  \
     {"fallbacks", "fallbacks", RW_SHOW_PLAIN},                                                    \
     {"ns_per_update", "ns/update", RW_SHOW_PLAIN}}

static const rw_heading increment_headings[] = HEADINGS(
    {"mae", "MAE", RW_SHOW_PLAIN},
    {"rmse", "RMSE", RW_SHOW_PLAIN},
    {"mase", "MASE", RW_SHOW_PLAIN},
    {"bias", "bias", RW_SHOW_PLAIN},
    {"overestimates", "over", RW_SHOW_PERCENT},
    {"confidence", "conf", RW_SHOW_PERCENT},
    {"confidence_correlation", "conf r", RW_SHOW_PLAIN});

static const rw_heading horizon_headings[] = HEADINGS(
    {"mae", "bound's MAE", RW_SHOW_PLAIN},
    {"rmse", NULL, RW_SHOW_PLAIN},
    {"mase", "MASE", RW_SHOW_PLAIN},
    {"bias", NULL, RW_SHOW_PLAIN},
    {"overestimates", "fails", RW_SHOW_PERCENT},
    {"loss", "loss", RW_SHOW_PLAIN},
    {"expected_mae", "forecast's MAE", RW_SHOW_PLAIN});
/* clang-format on */

enum { COLUMNS = RW_LENGTH(increment_headings) - 1 };

static const rw_heading *headings_of(const rw_ranking *ranking) {
    return rw_is_horizon(ranking->target) ? horizon_headings : increment_headings;
}

static void add_score(rw_table *table, rw_target target, const rw_spec *forecaster,
                      const rw_score *score) {
    char name[RW_SPEC_TEXT];
    rw_table_text(table, rw_spec_format(forecaster, name));
    rw_table_count(table, score->forecasts);
    const bool horizon = rw_is_horizon(target);
    const double values[] = {score->mae,
                             score->rmse,
                             score->mase,
                             score->bias,
                             score->overestimates,
                             horizon ? score->loss : score->confidence,
                             horizon ? score->expected_mae : score->confidence_correlation};
    for (size_t i = 0; i < RW_LENGTH(values); i++)
        rw_table_real(table, values[i]);
    rw_table_count(table, score->fallbacks);
}

static void add_totals(const rw_ranking *ranking, rw_output *output) {
    rw_table *table =
        rw_output_table(output, "forecasters", ranking->items[0].by_stream ? "All streams" : "",
                        headings_of(ranking) + 1, COLUMNS);
    for (size_t i = 0; i < ranking->count; i++) {
        add_score(table, ranking->target, &ranking->items[i].forecaster, &ranking->items[i].total);
        rw_table_real(table, ranking->items[i].total.ns_per_update);
    }
}

static void add_streams(const rw_ranking *ranking, const rw_streams *streams, rw_output *output) {
    rw_table *table =
        rw_output_table(output, "per_stream", "By stream", headings_of(ranking), COLUMNS);
    rw_table_limit(table, TEXT_ROWS);
    for (size_t s = 0; s < streams->count; s++) {
        char name[RW_STREAM_NAME];
        rw_stream_name(streams, &streams->items[s], name);
        for (size_t i = 0; i < ranking->count && ranking->items[i].by_stream[s].forecasts; i++) {
            rw_table_text(table, name);
            add_score(table, ranking->target, &ranking->items[i].forecaster,
                      &ranking->items[i].by_stream[s]);
        }
    }
}

static double listed_cost(const rw_ranked_forecaster *entry) {
    return rw_forecaster_cost_ns(entry->forecaster.kind);
}

/* One that is about as accurate as the best at under half its cost, or NULL. */
static const rw_ranked_forecaster *bargain(const rw_ranking *ranking) {
    const rw_ranked_forecaster *best = &ranking->items[0], *choice = best;
    for (size_t i = 1; i < ranking->count; i++) {
        const rw_ranked_forecaster *entry = &ranking->items[i];
        if (entry->total.loss <= 1.03 * best->total.loss &&
            2 * listed_cost(entry) < listed_cost(choice))
            choice = entry;
    }
    return choice == best ? NULL : choice;
}

static void add_verdict(const rw_ranking *ranking, rw_output *output) {
    const rw_ranked_forecaster *best = &ranking->items[0], *cheaper = bargain(ranking);
    char name[RW_SPEC_TEXT], other[RW_SPEC_TEXT], aside[2 * RW_SPEC_TEXT] = "", mae[RW_SHOWN_TEXT];
    rw_spec_format(&best->forecaster, name);
    if (cheaper)
        snprintf(aside, sizeof aside, "; %s is within 3%% of it and costs less",
                 rw_spec_format(&cheaper->forecaster, other));
    const double gain = 100 * (1 - best->total.mase);
    if (rw_is_horizon(ranking->target))
        rw_output_sentence(output, "verdict", false,
                           "%s gives the best bound on the next %u timestamps, which misses the "
                           "earliest by %s on average and fails %.1f%% of the time%s.",
                           name, ranking->target.messages,
                           rw_show_real(best->total.mae, RW_SHOW_PLAIN, mae),
                           100 * best->total.overestimates, aside);
    else if (isnan(gain))
        rw_output_sentence(output, "verdict", false,
                           "The increments never change, so the naive forecast is exact.");
    else if (gain < 0.05)
        rw_output_sentence(output, "verdict", false,
                           "No forecaster here beats naive, which repeats the last increment.");
    else
        rw_output_sentence(output, "verdict", false,
                           "%s has the least mean error, %.1f%% below that of repeating the last "
                           "increment%s.",
                           name, gain, aside);
}

void rw_target_output(rw_target target, const rw_streams *streams, rw_output *output) {
    const bool horizon = rw_is_horizon(target);
    rw_output_count(output, "streams", "streams", streams->count);
    rw_output_text(output, "unit", horizon ? "errors in" : "increments in",
                   rw_streams_unit(streams));
    rw_output_text(output, "target", NULL, horizon ? "horizon" : "increment");
    if (!horizon)
        return;
    rw_output_count(output, "messages", "messages in a horizon", target.messages);
    rw_output_real(output, "confidence", "confidence", RW_SHOW_PERCENT, target.confidence);
    rw_output_text(output, "origin", "forecasts start from",
                   streams->sent ? "send times" : "timestamps");
}

void rw_ranking_output(const rw_ranking *ranking, const rw_streams *streams, rw_output *output) {
    /* First, so that it is the table that CSV holds. */
    if (ranking->items[0].by_stream)
        add_streams(ranking, streams, output);
    add_totals(ranking, output);
    add_verdict(ranking, output);
    if (!rw_is_horizon(ranking->target) && ranking->items[0].total.confidence < 0.01)
        rw_output_sentence(
            output, "findings", true,
            "Even the best forecaster's errors exceed the mean increment, so its confidence, "
            "1 - s / mean, stays near 0, and a policy that goes by confidence will seldom wait. "
            "Try --target horizon.");
}
