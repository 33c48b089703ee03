/* tune --run: confirms the recommendation by running the user's command. */
#ifndef RW_REPLAY_CLI_RUN_OPTION_H
#define RW_REPLAY_CLI_RUN_OPTION_H

#include "replay/search/advice.h"
#include "replay/search/confirm.h"

/* clang-format off */
#define RW_RUN_OPTIONS                                                                             \
    {.name = "run",                                                                                \
     .help = "run COMMAND for the best settings; {} in it stands for a configuration file"},       \
    {"runs", RW_OPTION_COUNT, "N", "with --run: the most runs to make (default: 12)",              \
     .min = RW_FEWEST_RUNS, .max = RW_MOST_RUNS}
/* clang-format on */

/* Before any work. */
bool rw_run_option_check(const rw_args *args, rw_error *error);

/* The recommendation becomes the setting that was really faster, or else the run's own. Adds it to
 * the output, with `confirmed` and the table `trials`. */
bool rw_run_option_confirm(rw_output *output, rw_advice *advice, const rw_args *args,
                           rw_error *error);

#endif
