/* The `timewarp` command, for rewarp-sim and for the kernel on a simulated cluster. */
#ifndef RW_SIMS_TIMEWARP_COMMAND_COMMAND_H
#define RW_SIMS_TIMEWARP_COMMAND_COMMAND_H

#include "common/cli.h"
#include "sims/timewarp/model.h"

extern const rw_option rw_tw_options[];

/* Starts and stops MPI where a launcher is there, and catches SIGINT and SIGTERM during the run. */
bool rw_tw_command(const rw_args *args, rw_error *error);

/* The models, policies and forecasters, for --help. */
void rw_tw_command_help(FILE *stream);

#endif
