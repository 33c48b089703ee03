/* tune-forecasters -o: trains the policy `trained`, and writes its configuration. */
#ifndef RW_REPLAY_CLI_TRAINING_OPTION_H
#define RW_REPLAY_CLI_TRAINING_OPTION_H

#include "replay/cli/job.h"

/* clang-format off */
#define RW_TRAINING_OPTIONS                                                                        \
    {"output", RW_OPTION_TEXT, "CONFIG.json",                                                      \
     "train the policy 'trained' for --ranks, and write its configuration", .letter = 'o'},        \
    {.name = "force", .help = "with -o: replace a file that is no configuration"},                 \
    {"config", RW_OPTION_TEXT, "FILE",                                                             \
     .help = "with -o: train for this setting, as from 'tune' (default: the recorded one)"},       \
    {"platform", RW_OPTION_TEXT, "NAME|FILE", .help = "with -o: as for 'whatif'"},                 \
    {"set", RW_OPTION_TEXT, "KEY=VALUE,...", .help = "with -o: as for 'whatif'"},                  \
    {"groups", RW_OPTION_TEXT, "N", .help = "with -o: as for 'whatif'"},                           \
    {"batch", RW_OPTION_TEXT, "N", .help = "with -o: as for 'whatif'"},                            \
    {"gvt-interval", RW_OPTION_TEXT, "N", .help = "with -o: as for 'whatif'"}
/* clang-format on */

/* Before any long work: refuses those options without -o, and an output that may not be written. */
bool rw_training_option_check(const rw_args *args, rw_error *error);

/* Trains, writes the configuration, and adds what it gains to `output`. */
bool rw_training_option_run(rw_output *output, rw_job *job, const rw_args *args, rw_error *error);

#endif
