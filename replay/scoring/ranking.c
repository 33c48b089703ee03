/* A ranking of forecasters as tables and a verdict. */
#include "replay/scoring/score.h"

#include "common/text.h"

#include <math.h>

/* Among more forecasters than MOST_PAIRED, only the differences from the best are listed. */
enum { TEXT_ROWS = 200, MOST_PAIRED = 64 };

/* A table by stream has the first STREAM_COLUMNS, and the table of totals all but the first. */
/* clang-format off */
#define HEADINGS(LOSS, ...)                                                                        \
    {{"stream", "stream", RW_SHOW_PLAIN},                                                          \
     {"name", "forecaster", RW_SHOW_PLAIN},                                                        \
     {"forecasts", "forecasts", RW_SHOW_PLAIN},                                                    \
     __VA_ARGS__,                                                                                  \
     {"fallbacks", "fallbacks", RW_SHOW_PLAIN},                                                    \
     {"ns_per_update", "ns an update", RW_SHOW_PLAIN},                                             \
     {LOSS "_low", NULL, RW_SHOW_PLAIN},                                                           \
     {LOSS "_high", NULL, RW_SHOW_PLAIN},                                                          \
     {"interval", "95% interval", RW_SHOW_PLAIN},                                                  \
     {"standing", "beside the best", RW_SHOW_PLAIN}}

static const rw_heading increment_headings[] = HEADINGS("mae",
    {"mae", "mean error", RW_SHOW_PLAIN},
    {"rmse", "RMSE", RW_SHOW_PLAIN},
    {"mase", "MASE", RW_SHOW_PLAIN},
    {"bias", "bias", RW_SHOW_PLAIN},
    {"overestimates", "too late", RW_SHOW_PERCENT},
    {"confidence", "confidence", RW_SHOW_PERCENT},
    {"confidence_correlation", "its correlation", RW_SHOW_PLAIN});

static const rw_heading horizon_headings[] = HEADINGS("loss",
    {"mae", "mean distance", RW_SHOW_PLAIN},
    {"rmse", NULL, RW_SHOW_PLAIN},
    {"mase", "MASE", RW_SHOW_PLAIN},
    {"bias", NULL, RW_SHOW_PLAIN},
    {"overestimates", "bounds that fail", RW_SHOW_PERCENT},
    {"loss", "loss", RW_SHOW_PLAIN},
    {"expected_mae", "forecast's error", RW_SHOW_PLAIN});
/* clang-format on */

enum { TOTAL_COLUMNS = RW_LENGTH(increment_headings) - 1, STREAM_COLUMNS = TOTAL_COLUMNS - 4 };

static rw_table *add_table(const rw_ranking *ranking, rw_output *output, bool by_stream) {
    const bool horizon = rw_is_horizon(ranking->target);
    const rw_heading *headings = horizon ? horizon_headings : increment_headings;
    const char *title = ranking->items[0].by_stream ? "All streams" : "";
    rw_table *table =
        by_stream ? rw_output_table(output, "per_stream", "By stream", headings, STREAM_COLUMNS)
                  : rw_output_table(output, "forecasters", title, headings + 1, TOTAL_COLUMNS);
    rw_table_brief(table, horizon ? "stream name overestimates loss interval standing"
                                  : "stream name mae interval standing");
    return table;
}

static rw_interval difference(const rw_ranking *ranking, size_t worse, size_t better) {
    return rw_loss_difference(&ranking->items[worse].batches, &ranking->items[better].batches,
                              ranking->count * (ranking->count - 1) / 2);
}

static bool is_significant(rw_interval gap) {
    return gap.low > 0;
}

static bool trails_best(const rw_ranking *ranking, size_t index) {
    return index > 0 && is_significant(difference(ranking, index, 0));
}

static void add_score(rw_table *table, rw_target target, const char *name, const rw_score *score) {
    rw_table_text(table, name);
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

static void add_interval(rw_table *table, rw_interval interval) {
    char low[RW_SHOWN_TEXT], high[RW_SHOWN_TEXT], both[3 * RW_SHOWN_TEXT];
    snprintf(both, sizeof both, "%s to %s", rw_show_real(interval.low, RW_SHOW_PLAIN, low),
             rw_show_real(interval.high, RW_SHOW_PLAIN, high));
    rw_table_real(table, interval.low);
    rw_table_real(table, interval.high);
    rw_table_text(table, isnan(interval.low) ? NULL : both);
}

static void add_totals(const rw_ranking *ranking, rw_output *output) {
    rw_table *table = add_table(ranking, output, false);
    for (size_t i = 0; i < ranking->count; i++) {
        const rw_ranked_forecaster *entry = &ranking->items[i];
        add_score(table, ranking->target, entry->name, &entry->total);
        rw_table_real(table, entry->total.ns_per_update);
        add_interval(table, rw_loss_interval(&entry->batches));
        rw_table_text(table, i == 0 ? "best" : trails_best(ranking, i) ? "worse" : "within noise");
    }
}

static void add_streams(const rw_ranking *ranking, const rw_streams *streams, rw_output *output) {
    rw_table *table = add_table(ranking, output, true);
    rw_table_limit(table, TEXT_ROWS);
    for (size_t s = 0; s < streams->count; s++) {
        char name[RW_STREAM_NAME];
        rw_stream_name(streams, &streams->items[s], name);
        for (size_t i = 0; i < ranking->count && ranking->items[i].by_stream[s].forecasts; i++) {
            rw_table_text(table, name);
            add_score(table, ranking->target, ranking->items[i].name,
                      &ranking->items[i].by_stream[s]);
        }
    }
}

static void add_differences(const rw_ranking *ranking, rw_output *output) {
    static const rw_heading headings[] = {
        {"better", "forecaster", RW_SHOW_PLAIN},      {"worse", "ahead of", RW_SHOW_PLAIN},
        {"difference", "by", RW_SHOW_PLAIN},          {"low", "at least", RW_SHOW_PLAIN},
        {"high", "at most", RW_SHOW_PLAIN},           {"p_value", "p-value", RW_SHOW_PLAIN},
        {"significant", "significant", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "differences",
                        ranking->count > 1 ? "Differences, at 95% for all pairs together" : NULL,
                        headings, RW_LENGTH(headings));
    rw_table_limit(table, TEXT_ROWS);
    for (size_t better = 0; better < (ranking->count <= MOST_PAIRED ? ranking->count : 1); better++)
        for (size_t worse = better + 1; worse < ranking->count; worse++) {
            const rw_interval gap = difference(ranking, worse, better);
            const double values[] = {gap.estimate, gap.low, gap.high, gap.p_value};
            rw_table_text(table, ranking->items[better].name);
            rw_table_text(table, ranking->items[worse].name);
            for (size_t i = 0; i < RW_LENGTH(values); i++)
                rw_table_real(table, values[i]);
            rw_table_value(table, json_boolean(is_significant(gap)));
        }
}

/* Imported forecasts have no cost that is known. */
static double listed_cost(const rw_ranked_forecaster *entry) {
    return entry->imported ? NAN : rw_forecaster_cost_ns(entry->forecaster.kind);
}

/* One that is about as accurate as the best at under half its cost, or NULL. */
static const rw_ranked_forecaster *cheaper_rival(const rw_ranking *ranking) {
    const rw_ranked_forecaster *best = &ranking->items[0], *choice = best;
    for (size_t i = 1; i < ranking->count; i++) {
        const rw_ranked_forecaster *entry = &ranking->items[i];
        if (entry->total.loss <= 1.03 * best->total.loss &&
            2 * listed_cost(entry) < listed_cost(choice))
            choice = entry;
    }
    return choice == best ? NULL : choice;
}

enum { ASIDE = 3 * RW_SPEC_TEXT };

static void describe_rivals(const rw_ranking *ranking, char aside[ASIDE]) {
    size_t tied = 0;
    for (size_t i = 1; i < ranking->count; i++)
        tied += !trails_best(ranking, i);
    if (ranking->count == 2)
        rw_append(aside, ASIDE, " Its lead over %s is %s.", ranking->items[1].name,
                  tied ? "within noise" : "significant");
    else if (ranking->count > 2 && tied)
        rw_append(aside, ASIDE, " Its lead over %zu of the %zu others is within noise.", tied,
                  ranking->count - 1);
    else if (ranking->count > 2)
        rw_append(aside, ASIDE, " Its lead over each of the others is significant.");
    const rw_ranked_forecaster *cheaper = cheaper_rival(ranking);
    if (cheaper)
        rw_append(aside, ASIDE, " %s is within 3%% of it and costs less.", cheaper->name);
}

static void add_verdict(const rw_ranking *ranking, rw_output *output) {
    const rw_ranked_forecaster *best = &ranking->items[0];
    char aside[ASIDE] = "", mae[RW_SHOWN_TEXT];
    describe_rivals(ranking, aside);
    const double gain = 100 * (1 - best->total.mase);
    if (rw_is_horizon(ranking->target))
        rw_output_sentence(output, "verdict", false,
                           "%s gives the best bound on the next %u timestamps, which misses the "
                           "earliest by %s on average and fails %.1f%% of the time.%s",
                           best->name, ranking->target.messages,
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
                           "increment.%s",
                           best->name, gain, aside);
}

static void add_findings(const rw_ranking *ranking, rw_output *output) {
    const rw_ranked_forecaster *best = &ranking->items[0];
    if (best->imported && best->total.mase < 1e-4)
        rw_output_sentence(output, "findings", true,
                           "%s is all but exact. Check that each of its forecasts was made from "
                           "earlier rows alone.",
                           best->name);
    if (!rw_is_horizon(ranking->target) && best->total.confidence < 0.01)
        rw_output_sentence(
            output, "findings", true,
            "Even the best forecaster's errors exceed the mean increment, so a policy that goes by "
            "its confidence will seldom wait. Try --target horizon.");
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
    add_verdict(ranking, output);
    /* The first table is the one that CSV holds. */
    if (ranking->items[0].by_stream)
        add_streams(ranking, streams, output);
    add_totals(ranking, output);
    add_findings(ranking, output);
    rw_output_detail(output, true);
    add_differences(ranking, output);
    rw_output_detail(output, false);
}
