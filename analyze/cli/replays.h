/* The options with which `compare` and `report` choose what to replay on. */
#ifndef RW_ANALYZE_CLI_REPLAYS_H
#define RW_ANALYZE_CLI_REPLAYS_H

#include "analyze/compare/platforms.h"
#include "common/plugin.h"

/* clang-format off */
#define RW_REPLAY_OPTIONS                                                                          \
    {.name = "platform", .type = RW_OPTION_TEXT, .value_name = "NAME|FILE",                        \
     .help = "replay on a preset, a file, or 'recorded' for the trace's own; repeatable"},         \
    {.name = "ranks", .type = RW_OPTION_COUNT, .value_name = "N", .min = 1, .max = RW_MAX_RANKS,   \
     .help = "replay on N ranks (default: the platform's, the trace's, or 2)"},                    \
    {.name = "mapping", .type = RW_OPTION_TEXT, .value_name = "HOW",                               \
     .help = "block, round-robin, or a file with each LP's rank"},                                 \
    {.name = "set", .type = RW_OPTION_TEXT, .value_name = "KEY=VALUE,...",                         \
     .help = "change figures of the platform, such as latency_ns=2e4"},                            \
    {.name = "replications", .type = RW_OPTION_COUNT, .value_name = "N", .min = 1,                 \
     .max = RW_MAX_REPLICATIONS, .help = "replays of each setting"},                               \
    RW_PLUGIN_OPTION,                                                                              \
    {.name = "seed", .type = RW_OPTION_COUNT, .value_name = "N", .max = 0x1p64,                    \
     .help = "of the replays (default: 1)"}
/* clang-format on */

bool rw_replay_options_parse(rw_platform_comparison *request, const rw_args *args, rw_error *error);

#endif
