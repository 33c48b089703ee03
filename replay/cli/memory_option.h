/* --memory: the bound above which a command streams its trace. */
#ifndef RW_REPLAY_CLI_MEMORY_OPTION_H
#define RW_REPLAY_CLI_MEMORY_OPTION_H

#include "common/cli.h"

/* clang-format off */
#define RW_MEMORY_OPTION                                                                           \
    {"memory", RW_OPTION_TEXT, "SIZE",                                                             \
     .help = "stream a trace that needs more than this, as in 4G (default: 3/4 of what is free)"}
/* clang-format on */

/* Before the trace is opened. `sharers` ranks, this one included, divide the free memory. */
bool rw_memory_option_open(const rw_args *args, uint32_t sharers, rw_error *error);

/* Says so where the trace is streamed. */
void rw_memory_option_note(rw_notes *notes);

/* After the graph is freed. With `warns`, it tells of a peak above the user's bound. */
void rw_memory_option_close(const rw_args *args, bool warns);

#endif
