#include "replay/whatif/findings.h"

#include "common/text.h"
#include "replay/throttle/throttle.h"
#include "replay/whatif/doubt.h"

#include <math.h>
#include <string.h>

void rw_rank_estimates(rw_estimate *estimates, size_t count) {
    /* By insertion, so that equals stay in the order in which they were asked for. */
    for (size_t i = 2; i < count; i++) {
        const rw_estimate moved = estimates[i];
        size_t at = i;
        while (at > 1 && estimates[at - 1].seconds.median > moved.seconds.median)
            at--;
        memmove(&estimates[at + 1], &estimates[at], (i - at) * sizeof moved);
        estimates[at] = moved;
    }
}

void rw_findings_study(rw_output *output, const rw_study *study, bool many_ranks) {
    rw_output_text(output, "platform", "Platform", study->platform->name);
    rw_output_count(output, "committed", "Committed events", study->graph->count);
    rw_output_count(output, "lps", "LPs", study->graph->lps);
    rw_output_count(output, "ranks", many_ranks ? NULL : "Ranks", study->mapping->ranks);
    rw_output_count(output, "replications", "Replications", rw_study_replications(study));
    rw_output_count(output, "seed", NULL, study->seed);
}

/* The text has no range where the replays did not differ. */
static void add_range(rw_table *table, const rw_range *range, double scale, int decimals) {
    const double unit = pow(10, decimals);
    char text[64];
    /* Adding 0 turns a rounded -0 into 0. */
    snprintf(text, sizeof text, "%.*f..%.*f", decimals,
             round(scale * range->low * unit) / unit + 0.0, decimals,
             round(scale * range->high * unit) / unit + 0.0);
    rw_table_real(table, range->median);
    rw_table_real(table, range->low);
    rw_table_real(table, range->high);
    rw_table_text(table, range->low < range->high ? text : NULL);
}

static void add_shares(rw_table *table, const rw_replay_result *result) {
    char text[64] = "";
    for (int share = 0; share < RW_TIME_SHARES; share++) {
        rw_table_real(table, result->shares[share]);
        rw_append(text, sizeof text, "%s%3.0f", share ? " " : "",
                  fabs(100 * result->shares[share]));
    }
    rw_table_text(table, text);
}

static void add_run(rw_table *table, const rw_estimate *estimate) {
    const rw_config *config = &estimate->config;
    const rw_replay_result *median = &estimate->median;
    const rw_ranges ranges = rw_estimate_ranges(estimate);
    static const char *const modes[] = {"optimistic", "conservative", "sequential"};
    char text[RW_SPEC_TEXT];
    rw_table_text(table, estimate->stretch_events ? "~" : "");
    /* The text shows these two first; in CSV they follow the columns that scripts may count. */
    rw_table_count(table, estimate->ranks);
    rw_table_text(table, estimate->mapping_name);
    rw_table_text(table, rw_spec_format(&config->policy, text));
    rw_table_text(table, rw_policy_forecasts(&config->policy)
                             ? rw_spec_format(&config->forecaster, text)
                             : NULL);
    const uint64_t counts[] = {config->batch,
                               config->gvt_interval,
                               estimate->config.groups,
                               median->committed,
                               median->rolled_back,
                               (uint64_t)ranges.rolled_back.low,
                               (uint64_t)ceil(ranges.rolled_back.high - 1e-6),
                               median->rollbacks,
                               median->secondary_rollbacks,
                               median->messages,
                               median->antimessages,
                               median->gvt_rounds,
                               median->peak_uncommitted};
    for (size_t i = 0; i < RW_LENGTH(counts); i++)
        rw_table_count(table, counts[i]);
    rw_table_real(table, estimate->seconds.median);
    rw_table_real(table, ranges.seconds.low);
    rw_table_real(table, ranges.seconds.high);
    add_shares(table, median);
    add_range(table, &ranges.rollback_savings, 100, 0);
    add_range(table, &ranges.speedup, 1, 2);
    rw_table_count(table, estimate->ranks);
    rw_table_text(table, estimate->mapping_name);
    rw_table_text(table, modes[estimate->synchronisation]);
    rw_table_real(table, rw_sequential_speedup(estimate));
    rw_table_real(table, rw_efficiency(estimate));
    rw_table_real(table, rw_core_hours(estimate));
    rw_table_count(table, median->interventions);
    rw_table_value(table, json_boolean(estimate->stretch_events));
    rw_table_count(table, estimate->stretch_events ? estimate->stretch_events : median->committed);
    if (estimate->folded)
        rw_table_hide_row(table);
    rw_table_real(table, rw_round_digits(estimate->reach.doublings, 2));
    rw_table_text(table, estimate->reach.text);
    rw_table_real(table, estimate->seconds.low);
    rw_table_real(table, estimate->seconds.high);
}

void rw_findings_runs(rw_output *output, const char *title, const rw_estimate *estimates,
                      size_t count) {
    bool batches = false, intervals = false, groups = false, ranks = false, mappings = false;
    bool stretches = false;
    for (size_t i = 1; i < count; i++) {
        batches |= estimates[i].config.batch != estimates[0].config.batch;
        intervals |= estimates[i].config.gvt_interval != estimates[0].config.gvt_interval;
        groups |= estimates[i].config.groups != estimates[0].config.groups;
        stretches |= estimates[i].stretch_events > 0;
        ranks |= estimates[i].ranks != estimates[0].ranks;
        mappings |= estimates[i].mapping_name != estimates[0].mapping_name;
    }
    const rw_heading headings[] = {
        {.label = stretches ? "" : NULL},
        {.label = ranks ? "ranks" : NULL},
        {.label = mappings ? "mapping" : NULL},
        {.key = "policy", .label = "policy"},
        {.key = "forecaster", .label = "forecaster"},
        {.key = "batch", .label = batches ? "batch" : NULL},
        {.key = "gvt_interval", .label = intervals ? "GVT" : NULL},
        {.key = "groups", .label = groups ? "groups" : NULL},
        {.key = "committed"},
        {.key = "rolled_back", .label = "rolled back"},
        {.key = "rolled_back_low"},
        {.key = "rolled_back_high"},
        {.key = "rollbacks", .label = "rollbacks"},
        {.key = "secondary_rollbacks"},
        {.key = "messages"},
        {.key = "antimessages", .label = "antis"},
        {.key = "gvt_rounds"},
        {.key = "peak_uncommitted", .label = "peak"},
        {"seconds", "run time", RW_SHOW_SECONDS},
        {.key = "seconds_low"},
        {.key = "seconds_high"},
        {.key = "simulation_share"},
        {.key = "communication_share"},
        {.key = "rollback_share"},
        {.key = "blocking_share"},
        {.key = "forecasting_share"},
        {.label = "sim com  rb blk  fc"},
        {"rollback_savings", "saved", RW_SHOW_PERCENT},
        {.key = "rollback_savings_low"},
        {.key = "rollback_savings_high"},
        {.label = "range"},
        {"speedup", "speedup", RW_SHOW_FACTOR},
        {.key = "speedup_low"},
        {.key = "speedup_high"},
        {.label = "range"},
        {.key = "ranks"},
        {.key = "mapping"},
        {.key = "synchronisation"},
        {.key = "sequential_speedup"},
        {.key = "efficiency"},
        {.key = "core_hours"},
        {.key = "interventions"},
        {.key = "from_stretches"},
        {.key = "replayed_events"},
        {.key = "reach", .label = isfinite(estimates->reach.doublings) ? "reach" : NULL},
        {.key = "beyond_measured"},
        {.key = "seconds_least_replayed"},
        {.key = "seconds_most_replayed"},
    };
    rw_table *table = rw_output_table(output, "runs", title, headings, RW_LENGTH(headings));
    for (size_t i = 0; i < count; i++)
        add_run(table, &estimates[i]);
    rw_output_sentence(output, "legend", false,
                       "Medians of the replications. antis: antimessages; peak: most uncommitted "
                       "events; sim com rb blk fc: percent of the time in simulation, "
                       "communication, rollback, blocking and forecasting; saved: share of the "
                       "first row's rolled-back events; range: the replications' scatter and "
                       "the doubt of the replay, against the first row's median; reach: doublings "
                       "from the nearest measured run.");
    rw_findings_reach(output, estimates, count);
}
