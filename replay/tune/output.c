/* A tuning as a result for people, and as a configuration file. */
#include "common/text.h"
#include "replay/platform/config_file.h"
#include "replay/tune/tune.h"
#include "replay/whatif/doubt.h"
#include "replay/whatif/findings.h"

#include <inttypes.h>
#include <math.h>

static const char *const objective_nouns[] = {"run time", "rolled-back events",
                                              "peak of uncommitted events", "core-hours"};

/* With the mapping, where a flag can name it. */
static const char *flags_of(const rw_choice *choice, const rw_platform *platform,
                            char buffer[RW_SETTING_TEXT]) {
    const rw_simulator_type *simulator = platform->simulator.type;
    const char *mapping = choice->advised.mapping_name;
    rw_estimate_flags(&choice->advised, NULL, platform, buffer);
    if (rw_choice_remaps(choice) && simulator->mapping_flag && !rw_mapping_is_file(mapping))
        rw_append(buffer, RW_SETTING_TEXT, " %s%s", simulator->mapping_flag, mapping);
    return buffer;
}

static bool same_advice(const rw_choice *a, const rw_choice *b) {
    return rw_same_setting(&a->advised, &b->advised);
}

static void add_flags(rw_output *output, const rw_tuning *tuning, const rw_platform *platform) {
    const rw_simulator_type *simulator = platform->simulator.type;
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG],
                    *plain = &tuning->choices[RW_BY_FLAGS];
    const rw_choice *remapped = &tuning->choices[RW_BY_REMAPPING];
    const bool differs = !same_advice(choice, plain), remaps = !same_advice(choice, remapped);
    char text[RW_SETTING_TEXT], label[64];
    snprintf(label, sizeof label, "%s flags", simulator->title);
    rw_output_text(output, "flags", label, flags_of(plain, platform, text));
    rw_output_count(output, "flags_ranks", NULL, plain->advised.ranks);
    rw_output_real(output, "flags_gain", differs ? "Gain of those flags" : NULL, RW_SHOW_PERCENT,
                   plain->whole_gain);
    rw_output_text(output, "config_flags", NULL, flags_of(choice, platform, text));
    rw_output_text(output, "remapped_flags", NULL,
                   remaps ? flags_of(remapped, platform, text) : NULL);
    rw_output_real(output, "remapped_gain", NULL, RW_SHOW_PERCENT,
                   remaps ? remapped->whole_gain : NAN);
}

static void add_memory(rw_output *output, const rw_tuning *tuning, const rw_platform *platform) {
    const rw_simulator_type *simulator = platform->simulator.type;
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG],
                    *plain = &tuning->choices[RW_BY_FLAGS];
    const uint32_t groups =
        (uint32_t)fmax(choice->advised.config.groups, plain->advised.config.groups);
    const double group_bytes = groups * simulator->group_bytes;
    char text[RW_SETTING_TEXT];
    const rw_buffers *buffers =
        choice->buffers.extra > plain->buffers.extra ? &choice->buffers : &plain->buffers;
    snprintf(text, sizeof text, "%s%" PRIu64 " (a rank needs room for %" PRIu64 " events%s)",
             simulator->extra_events_flag, buffers->extra, buffers->needed,
             platform->model.event_buffers == 0 ? "; the model may allocate them itself"
             : buffers->extra                   ? ""
                                                : ", which the model allocates");
    if (groups > tuning->baseline.config.groups && group_bytes >= 10e6)
        rw_append(text, sizeof text, "; %s%u takes %.0f MB a rank",
                  simulator->key_flags[RW_CONFIG_GROUPS], groups, group_bytes / 1e6);
    rw_output_count(output, "group_bytes", NULL, (uint64_t)group_bytes);
    rw_output_count(output, "extramem", NULL, buffers->extra);
    rw_output_count(output, "event_buffers", NULL, buffers->needed);
    rw_output_text(output, "memory", "Memory", text);
}

static void add_changes(rw_output *output, const rw_tuning *tuning) {
    static const rw_heading headings[] = {{.key = "change", .label = "change"},
                                          {.key = "from", .label = "from"},
                                          {.key = "to", .label = "to"},
                                          {"gain", "gain", RW_SHOW_PERCENT},
                                          {"gain_alone", "by itself", RW_SHOW_PERCENT}};
    const rw_changes *changes = &tuning->changes;
    rw_table *table = rw_output_table(output, "changes",
                                      changes->count ? "What each change contributes there" : NULL,
                                      headings, RW_LENGTH(headings));
    for (const rw_change *at = changes->items; at < changes->items + changes->count; at++) {
        char text[RW_CHANGE_TEXT];
        rw_table_text(table, rw_change_name(at->kind));
        rw_table_text(table, rw_change_value(at->kind, &tuning->baseline, text));
        rw_table_text(table,
                      rw_change_value(at->kind, &tuning->choices[RW_BY_CONFIG].held_out, text));
        rw_table_real(table, at->gain);
        rw_table_real(table, at->gain_alone);
    }
}

/* "on 8 ranks with FLAGS", and with the memory where the model is known to lack it. */
static void say_how(char advice[RW_ADVICE_TEXT], const rw_choice *choice, const rw_tuning *tuning,
                    const rw_platform *platform) {
    const uint32_t ranks = choice->advised.ranks;
    char flags[RW_SETTING_TEXT];
    if (ranks != tuning->baseline.ranks)
        rw_append(advice, RW_ADVICE_TEXT, "on %u rank%s ", ranks, ranks == 1 ? "" : "s");
    rw_append(advice, RW_ADVICE_TEXT, "with %s", flags_of(choice, platform, flags));
    if (choice->buffers.extra && platform->model.event_buffers > 0)
        rw_append(advice, RW_ADVICE_TEXT, " %s%" PRIu64,
                  platform->simulator.type->extra_events_flag, choice->buffers.extra);
}

static const char *why_not(const rw_choice *choice, const rw_estimate *baseline,
                           const rw_goal *goal) {
    if (choice->held_out_gain <= 0)
        return choice->chosen_gain > 0
                   ? "the best setting of the first half gained nothing on the second"
                   : "no setting that was tried did better by 2% or more";
    return rw_goal_too_slow(goal, &choice->held_out, baseline)
               ? "the best setting of the first half was too slow on the second"
               : "the best setting of the first half gained nothing on the whole run";
}

static void say_choice(char advice[RW_ADVICE_TEXT], const rw_tuning *tuning, const rw_goal *goal,
                       const rw_platform *platform) {
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG];
    char flags[RW_SETTING_TEXT];
    if (!choice->confirmed) {
        rw_append(advice, RW_ADVICE_TEXT, "Keep %s: %s.", flags_of(choice, platform, flags),
                  why_not(choice, &tuning->baseline, goal));
        return;
    }
    rw_append(advice, RW_ADVICE_TEXT, "Run ");
    say_how(advice, choice, tuning, platform);
    if (rw_choice_remaps(choice) && rw_mapping_is_file(choice->advised.mapping_name))
        rw_append(advice, RW_ADVICE_TEXT, " and the mapping that -o or --mapping-output writes");
    rw_append(advice, RW_ADVICE_TEXT,
              ": that should cut the %s by %.0f%% (by %.0f%% on the half that played no part in "
              "the choice).",
              objective_nouns[goal->objective], 100 * choice->whole_gain,
              100 * choice->held_out_gain);
    const double least = fmin(rw_estimate_ranges(&choice->advised).speedup.low,
                              rw_estimate_ranges(&choice->held_out).speedup.low);
    const double loss = 1 / least - 1;
    if (goal->objective == RW_LEAST_SECONDS && loss >= 0.01)
        rw_append(
            advice, RW_ADVICE_TEXT,
            " Within the estimate's range it may also take %.0f%% longer, so check it with a run.",
            100 * loss);
}

void rw_tuning_advise(rw_output *output, const rw_tuning *tuning, const rw_goal *goal,
                      const rw_study *study) {
    const rw_platform *platform = study->platform;
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG],
                    *plain = &tuning->choices[RW_BY_FLAGS];
    const rw_choice *remapped = &tuning->choices[RW_BY_REMAPPING];
    char advice[RW_ADVICE_TEXT] = "";
    say_choice(advice, tuning, goal, platform);
    if (plain->confirmed && !same_advice(choice, plain)) {
        rw_append(advice, RW_ADVICE_TEXT, " Without %s, a run ",
                  rw_choice_remaps(choice) ? "that mapping" : "relinking");
        say_how(advice, plain, tuning, platform);
        rw_append(advice, RW_ADVICE_TEXT, " gains %.0f%%.", 100 * plain->whole_gain);
    }
    if (!same_advice(choice, remapped)) {
        rw_append(advice, RW_ADVICE_TEXT,
                  " Under the mapping that --mapping-output writes, a run ");
        say_how(advice, remapped, tuning, platform);
        rw_append(advice, RW_ADVICE_TEXT, " gains %.0f%%; for that, %s.",
                  100 * remapped->whole_gain, "give it as --rewarp-mapping");
    }
    if (choice->advised.ranks > 1)
        rw_advise_on_whole_spans(study, advice);
    rw_output_sentence(output, "advice", false, "%s", advice);
}

static json_t *config_of(const rw_choice *choice) {
    rw_config config = choice->advised.config;
    rw_config_file file = {.config = config};
    if (rw_choice_remaps(choice))
        file.mapping = *choice->advised.mapping;
    return rw_config_file_to_json(&file);
}

void rw_tuning_output(rw_output *output, const rw_tuning *tuning, const rw_goal *goal,
                      const rw_study *study) {
    const rw_platform *platform = study->platform;
    static const rw_param objective = {"objective", RW_PARAM_CHOICE, .choices = RW_OBJECTIVES};
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG];
    const rw_estimate runs[] = {tuning->baseline, choice->held_out};
    char text[RW_SPEC_TEXT];
    rw_output_text(output, "objective", "Objective",
                   rw_param_format(&objective, goal->objective, text));
    rw_output_count(output, "tried", "Settings tried", tuning->tried);
    rw_output_count(output, "chosen_on", "Events to choose on", tuning->chosen_on);
    rw_output_count(output, "reported_on", "Events held out", tuning->reported_on);
    rw_output_real(output, "chosen_gain", "Gain where chosen", RW_SHOW_PERCENT,
                   choice->chosen_gain);
    rw_output_real(output, "gain", "Gain where held out", RW_SHOW_PERCENT, choice->held_out_gain);
    rw_output_real(output, "whole_gain", "Gain on the whole run", RW_SHOW_PERCENT,
                   choice->whole_gain);
    rw_output_value(output, "config", NULL, config_of(choice));
    add_flags(output, tuning, platform);
    if (platform->simulator.type->extra_events_flag)
        add_memory(output, tuning, platform);
    rw_findings_runs(output, "The baseline and the choice, on the events held out", runs,
                     RW_LENGTH(runs));
    add_changes(output, tuning);
    rw_forecaster_effect_output(&tuning->effect, &choice->advised.config, output);
}

json_t *rw_tuning_config(const rw_tuning *tuning, const rw_platform *platform) {
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG];
    const rw_estimate *advised = &choice->advised;
    json_t *root = config_of(choice);
    json_object_set_new(root, "estimate",
                        json_pack("{sosisoso}", "platform", rw_json_text(platform->name), "ranks",
                                  (int)advised->ranks, "speedup",
                                  rw_json_real(advised->speedup.median), "rollback_savings",
                                  rw_json_real(advised->rollback_savings.median)));
    return root;
}
