/* Runs a model's code in a copy of the process, to see what it would do. Nothing that it does there
 * lasts: it can read files, but it cannot write any, start a process or thread, or reach MPI. */
#ifndef RW_SIMS_ROSS_SANDBOX_H
#define RW_SIMS_ROSS_SANDBOX_H

#include "common/error.h"

/* The only memory that the copy shares with the process. Pages take room once they are used. */
typedef struct {
    void *memory;
    size_t bytes;
} rw_sandbox;

bool rw_sandbox_open(rw_sandbox *sandbox, size_t bytes, rw_error *error);
void rw_sandbox_close(rw_sandbox *sandbox);

typedef enum { RW_SANDBOX_RETURNED, RW_SANDBOX_CRASHED, RW_SANDBOX_UNAVAILABLE } rw_sandbox_end;

/* Waits for `work`. To exit, or to take a minute between two calls of rw_sandbox_progress, is to
 * crash. */
rw_sandbox_end rw_sandbox_run(const rw_sandbox *sandbox, void (*work)(void *), void *context);
void rw_sandbox_progress(void);

#endif
