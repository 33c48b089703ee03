/* A scaling study as a table, and in words. */
#include "common/text.h"
#include "replay/scaling/scaling.h"
#include "replay/whatif/doubt.h"
#include "replay/whatif/findings.h"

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
                  ": the busiest rank has %.1f times its share of the work, so try "
                  "'rewarp-replay partition'",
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

static void say_knee(const rw_scaling *scaling, char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_scaling_point *knee = scaling->knee, *end = scaling->points + scaling->count;
    const rw_scaling_point *next =
        knee ? knee + 1 : scaling->points + (scaling->points->mapping.ranks == 1);
    char text[RW_SHOWN_TEXT];
    if (knee)
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  "More ranks %s %u, where the run takes %s: %.2f times as fast as the sequential "
                  "run, at %.0f%% efficiency.",
                  next == end ? "still pay at" : "stop paying after", knee->mapping.ranks,
                  rw_show_real(knee->plain->seconds.median, RW_SHOW_SECONDS, text),
                  rw_sequential_speedup(knee->plain), 100 * rw_efficiency(knee->plain));
    else
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  "As it is set up, the model gains too little from more ranks than one, and the "
                  "sequential run takes %s.",
                  rw_show_real(scaling->runs.items->sequential_seconds, RW_SHOW_SECONDS, text));
    if (next == end)
        return;
    rw_append(buffer, RW_SCALING_VERDICT_TEXT, " On %u ranks it takes %s", next->mapping.ranks,
              rw_show_real(next->plain->seconds.median, RW_SHOW_SECONDS, text));
    say_why(scaling, next, buffer);
    rw_append(buffer, RW_SCALING_VERDICT_TEXT, ".");
}

static const rw_estimate *fastest_of(const rw_scaling *scaling) {
    const rw_estimate *fastest = scaling->points->fastest;
    for (size_t i = 1; i < scaling->count; i++)
        if (scaling->points[i].fastest->seconds.median < fastest->seconds.median)
            fastest = scaling->points[i].fastest;
    return fastest;
}

static void say_what_is_faster(const rw_scaling *scaling, const rw_platform *platform,
                               char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_estimate *fastest = fastest_of(scaling);
    const rw_scaling_point *point = scaling->points;
    while (point->fastest != fastest)
        point++;
    const double advised =
        scaling->knee ? scaling->knee->plain->seconds.median : fastest->sequential_seconds;
    char flags[RW_SETTING_TEXT], text[RW_SHOWN_TEXT];
    if (fastest != point->plain && fastest->seconds.median * RW_LEAST_SPEEDUP <= advised)
        rw_append(buffer, RW_SCALING_VERDICT_TEXT, " With %s, %u ranks would take %s.",
                  rw_estimate_flags(fastest, point->plain, platform, flags), fastest->ranks,
                  rw_show_real(fastest->seconds.median, RW_SHOW_SECONDS, text));
}

const char *rw_scaling_verdict(const rw_scaling *scaling, const rw_platform *platform,
                               char buffer[RW_SCALING_VERDICT_TEXT]) {
    const rw_scaling_point *last = &scaling->points[scaling->count - 1];
    buffer[0] = '\0';
    say_knee(scaling, buffer);
    say_what_is_faster(scaling, platform, buffer);
    if (!last->conservative && scaling->lookahead < INFINITY && last->mapping.ranks > 1)
        rw_append(buffer, RW_SCALING_VERDICT_TEXT,
                  " The trace's lookahead of %g is too small for conservative synchronisation to"
                  " replace Time Warp on %u ranks.",
                  scaling->lookahead, last->mapping.ranks);
    rw_append(buffer, RW_SCALING_VERDICT_TEXT,
              " 'rewarp-replay tune --ranks' searches settings and mappings for each count.");
    return buffer;
}

static void add_point(rw_table *table, const rw_scaling_point *point, const rw_platform *platform) {
    const rw_estimate *run = point->plain;
    const rw_range range = rw_estimate_ranges(run).seconds;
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

void rw_scaling_output(rw_output *output, const rw_scaling *scaling, const rw_platform *platform) {
    bool conservative = false;
    for (size_t i = 0; i < scaling->count; i++)
        conservative |= scaling->points[i].conservative != NULL;
    const rw_heading headings[] = {
        {.key = "ranks", .label = "ranks"},
        {.key = "nodes", .label = platform->machine.ranks_per_node > 0 ? "nodes" : NULL},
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
    rw_output_count(output, "paying_ranks", NULL, scaling->knee ? scaling->knee->mapping.ranks : 1);
    rw_table *table = rw_output_table(output, "scaling", "Scaling, against the sequential run",
                                      headings, RW_LENGTH(headings));
    for (size_t i = 0; i < scaling->count; i++)
        add_point(table, &scaling->points[i], platform);
}
