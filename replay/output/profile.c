#include "replay/output/profile.h"

#include "common/text.h"
#include "replay/output/recommendation.h"
#include "replay/search/goal.h"
#include "replay/study/errors.h"

static rw_range gain_of(const rw_study *study, const rw_profiled *change) {
    const rw_range speedup = rw_estimate_ranges(study, &change->estimate).speedup;
    return (rw_range){1 - 1 / speedup.low, 1 - 1 / speedup.median, 1 - 1 / speedup.high};
}

static void say_change(const rw_profiled *change, const rw_study *study,
                       const rw_model_names *names, char buffer[RW_PROFILE_TEXT]) {
    const rw_edit *edit = &change->edit;
    const rw_range gain = gain_of(study, change);
    char target[RW_TARGET_TEXT];
    rw_edit_target(edit, names, target);
    if (edit->kind == RW_SCALE)
        rw_append(buffer, RW_PROFILE_TEXT, "making the events %s %s%s cost %g times as much",
                  edit->site == RW_NO_INDEX ? "of" : "scheduled at", target,
                  edit->site == RW_NO_INDEX ? " LPs" : "", edit->amount);
    else
        rw_append(buffer, RW_PROFILE_TEXT, "adding a delay of %g to the messages %s %s",
                  edit->amount, edit->site == RW_NO_INDEX ? "of" : "sent at", target);
    rw_append(buffer, RW_PROFILE_TEXT,
              " would save %.0f%% of the run time (range %.0f%% to %.0f%%).", 100 * gain.median,
              100 * gain.low, 100 * gain.high);
}

static bool saves(const rw_model_profile *profile, const rw_profiled *change) {
    return rw_goal_pays(&(rw_goal){0}, &change->estimate, &profile->baseline);
}

/* Events that a delay pushes past the run's end earn it no credit here. */
static const rw_profiled *best_for_equal_work(const rw_model_profile *profile) {
    const rw_profiled *best = profile->changes;
    for (const rw_profiled *at = best; at < profile->changes + profile->count; at++)
        if (at->estimate.seconds.median / at->kept < best->estimate.seconds.median / best->kept)
            best = at;
    return best;
}

const char *rw_say_profile(const rw_model_profile *profile, const rw_study *study,
                           const rw_model_names *names, char buffer[RW_PROFILE_TEXT]) {
    const rw_profiled *best = best_for_equal_work(profile), *cheaper = profile->changes;
    const rw_profiled *end = profile->changes + profile->count;
    while (cheaper < end && cheaper->edit.kind != RW_SCALE)
        cheaper++;
    const uint32_t ranks = profile->baseline.ranks;
    snprintf(buffer, RW_PROFILE_TEXT, "On %u rank%s, ", ranks, ranks == 1 ? "" : "s");
    if (best == end || !saves(profile, best)) {
        rw_append(buffer, RW_PROFILE_TEXT,
                  "none of the %zu changes to the model that were tried saves time.",
                  profile->count);
    } else {
        say_change(best, study, names, buffer);
        if (best->edit.kind == RW_DELAY)
            rw_append(buffer, RW_PROFILE_TEXT, " That changes the model's results.");
        if (best->kept < 1 - RW_TIE)
            rw_append(buffer, RW_PROFILE_TEXT,
                      " Only %.0f%% of the events then come before the run's end, so the run also "
                      "does less work.",
                      100 * best->kept);
    }
    if (cheaper < end && best->edit.kind == RW_DELAY && saves(profile, cheaper)) {
        rw_append(buffer, RW_PROFILE_TEXT, " With the same results, ");
        say_change(cheaper, study, names, buffer);
    }
    char events[RW_SHOWN_TEXT];
    if (profile->events < study->graph->count)
        rw_append(buffer, RW_PROFILE_TEXT, " The gains are those of a sample of %s events.",
                  rw_show_real(profile->events, RW_SHOW_PLAIN, events));
    rw_say_machine(study->platform, ranks, buffer, RW_PROFILE_TEXT);
    return buffer;
}

void rw_show_changes(rw_output *output, const rw_profiled *changes, size_t count,
                     const rw_study *study, const rw_model_names *names) {
    static const rw_heading headings[] = {{.key = "kind", .label = "change"},
                                          {.key = "target", .label = "of"},
                                          {.key = "amount", .label = "by"},
                                          {"gain", "time saved", RW_SHOW_PERCENT},
                                          {"gain_low", "at least", RW_SHOW_PERCENT},
                                          {"gain_high", "at most", RW_SHOW_PERCENT},
                                          {"rollback_savings", "rollback savings", RW_SHOW_PERCENT},
                                          {"events_kept", "events kept", RW_SHOW_PERCENT}};
    rw_table *table = rw_output_table(output, "changes", "", headings, RW_LENGTH(headings));
    bool delays = false, fewer = false;
    for (const rw_profiled *at = changes; at < changes + count; at++) {
        char target[RW_TARGET_TEXT];
        const rw_range gain = gain_of(study, at);
        const double cells[] = {
            at->edit.amount, gain.median, gain.low, gain.high, at->estimate.rollback_savings.median,
            at->kept};
        rw_table_text(table, at->edit.kind == RW_SCALE ? "scale" : "delay");
        rw_table_text(table, rw_edit_target(&at->edit, names, target));
        for (size_t i = 0; i < RW_LENGTH(cells); i++)
            rw_table_real(table, cells[i]);
        delays |= at->edit.kind == RW_DELAY;
        fewer |= at->kept < 1 - RW_TIE;
    }
    rw_table_brief(table, fewer ? "kind target amount gain rollback_savings events_kept"
                                : "kind target amount gain rollback_savings");
    if (delays)
        rw_output_sentence(output, "results_change", false,
                           "A new delay changes the model's results.%s",
                           fewer ? " Here it also leaves fewer events before the run's end, which "
                                   "is part of the time saved."
                                 : "");
}
