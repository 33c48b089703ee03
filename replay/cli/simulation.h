/* One real run of the user's command, without a shell. What it prints is read and not passed on. */
#ifndef RW_REPLAY_CLI_SIMULATION_H
#define RW_REPLAY_CLI_SIMULATION_H

#include "common/error.h"

typedef struct {
    double wall_seconds;
    double seconds;   /* the run time that ROSS or rewarp-sim printed, or else the wall time */
    double committed; /* NaN where it printed none */
    char fault[320];  /* a clause, like "hung"; empty where it ended well */
} rw_simulation;

/* `words` ends with NULL. The command and its children are ended after `limit` seconds, or when
 * this process ends. Fails only where no process could be made. */
bool rw_simulation_run(rw_simulation *result, char *const *words, double limit, rw_error *error);

#endif
