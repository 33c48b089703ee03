/* `whatif --trace`: the replay of the last setting, as a trace. */
#ifndef RW_REPLAY_CLI_TRACE_OPTION_H
#define RW_REPLAY_CLI_TRACE_OPTION_H

#include "replay/cli/job.h"
#include "replay/search/scaling.h"

/* clang-format off */
#define RW_TRACE_OPTIONS                                                                           \
    {"trace", RW_OPTION_TEXT, "FILE",                                                              \
     .help = "write the last setting's replay as a trace (without --policy: under 'none')"},       \
    {.name = "force", .help = "replace an existing trace"}
/* clang-format on */

/* Before the job: refuses a file that could not be written. */
bool rw_trace_option_check(const rw_args *args, rw_error *error);

/* On every rank. `scaling` is the study of a list of rank counts, or NULL; `only` is the one
 * setting that was asked about, or NULL. */
bool rw_trace_option_write(const rw_job *job, const rw_args *args, const rw_scaling *scaling,
                           const rw_estimate *only, rw_error *error);

#endif
