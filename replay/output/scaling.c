#include "replay/output/scaling.h"

#include "common/text.h"
#include "replay/output/recommendation.h"
#include "replay/study/errors.h"

#include <math.h>

/* A word or two, or NULL for RW_NO_LIMIT. */
static const char *limit_name(rw_limit limit) {
    static const char *const names[] = {[RW_TOO_FEW_LPS] = "too few LPs",
                                        [RW_CRITICAL_PATH] = "critical path",
                                        [RW_IMBALANCE] = "imbalance",
                                        [RW_LIMIT_ROLLBACKS] = "rollbacks",
                                        [RW_LIMIT_COMMUNICATION] = "communication",
                                        [RW_LIMIT_WAITING] = "waiting"};
    return names[limit];
}

static void say_why(const rw_scaling *scaling, const rw_scaling_point *point,
                    char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_replay_result *median = &point->plain->median;
    char text[RW_SHOWN_TEXT];
    switch (point->limit) {
    case RW_TOO_FEW_LPS:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT, ": the model has only %u LPs",
                  point->mapping.lps);
        break;
    case RW_CRITICAL_PATH:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  ": the critical path alone takes %s, which no mapping or setting can shorten",
                  rw_show_real(scaling->critical_seconds, RW_SHOW_SECONDS, text));
        break;
    case RW_IMBALANCE:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  ": the busiest rank has %.1f times its share of the work",
                  point->balance.imbalance);
        break;
    case RW_LIMIT_ROLLBACKS:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT, ": %.0f%% of the executions are rolled back",
                  100 * (double)median->rolled_back /
                      (double)(median->rolled_back + median->committed));
        break;
    case RW_LIMIT_COMMUNICATION:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  ": communication takes %.0f%% of the time, with %.0f%% of the events remote",
                  100 * median->shares[RW_SHARE_COMMUNICATION], 100 * point->balance.remote_share);
        break;
    case RW_LIMIT_WAITING:
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  ": the ranks wait for GVT or for each other %.0f%% of the time",
                  100 * median->shares[RW_SHARE_BLOCKING]);
        break;
    case RW_NO_LIMIT:
        break;
    }
}

static void say_paying(const rw_scaling *scaling, const rw_scaling_point *point,
                       char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_range *paying = &scaling->paying_ranks;
    char text[RW_SHOWN_TEXT], range[64] = "";
    if (paying->low < paying->high)
        snprintf(range, sizeof range, " (range %.0f to %.0f)", paying->low, paying->high);
    if (paying->median == 1)
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  "As it is set up, the model gains too little from more ranks than 1%s, and the "
                  "sequential run takes %s.",
                  range,
                  rw_show_real(scaling->runs.items->sequential_seconds, RW_SHOW_SECONDS, text));
    else
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  "As it is set up, more ranks %s %u%s, where the run takes %s: %.2f times as fast "
                  "as the "
                  "sequential run, at %.0f%% efficiency.",
                  point == scaling->points + scaling->count - 1 ? "still pay at"
                                                                : "stop paying after",
                  point->mapping.ranks, range,
                  rw_show_real(point->plain->seconds.median, RW_SHOW_SECONDS, text),
                  rw_sequential_speedup(point->plain), 100 * rw_efficiency(point->plain));
}

static void say_conservative(const rw_scaling *scaling, char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_scaling_point *best = NULL;
    for (const rw_scaling_point *at = scaling->points; at < scaling->points + scaling->count; at++)
        if (at->conservative &&
            (!best || at->conservative->seconds.median < best->conservative->seconds.median))
            best = at;
    char text[RW_SHOWN_TEXT];
    if (best)
        rw_append(
            buffer, RW_SCALING_VERDICT_TEXT,
            " If the model guarantees a lookahead of %g, a conservative run takes %s on %u ranks.",
            best->conservative->config.policy.value[0],
            rw_show_real(best->conservative->seconds.median, RW_SHOW_SECONDS, text),
            best->mapping.ranks);
    else if (scaling->lookahead < INFINITY && scaling->points[scaling->count - 1].mapping.ranks > 1)
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  " The trace's lookahead of %g is too small for conservative synchronisation.",
                  scaling->lookahead);
}

const char *rw_scaling_verdict(const rw_scaling *scaling, const rw_platform *platform,
                               char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_scaling_point *next = scaling->points, *end = next + scaling->count;
    char text[RW_SHOWN_TEXT];
    while (next < end && next->mapping.ranks <= scaling->paying_ranks.median)
        next++;
    buffer[0] = '\0';
    say_paying(scaling, next > scaling->points ? next - 1 : next, buffer);
    if (next < end) {
        rw_append(buffer, RW_SCALING_VERDICT_TEXT, " On %u ranks it takes %s", next->mapping.ranks,
                  rw_show_real(next->plain->seconds.median, RW_SHOW_SECONDS, text));
        say_why(scaling, next, buffer);
        rw_append(buffer, RW_SCALING_VERDICT_TEXT, ".");
    }
    say_conservative(scaling, buffer);
    rw_say_machine(platform, end[-1].mapping.ranks, buffer, RW_SCALING_VERDICT_TEXT);
    return buffer;
}

static void add_point(rw_table *table, const rw_scaling_point *point, const rw_study *study) {
    const rw_platform *platform = study->platform;
    const rw_estimate *run = point->plain;
    const rw_range range = rw_estimate_ranges(study, run).seconds;
    const double conservative = point->conservative ? point->conservative->seconds.median : NAN;
    char flags[RW_SETTING_TEXT];
    rw_table_count(table, run->ranks);
    rw_table_count(table, rw_machine_nodes(&platform->machine, run->ranks));
    rw_table_count(table, point->replications);
    const double cells[] = {run->seconds.median,
                            range.low,
                            range.high,
                            rw_sequential_speedup(run),
                            rw_efficiency(run),
                            rw_core_hours(run),
                            point->balance.remote_share,
                            point->balance.imbalance,
                            conservative,
                            point->fastest->seconds.median};
    for (size_t i = 0; i < RW_LENGTH(cells); i++)
        rw_table_real(table, cells[i]);
    rw_table_text(table, limit_name(point->limit));
    rw_table_text(table, rw_estimate_flags(point->fastest, NULL, platform, flags));
}

void rw_show_scaling(rw_output *output, const rw_scaling *scaling, const rw_study *study) {
    const uint32_t most_nodes = rw_machine_nodes(&study->platform->machine,
                                                 scaling->points[scaling->count - 1].mapping.ranks);
    bool conservative = false;
    for (size_t i = 0; i < scaling->count; i++)
        conservative |= scaling->points[i].conservative != NULL;
    const rw_heading headings[] = {
        {.key = "ranks", .label = "ranks"},
        {.key = "nodes", .label = most_nodes > 1 ? "nodes" : NULL},
        {.key = "replications", .label = "replays"},
        {"seconds", "run time", RW_SHOW_SECONDS},
        {.key = "seconds_low"},
        {.key = "seconds_high"},
        {"speedup", "speedup", RW_SHOW_FACTOR},
        {"efficiency", "efficiency", RW_SHOW_PERCENT},
        {.key = "core_hours", .label = "core-hours"},
        {"remote_share", "remote", RW_SHOW_PERCENT},
        {.key = "imbalance"},
        {"conservative_seconds", conservative ? "conservative" : NULL, RW_SHOW_SECONDS},
        {"fastest_seconds", "fastest tried", RW_SHOW_SECONDS},
        {.key = "limit", .label = "limit"},
        {.key = "fastest_flags"}};
    rw_output_real(output, "sequential_seconds", NULL, RW_SHOW_SECONDS,
                   scaling->runs.items->sequential_seconds);
    rw_output_real(output, "critical_path_seconds", NULL, RW_SHOW_SECONDS,
                   scaling->critical_seconds);
    rw_output_real(output, "lookahead", NULL, RW_SHOW_PLAIN, scaling->lookahead);
    rw_output_count(output, "paying_ranks", NULL, (uint64_t)scaling->paying_ranks.median);
    rw_output_count(output, "paying_ranks_low", NULL, (uint64_t)scaling->paying_ranks.low);
    rw_output_count(output, "paying_ranks_high", NULL, (uint64_t)scaling->paying_ranks.high);
    rw_table *table =
        rw_output_table(output, "scaling", "The run as it is set up, against the sequential run",
                        headings, RW_LENGTH(headings));
    for (size_t i = 0; i < scaling->count; i++)
        add_point(table, &scaling->points[i], study);
    rw_table_brief(table, "ranks nodes seconds speedup efficiency conservative_seconds limit");
}
