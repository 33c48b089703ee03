#include "replay/output/tuning.h"

#include "replay/output/recommendation.h"
#include "replay/output/runs.h"
#include "replay/throttle/throttle.h"

#include <math.h>

static bool show_changes(rw_output *output, rw_advice *advice, rw_error *error) {
    static const rw_heading headings[] = {{.key = "change", .label = "change"},
                                          {.key = "from", .label = "from"},
                                          {.key = "to", .label = "to"},
                                          {"gain", "gain", RW_SHOW_PERCENT},
                                          {"gain_alone", "by itself", RW_SHOW_PERCENT}};
    const rw_difference *difference = &advice->recommendation.advice;
    rw_change changes[RW_CHANGE_KINDS];
    size_t count;
    if (!rw_changes_measure(&advice->search.race, difference, changes, &count, error))
        return false;
    rw_table *table = rw_output_table(
        output, "changes", count > 1 ? "What each change gains, on a sample of the run" : NULL,
        headings, RW_LENGTH(headings));
    for (const rw_change *at = changes; at < changes + count; at++) {
        char text[RW_SETTING_TEXT];
        rw_table_text(table, rw_change_name(at->kind));
        rw_table_text(table, rw_change_value(at->kind, &difference->from, text));
        rw_table_text(table, rw_change_value(at->kind, &difference->to, text));
        rw_table_real(table, at->gain);
        rw_table_real(table, at->gain_alone);
    }
    return true;
}

static bool show_memory(rw_output *output, const rw_advice *advice, const rw_estimate *plain,
                        rw_error *error) {
    const rw_simulator_type *simulator = advice->study->platform->simulator.type;
    rw_buffers buffers;
    if (!simulator->extra_events_flag)
        return true;
    if (!rw_study_agree(advice->study, rw_buffers_count(&buffers, advice->study, plain, error),
                        error))
        return false;
    rw_output_count(output, "extramem", "Their --extramem", buffers.extra);
    rw_output_count(output, "event_buffers", "Their events on a rank", buffers.needed);
    rw_output_count(output, "group_bytes", "Their KPs' bytes on a rank",
                    (uint64_t)(plain->config.groups * simulator->group_bytes));
    return true;
}

static bool show_flags(rw_output *output, rw_advice *advice, const rw_recommendation *remapped,
                       rw_error *error) {
    const rw_platform *platform = advice->study->platform;
    const rw_recommendation *own = &advice->recommendation;
    rw_recommendation plain = *own;
    const rw_space space =
        rw_space_of(advice->search.plan, advice->study, &advice->search.mappings, RW_BY_FLAGS);
    char text[RW_SETTING_TEXT];
    if (own->pays && !rw_space_has(&space, &own->advice.to) &&
        !rw_search_recommend(&advice->search, RW_BY_FLAGS, &plain, error))
        return false;
    rw_output_text(output, "flags", "Best with flags alone",
                   rw_estimate_flags(&plain.advice.to, NULL, platform, text));
    rw_output_count(output, "flags_ranks", NULL, plain.advice.to.ranks);
    rw_output_real(output, "flags_gain", "Their gain", RW_SHOW_PERCENT, plain.gains[RW_WHOLE]);
    rw_output_text(output, "config_flags", NULL,
                   rw_estimate_flags(&own->advice.to, NULL, platform, text));
    const bool remaps =
        remapped && remapped->gains[RW_WHOLE] >= own->gains[RW_WHOLE] + RW_LEAST_GAIN;
    rw_output_text(output, "remapped_flags", remaps ? "Flags under the mapping" : NULL,
                   remaps ? rw_estimate_flags(&remapped->advice.to, NULL, platform, text) : NULL);
    rw_output_real(output, "remapped_gain", remaps ? "Gain under the mapping" : NULL,
                   RW_SHOW_PERCENT, remaps ? remapped->gains[RW_WHOLE] : NAN);
    return show_memory(output, advice, &plain.advice.to, error);
}

/* Each forecaster under the advised policy, or else under the best one that uses any. */
static bool race_forecasters(rw_advice *advice, rw_estimates *runs, rw_error *error) {
    rw_race *race = &advice->search.race;
    const rw_estimates *met = &race->heats[RW_CHOOSING].replayed;
    const rw_space space =
        rw_space_of(advice->search.plan, advice->study, &advice->search.mappings, RW_BY_CONFIG);
    const rw_estimate *best = &advice->recommendation.advice.to;
    /* The search has left them sorted, the best first. */
    for (size_t i = 0; !rw_policy_forecasts(&best->config.policy) && i < met->count; i++)
        best = &met->items[i];
    const bool ok = rw_line_forecasters(&space, best, runs, error);
    runs->count = race->was_late ? 0 : runs->count;
    rw_race_renew(race);
    return ok && rw_race_run(race, RW_CHOOSING, NULL, runs->items, runs->count, error);
}

static bool show_forecasters(rw_output *output, rw_advice *advice, rw_error *error) {
    static const rw_heading headings[] = {{.key = "name"},
                                          {.key = "policy"},
                                          {.key = "seconds"},
                                          {.key = "seconds_low"},
                                          {.key = "seconds_high"}};
    const double scale = (double)advice->study->graph->count /
                         advice->search.race.heats[RW_CHOOSING].study.graph->count;
    rw_estimates runs = {0};
    const bool ok = race_forecasters(advice, &runs, error);
    rw_table *table = rw_output_table(output, "forecasters", NULL, headings, RW_LENGTH(headings));
    char text[RW_SPEC_TEXT];
    double least = INFINITY, most = 0;
    for (const rw_estimate *run = runs.items; ok && run != runs.items + runs.count; run++) {
        rw_table_text(table, rw_spec_format(&run->config.forecaster, text));
        rw_table_text(table, rw_spec_format(&run->config.policy, text));
        rw_table_real(table, scale * run->seconds.median);
        rw_table_real(table, scale * run->seconds.low);
        rw_table_real(table, scale * run->seconds.high);
        least = fmin(least, run->seconds.median);
        most = fmax(most, run->seconds.median);
    }
    rw_output_real(output, "forecaster_effect", NULL, RW_SHOW_PERCENT,
                   runs.count ? most / least - 1 : 0);
    if (runs.count)
        rw_output_sentence(output, "forecaster_verdict", false,
                           "Under %s, the slowest forecaster takes %.1f%% longer than the fastest.",
                           rw_spec_format(&runs.items->config.policy, text),
                           100 * (most / least - 1));
    else
        rw_output_sentence(output, "forecaster_verdict", false, "No forecasters were compared.");
    rw_estimates_free(&runs);
    return ok;
}

bool rw_show_tuning(rw_output *output, rw_advice *advice, const rw_recommendation *remapped,
                    rw_error *error) {
    static const rw_param objective = {"objective", RW_PARAM_CHOICE, .choices = RW_OBJECTIVES};
    const rw_recommendation *result = &advice->recommendation;
    const rw_heat *heats = advice->search.race.heats;
    rw_estimate runs[] = {result->advice.from, result->advice.to};
    rw_study study = *advice->study;
    char text[RW_SPEC_TEXT];
    study.mapping = runs[1].mapping;
    rw_show_runs(output, NULL, &study, &(rw_estimates){runs, 2, 2}, NULL);
    if (!show_changes(output, advice, error))
        return false;
    rw_show_study(output, &study);
    rw_output_detail(output, true);
    rw_output_text(output, "objective", "Objective",
                   rw_param_format(&objective, advice->search.race.goal.objective, text));
    rw_output_count(output, "tried", "Settings tried", result->tried);
    rw_output_count(output, "chosen_on", "Events to choose on",
                    heats[RW_CHOOSING].study.graph->count);
    rw_output_count(output, "reported_on", "Events held out", heats[RW_HELD_OUT].sample.count);
    rw_output_real(output, "chosen_gain", "Gain where chosen", RW_SHOW_PERCENT,
                   result->gains[RW_CHOOSING]);
    rw_output_real(output, "gain", "Gain where held out", RW_SHOW_PERCENT,
                   result->gains[RW_HELD_OUT]);
    rw_output_real(output, "whole_gain", "Gain on the whole run", RW_SHOW_PERCENT,
                   result->gains[RW_WHOLE]);
    rw_output_value(output, "config", NULL, rw_advice_config(advice, &result->advice.to));
    const bool ok =
        show_forecasters(output, advice, error) && show_flags(output, advice, remapped, error);
    rw_output_detail(output, false);
    return ok;
}
