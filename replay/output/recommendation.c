#include "replay/output/recommendation.h"

#include "common/plugin.h"
#include "common/shell.h"
#include "common/text.h"
#include "replay/study/errors.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <string.h>

const char *rw_change_name(rw_change_kind kind) {
    static const char *const names[] = {"policy", "mapping", "ranks"};
    return kind < RW_CHANGE_POLICY ? rw_config_params[kind].name : names[kind - RW_CHANGE_POLICY];
}

const char *rw_change_value(rw_change_kind kind, const rw_estimate *setting,
                            char buffer[RW_SETTING_TEXT]) {
    const rw_config *config = &setting->config;
    char text[RW_SPEC_TEXT];
    buffer[0] = '\0';
    if (kind == RW_CHANGE_RANKS)
        rw_append(buffer, RW_SETTING_TEXT, "%u", setting->mapping->ranks);
    else
        rw_append(buffer, RW_SETTING_TEXT, "%s",
                  kind == RW_CHANGE_MAPPING ? setting->mapping->name
                  : kind == RW_CHANGE_POLICY
                      ? rw_spec_format(&config->policy, text)
                      : rw_param_format(&rw_config_params[kind],
                                        rw_config_get(config, (rw_config_key)kind), text));
    if (kind == RW_CHANGE_POLICY && rw_policy_forecasts(&config->policy))
        rw_append(buffer, RW_SETTING_TEXT, " with %s", rw_spec_format(&config->forecaster, text));
    return buffer;
}

const char *rw_estimate_flags(const rw_estimate *estimate, const rw_estimate *baseline,
                              const rw_platform *platform, char buffer[RW_SETTING_TEXT]) {
    const rw_simulator_type *simulator = platform->simulator.type;
    rw_config config = estimate->config;
    rw_platform mode = *platform;
    char flags[RW_SETTING_TEXT] = "", others[RW_SETTING_TEXT], number[RW_REAL_TEXT];
    if (estimate->synchronisation == RW_SEQUENTIAL) {
        snprintf(buffer, RW_SETTING_TEXT, "%s", simulator->sequential_flag);
        return buffer;
    }
    if (estimate->conservative_scheduler) {
        rw_append(flags, sizeof flags, " %s%s", simulator->conservative_flags,
                  rw_format_real(config.policy.value[0], number));
        config.policy = rw_spec_named(&rw_policies, "none");
        mode = rw_platform_conservative(platform, config.gvt_interval);
    }
    if (*rw_config_flags(&config, baseline ? &baseline->config : NULL, &mode, others))
        rw_append(flags, sizeof flags, " %s", others);
    const char *mapping = estimate->mapping_name;
    if (simulator->mapping_flag && !rw_mapping_is_file(mapping) &&
        strcmp(mapping, baseline ? baseline->mapping_name : "block") != 0)
        rw_append(flags, sizeof flags, " %s%s", simulator->mapping_flag, mapping);
    snprintf(buffer, RW_SETTING_TEXT, "%s", flags + (*flags == ' '));
    return buffer;
}

/* A configuration cannot load its plug-ins, so the command line must name them too. */
static const char *plugin_flags(const rw_simulator_type *simulator, const rw_config *config,
                                char flags[RW_SETTING_TEXT]) {
    flags[0] = '\0';
    if (simulator->config_flag &&
        (rw_plugin_path(config->policy.kind) ||
         (rw_policy_forecasts(&config->policy) && rw_plugin_path(config->forecaster.kind))))
        simulator->policy_flags(config, flags);
    return flags;
}

const char *rw_recommended_line(const rw_advice *advice, const char *config_path,
                                char buffer[RW_ADVICE_TEXT]) {
    const rw_platform *platform = advice->study->platform;
    const rw_simulator_type *simulator = platform->simulator.type;
    const rw_difference *change = &advice->recommendation.advice;
    char text[RW_SETTING_TEXT];
    buffer[0] = '\0';
    if (!advice->recommendation.pays)
        return buffer;
    if (rw_advice_needs_file(advice, &change->to)) {
        rw_append(buffer, RW_ADVICE_TEXT, "%s",
                  simulator->config_flag ? simulator->config_flag : "");
        rw_append_word(buffer, RW_ADVICE_TEXT, config_path);
        rw_append(buffer, RW_ADVICE_TEXT, "%s", plugin_flags(simulator, &change->to.config, text));
    } else if (simulator->config_flag || change->to.ranks == 1) {
        rw_append(buffer, RW_ADVICE_TEXT, "%s",
                  rw_estimate_flags(&change->to, &change->from, platform, text));
    } else {
        for (unsigned kind = 0; kind < RW_CHANGE_RANKS; kind++)
            if (rw_changes_of(change) >> kind & 1)
                rw_append(buffer, RW_ADVICE_TEXT, "%s%s=%s", *buffer ? " " : "",
                          rw_change_name(kind), rw_change_value(kind, &change->to, text));
    }
    if (advice->extra_events)
        rw_append(buffer, RW_ADVICE_TEXT, "%s%s%.0f", *buffer ? " " : "",
                  simulator->extra_events_flag, (double)advice->extra_events);
    return buffer;
}

rw_range rw_recommended_gain(const rw_advice *advice) {
    const rw_recommendation *result = &advice->recommendation;
    if (!result->pays)
        return (rw_range){0};
    const rw_range whole = rw_estimate_ranges(advice->study, &result->advice.to).speedup;
    const double held_out = result->held_out.speedup.median;
    const double low = fmin(
        whole.low, held_out / rw_speedup_error(advice->study, result->held_out.ranks, held_out));
    return (rw_range){1 - 1 / low, 1 - 1 / whole.median, 1 - 1 / whole.high};
}

void rw_say_machine(const rw_platform *platform, uint32_t ranks, char *buffer, size_t size) {
    if (platform->own_cores && ranks > platform->own_cores)
        rw_append(buffer, size,
                  " Beyond %u rank%s, the estimates are for a typical cluster: nodes of %.0f "
                  "cores, joined by InfiniBand.",
                  platform->own_cores, platform->own_cores == 1 ? "" : "s",
                  platform->machine.ranks_per_node);
    if (platform->simulator.type == &rw_simulator_generic)
        rw_append(buffer, size, " Rewarp does not know this simulator, and replays %s.",
                  platform->simulator.type->title);
}

static void say_changes(const rw_difference *change, char buffer[RW_ADVICE_TEXT]) {
    char from[RW_SETTING_TEXT], to[RW_SETTING_TEXT];
    const char *joint = " It changes ";
    for (unsigned kind = RW_CHANGE_KINDS; kind-- > 0;) {
        if (!(rw_changes_of(change) >> kind & 1))
            continue;
        const bool alone = kind == RW_CONFIG_GROUPS && change->to.config.groups == 0;
        rw_append(buffer, RW_ADVICE_TEXT, "%s%s from %s to %s", joint, rw_change_name(kind),
                  rw_change_value(kind, &change->from, from),
                  alone ? "one for each LP" : rw_change_value(kind, &change->to, to));
        joint = ", ";
    }
    rw_append(buffer, RW_ADVICE_TEXT, ".");
}

static void say_gain(const rw_advice *advice, const char *config_path,
                     char buffer[RW_ADVICE_TEXT]) {
    static const char *const nouns[] = {"", "rolled-back events", "peak of uncommitted events",
                                        "core-hours"};
    const rw_recommendation *result = &advice->recommendation;
    const rw_difference *change = &result->advice;
    const rw_objective objective = advice->search.race.goal.objective;
    const rw_range gain = rw_recommended_gain(advice);
    char line[RW_ADVICE_TEXT], before[RW_SHOWN_TEXT], after[RW_SHOWN_TEXT];
    rw_append(buffer, RW_ADVICE_TEXT, "Run");
    if (change->to.ranks != change->from.ranks)
        rw_append(buffer, RW_ADVICE_TEXT, " on %u rank%s", change->to.ranks,
                  change->to.ranks == 1 ? "" : "s");
    if (*rw_recommended_line(advice, config_path ? config_path : RW_USUAL_CONFIG, line))
        rw_append(buffer, RW_ADVICE_TEXT, " with %s", line);
    rw_append(buffer, RW_ADVICE_TEXT, ": that should ");
    if (objective != RW_LEAST_SECONDS)
        rw_append(buffer, RW_ADVICE_TEXT, "cut the %s by %.0f%%, and ", nouns[objective],
                  100 * result->gains[RW_WHOLE]);
    rw_append(buffer, RW_ADVICE_TEXT,
              "take %s in place of %s, a gain of %.0f%% (range %.0f%% to %.0f%%).",
              rw_show_real(change->to.seconds.median, RW_SHOW_SECONDS, after),
              rw_show_real(change->from.seconds.median, RW_SHOW_SECONDS, before), 100 * gain.median,
              100 * gain.low, 100 * gain.high);
    say_changes(change, buffer);
    if (!config_path && rw_advice_needs_file(advice, &change->to))
        rw_append(buffer, RW_ADVICE_TEXT,
                  " With the same options, 'rewarp-replay tune' and -o " RW_USUAL_CONFIG
                  " write that file.");
    if (result->ties)
        rw_append(buffer, RW_ADVICE_TEXT, " %zu other setting%s with it.", result->ties,
                  result->ties == 1 ? " ties" : "s tie");
}

static void say_what_relinking_adds(const rw_study *study, char buffer[RW_ADVICE_TEXT]) {
    const rw_simulator *simulator = &study->platform->simulator;
    const rw_vtime delay = rw_graph_mean_delay(study->graph);
    if (!simulator->type->runs_relinked || simulator->relinked > 0)
        return;
    if (simulator->type->whole_spans && delay < 0.25)
        rw_append(buffer, RW_ADVICE_TEXT,
                  " --max-opt-lookahead takes only a whole number, which holds little back where "
                  "delays are about %.2g.",
                  delay);
    rw_append(buffer, RW_ADVICE_TEXT,
              " A model that is linked to librewarp-ross has more settings; --set relinked=yes "
              "tries those.");
}

const char *rw_say_recommendation(const rw_advice *advice, const char *config_path,
                                  char buffer[RW_ADVICE_TEXT]) {
    const rw_recommendation *result = &advice->recommendation;
    const rw_estimate *advised = &result->advice.to;
    const rw_platform *platform = advice->study->platform;
    char text[RW_SHOWN_TEXT];
    buffer[0] = '\0';
    if (result->pays)
        say_gain(advice, config_path, buffer);
    else if (advised->ranks == 1 && advice->search.plan->ranks.count < 2)
        rw_append(buffer, RW_ADVICE_TEXT,
                  "One rank never rolls back; give --ranks to see how a parallel run would go.");
    else
        rw_append(
            buffer, RW_ADVICE_TEXT,
            "Keep the setting: none of the %zu that were tried is likely to gain %.0f%% or more.",
            result->tried, 100 * RW_LEAST_GAIN);
    if (result->was_late)
        rw_append(buffer, RW_ADVICE_TEXT, " The time limit ended the search early.");
    if (advised->sequential_seconds * 1.1 < advised->seconds.median)
        rw_append(buffer, RW_ADVICE_TEXT, " A sequential run is faster, at %s.",
                  rw_show_real(advised->sequential_seconds, RW_SHOW_SECONDS, text));
    if (advised->ranks > 1)
        say_what_relinking_adds(advice->study, buffer);
    rw_say_machine(platform, advised->ranks, buffer, RW_ADVICE_TEXT);
    return buffer;
}

json_t *rw_recommendation_json(const rw_advice *advice) {
    const rw_recommendation *result = &advice->recommendation;
    const rw_estimate *advised = &result->advice.to;
    const rw_range gain = rw_recommended_gain(advice);
    char text[RW_ADVICE_TEXT];
    json_t *changes = json_array();
    for (unsigned kind = 0; kind < RW_CHANGE_KINDS; kind++)
        if (rw_changes_of(&result->advice) >> kind & 1)
            json_array_append_new(changes, json_string(rw_change_name(kind)));
    return json_pack(
        "{so so so so so sI so so so sI ss}", "config", rw_advice_config(advice, advised), "flags",
        rw_json_text(rw_recommended_line(advice, RW_USUAL_CONFIG, text)), "gain",
        rw_json_real(gain.median), "gain_low", rw_json_real(gain.low), "gain_high",
        rw_json_real(gain.high), "ranks", (json_int_t)advised->ranks, "seconds",
        rw_json_real(advised->seconds.median), "baseline_seconds",
        rw_json_real(result->advice.from.seconds.median), "changes", changes, "ties",
        (json_int_t)result->ties, "simulator", advice->study->platform->simulator.type->name);
}

void rw_show_recommendation(rw_output *output, const rw_advice *advice, const char *config_path) {
    char text[RW_ADVICE_TEXT];
    rw_output_value(output, "recommendation", NULL, rw_recommendation_json(advice));
    rw_output_sentence(output, "advice", false, "%s",
                       rw_say_recommendation(advice, config_path, text));
}
