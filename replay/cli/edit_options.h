/* whatif --scale and --delay: the job becomes one on the changed model. */
#ifndef RW_REPLAY_CLI_EDIT_OPTIONS_H
#define RW_REPLAY_CLI_EDIT_OPTIONS_H

#include "replay/cli/job.h"
#include "replay/search/profile.h"

/* clang-format off */
#define RW_EDIT_OPTIONS                                                                            \
    {"scale", RW_OPTION_TEXT, "TYPE=FACTOR",                                                       \
     .help = "make the events of an LP type or a site cost this much; may be repeated"},           \
    {"delay", RW_OPTION_TEXT, "FROM:TO=TIME",                                                      \
     .help = "delay the messages between two LP types, or of a site; may be repeated"}
/* clang-format on */

static inline bool rw_edits_are_asked(const rw_args *args) {
    return rw_args_has(args, "scale") || rw_args_has(args, "delay");
}

/* Adds what each change saves by itself to the output, and then makes them all. */
bool rw_edit_options_apply(rw_job *job, const rw_args *args, rw_output *output, rw_error *error);

#endif
