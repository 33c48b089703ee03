#include "analyze/compare/timing.h"

#include "analyze/words.h"
#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

#define RISK 0.05

static rw_run_times times_of(const rw_profile *run, double seconds[RW_MAX_REPEATS]) {
    const rw_rank_summary *all = &run->summary.all;
    const size_t count = run->group ? run->group->count : 1;
    for (size_t i = 0; i < count; i++)
        seconds[i] = run->group ? run->group->runs[i].time.seconds : run->summary.seconds;
    return (rw_run_times){seconds, count,
                          fmax(rw_summary_share(all, RW_USE_ROLLBACK), 0) +
                              fmax(rw_summary_share(all, RW_USE_BLOCKING), 0)};
}

static bool is_timed(const rw_timing *timing) {
    return timing->fastest > 0 && isfinite(timing->slowest);
}

rw_timing *rw_timings_make(const rw_profile *runs, size_t count, rw_error *error) {
    rw_timing *timings = rw_alloc(count, sizeof *timings, error);
    double seconds[2][RW_MAX_REPEATS];
    const rw_run_times first = times_of(runs, seconds[0]);
    for (size_t i = 0; timings && i < count; i++) {
        const rw_profile *run = &runs[i];
        const rw_run_times own = times_of(run, seconds[1]);
        timings[i] = (rw_timing){run->name,
                                 own.count,
                                 run->group ? rw_run_group_breakdown(run->group)
                                            : rw_breakdown_of(&run->summary, run->trace),
                                 own.seconds[0],
                                 own.seconds[own.count - 1],
                                 {NAN, NAN, NAN, false}};
        if (i > 0 && is_timed(timings) && is_timed(&timings[i]) &&
            !rw_time_change_of(&timings[i].change, &first, &own, RISK / (double)(count - 1),
                               error)) {
            free(timings);
            return NULL;
        }
    }
    return timings;
}

static rw_words say_change(double change) {
    rw_words words;
    snprintf(words.text, sizeof words.text, "%+.*f%%", fabs(change) < 0.1 ? 1 : 0, 100 * change);
    return words;
}

static rw_words say_interval(const rw_time_change *change) {
    rw_words words = say_change(change->low);
    rw_append(words.text, sizeof words.text, " to %s", say_change(change->high).text);
    return words;
}

static void say_timing(const rw_timing *first, const rw_timing *own, bool with_causes,
                       rw_output *output) {
    const rw_time_change *change = &own->change;
    char text[2 * RW_CAUSES_TEXT] = "", causes[RW_CAUSES_TEXT] = "";
    rw_append(text, sizeof text, "%s takes %s and %s takes %s%s", rw_say_name(own->name).text,
              rw_say_seconds(own->median.seconds).text, rw_say_name(first->name).text,
              rw_say_seconds(first->median.seconds).text,
              own->runs + first->runs > 2 ? ", in the median" : "");
    if (rw_is_noise(change))
        rw_append(text, sizeof text, ". That difference may be only noise: the change could be %s.",
                  say_interval(change).text);
    else
        rw_append(text, sizeof text, ". So %s is %s: its run time changes by %s (%s).",
                  rw_say_name(own->name).text, change->change > 0 ? "slower" : "faster",
                  say_change(change->change).text, say_interval(change).text);
    if (with_causes && !rw_is_noise(change))
        rw_say_causes(causes, &first->median, &own->median);
    rw_output_sentence(output, "findings", true, "%s%s", text, causes);
}

void rw_timings_say(const rw_timing *timings, size_t count, bool with_causes, rw_output *output) {
    bool assumed = false;
    for (const rw_timing *own = timings + 1; is_timed(timings) && own < timings + count; own++) {
        assumed |= own->change.assumed;
        if (is_timed(own))
            say_timing(timings, own, with_causes, output);
        else
            rw_output_sentence(output, "findings", true, "%s lacks a run time.",
                               rw_say_name(own->name).text);
    }
    if (!is_timed(timings))
        rw_output_sentence(output, "findings", true, "Run times cannot be compared: %s lacks one.",
                           rw_say_name(timings->name).text);
    if (assumed)
        rw_output_sentence(
            output, "findings", true,
            "So few runs do not show how much they vary; a typical spread was assumed. "
            "To measure it, compare two folders with five runs in each.");
}

void rw_timings_write(const rw_timing *timings, size_t count, rw_output *output) {
    static const rw_heading headings[] = {
        {"name", "group", RW_SHOW_PLAIN},        {"runs", "runs", RW_SHOW_PLAIN},
        {"seconds", "median", RW_SHOW_SECONDS},  {"fastest", "fastest", RW_SHOW_SECONDS},
        {"slowest", "slowest", RW_SHOW_SECONDS}, {"change", NULL, RW_SHOW_PERCENT},
        {"change_low", NULL, RW_SHOW_PERCENT},   {"change_high", NULL, RW_SHOW_PERCENT},
        {"noise", NULL, RW_SHOW_PLAIN}};
    bool repeated = false;
    for (size_t i = 0; i < count; i++)
        repeated |= timings[i].runs > 1;
    rw_table *table =
        rw_output_table(output, "groups", repeated ? "" : NULL, headings, RW_LENGTH(headings));
    for (const rw_timing *own = timings; own < timings + count; own++) {
        const rw_time_change *change = &own->change;
        rw_table_text(table, own->name);
        rw_table_count(table, own->runs);
        rw_table_real(table, own->median.seconds);
        rw_table_real(table, own->fastest);
        rw_table_real(table, own->slowest);
        rw_table_real(table, change->change);
        rw_table_real(table, change->low);
        rw_table_real(table, change->high);
        rw_table_value(table,
                       isnan(change->change) ? json_null() : json_boolean(rw_is_noise(change)));
    }
}

bool rw_timings_explain(const rw_timing *timings, size_t count, rw_output *output,
                        rw_error *error) {
    rw_breakdown *breakdowns = rw_alloc(count, sizeof *breakdowns, error);
    const char **names = rw_alloc(count, sizeof *names, error);
    const bool ok = breakdowns && names;
    for (size_t i = 0; ok && i < count; i++) {
        breakdowns[i] = timings[i].median;
        names[i] = timings[i].name;
    }
    if (ok)
        rw_explanations_table(breakdowns, names, count, output);
    free(breakdowns);
    free(names);
    return ok;
}
