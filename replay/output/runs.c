#include "replay/output/runs.h"

#include "common/text.h"
#include "replay/study/errors.h"
#include "replay/throttle/throttle.h"

#include <math.h>

void rw_show_study(rw_output *output, const rw_study *study) {
    rw_output_detail(output, true);
    rw_output_text(output, "platform", "Platform", study->platform->name);
    rw_output_text(output, "simulator", "Simulator", study->platform->simulator.type->name);
    rw_output_count(output, "committed", "Committed events", study->graph->count);
    rw_output_count(output, "lps", "LPs", study->graph->lps);
    rw_output_count(output, "ranks", "Ranks", study->mapping->ranks);
    rw_output_count(output, "replications", "Replications", rw_study_replications(study));
    rw_output_count(output, "seed", NULL, study->seed);
    rw_output_detail(output, false);
}

/* A dropped row has no figures. */
static void add_reals(rw_table *table, const rw_estimate *estimate, const double *values,
                      size_t count) {
    for (size_t i = 0; i < count; i++)
        rw_table_real(table, estimate->dropped ? NAN : values[i]);
}

static void add_counts(rw_table *table, const rw_estimate *estimate, const uint64_t *values,
                       size_t count) {
    for (size_t i = 0; i < count; i++)
        rw_table_value(table,
                       estimate->dropped ? json_null() : json_integer((json_int_t)values[i]));
}

#define ADD_REALS(...)                                                                             \
    add_reals(table, estimate, (double[]){__VA_ARGS__}, RW_LENGTH(((double[]){__VA_ARGS__})))
#define ADD_COUNTS(...)                                                                            \
    add_counts(table, estimate, (uint64_t[]){__VA_ARGS__}, RW_LENGTH(((uint64_t[]){__VA_ARGS__})))

static void add_setting(rw_table *table, const rw_config *config) {
    char text[RW_SPEC_TEXT];
    rw_table_text(table, rw_spec_format(&config->policy, text));
    rw_table_text(table, rw_policy_forecasts(&config->policy)
                             ? rw_spec_format(&config->forecaster, text)
                             : NULL);
    for (rw_config_key key = 0; key < RW_CONFIG_GVT; key++)
        rw_table_count(table, rw_config_get(config, key));
}

static void add_run(rw_table *table, const rw_study *study, rw_estimate row) {
    static const char *const modes[] = {"optimistic", "conservative", "sequential"};
    const rw_estimate *estimate = &row;
    const rw_replay_result *median = &row.median;
    row.ranks = rw_study_mapping(study, &row)->ranks;
    row.mapping_name = rw_study_mapping(study, &row)->name;
    const rw_ranges ranges = rw_estimate_ranges(study, &row);
    const rw_range *saved = &ranges.rollback_savings, *speedup = &ranges.speedup;
    char text[RW_SPEC_TEXT];
    /* The text shows the ranks first; in CSV they follow the columns that scripts may count. */
    rw_table_count(table, row.ranks);
    add_setting(table, &row.config);
    ADD_COUNTS(median->committed, median->rolled_back, (uint64_t)fmax(ranges.rolled_back.low, 0),
               (uint64_t)fmax(ceil(ranges.rolled_back.high - 1e-6), 0), median->rollbacks,
               median->secondary_rollbacks, median->messages, median->antimessages,
               median->gvt_rounds, median->peak_uncommitted);
    ADD_REALS(row.seconds.median, ranges.seconds.low, ranges.seconds.high);
    add_reals(table, estimate, median->shares, RW_TIME_SHARES);
    ADD_REALS(saved->median, saved->low, saved->high, speedup->median, speedup->low, speedup->high);
    snprintf(text, sizeof text, "%.2f to %.2f", speedup->low, speedup->high);
    rw_table_text(table, row.dropped ? "dropped" : text);
    rw_table_count(table, row.ranks);
    rw_table_text(table, row.mapping_name);
    rw_table_text(table, row.dropped ? NULL : modes[row.synchronisation]);
    ADD_REALS(rw_sequential_speedup(&row), rw_efficiency(&row), rw_core_hours(&row));
    ADD_COUNTS(median->interventions);
    rw_table_value(table, json_boolean(row.dropped));
    ADD_COUNTS(median->committed);
    rw_table_real(table, rw_round_digits(rw_reach_of(study->platform, &row, text), 2));
    rw_table_text(table, text);
    ADD_REALS(row.seconds.low, row.seconds.high);
    rw_table_value(table, json_boolean(row.dropped));
    for (rw_config_key key = RW_CONFIG_GVT; key < RW_CONFIG_KEYS; key++)
        rw_table_text(
            table, rw_param_format(&rw_config_params[key], rw_config_get(&row.config, key), text));
}

void rw_show_runs(rw_output *output, const char *title, const rw_study *study,
                  const rw_estimates *runs, const rw_plan *plan) {
    bool varies[RW_CONFIG_KEYS] = {0}, ranks = false, forecasts = false;
    for (const rw_estimate *at = runs->items; at < runs->items + runs->count; at++) {
        for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
            varies[key] |=
                rw_config_get(&at->config, key) != rw_config_get(&runs->items->config, key);
        ranks |= !at->dropped && at->ranks != runs->items->ranks;
        forecasts |=
            rw_policy_forecasts(&at->config.policy) && !(plan && rw_row_is_folded(plan, runs, at));
    }
    const rw_heading headings[] = {
        {.label = ranks ? "ranks" : NULL},
        {.key = "policy", .label = "policy"},
        {.key = "forecaster", .label = forecasts ? "forecaster" : NULL},
        {.key = "batch", .label = varies[RW_CONFIG_BATCH] ? "batch" : NULL},
        {.key = "gvt_interval", .label = varies[RW_CONFIG_GVT_INTERVAL] ? "GVT interval" : NULL},
        {.key = "groups", .label = varies[RW_CONFIG_GROUPS] ? "groups" : NULL},
        {.key = "committed"},
        {.key = "rolled_back", .label = "rolled back"},
        {.key = "rolled_back_low"},
        {.key = "rolled_back_high"},
        {.key = "rollbacks", .label = plan ? NULL : "rollbacks"},
        {.key = "secondary_rollbacks"},
        {.key = "messages"},
        {.key = "antimessages", .label = plan ? NULL : "antimessages"},
        {.key = "gvt_rounds"},
        {.key = "peak_uncommitted", .label = plan ? NULL : "most uncommitted"},
        {"seconds", "run time", RW_SHOW_SECONDS},
        {.key = "seconds_low"},
        {.key = "seconds_high"},
        {.key = "simulation_share"},
        {.key = "communication_share"},
        {"rollback_share", plan ? NULL : "undoing", RW_SHOW_PERCENT},
        {"blocking_share", plan ? NULL : "waiting", RW_SHOW_PERCENT},
        {.key = "forecasting_share"},
        {"rollback_savings", "rollback savings", RW_SHOW_PERCENT},
        {.key = "rollback_savings_low"},
        {.key = "rollback_savings_high"},
        {"speedup", "speed-up", RW_SHOW_FACTOR},
        {.key = "speedup_low"},
        {.key = "speedup_high"},
        {.label = "its range"},
        {.key = "ranks"},
        {.key = "mapping"},
        {.key = "synchronisation"},
        {.key = "sequential_speedup"},
        {.key = "efficiency"},
        {.key = "core_hours"},
        {.key = "interventions"},
        {.key = "from_stretches"},
        {.key = "replayed_events"},
        {.key = "reach"},
        {.key = "beyond_measured"},
        {.key = "seconds_least_replayed"},
        {.key = "seconds_most_replayed"},
        {.key = "dropped"},
        {.key = "gvt", .label = varies[RW_CONFIG_GVT] ? "GVT" : NULL},
        {.key = "queue", .label = varies[RW_CONFIG_QUEUE] ? "queue" : NULL},
        {.key = "sends", .label = varies[RW_CONFIG_SENDS] ? "sends" : NULL},
    };
    rw_table *table = rw_output_table(output, "runs", title, headings, RW_LENGTH(headings));
    for (const rw_estimate *at = runs->items; at < runs->items + runs->count; at++) {
        add_run(table, study, *at);
        if (plan && rw_row_is_folded(plan, runs, at))
            rw_table_hide_row(table);
    }
}
