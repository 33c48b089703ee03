/* The line on a terminal that shows that a command is at work. Libraries say how far they are, and
 * a thread of the command draws: the outermost bar, or without one the activity and the time so
 * far. Nothing shows in the first half second, or where standard error is no terminal. */
#ifndef RW_COMMON_PROGRESS_H
#define RW_COMMON_PROGRESS_H

#include "common/units.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    const char *label;
    uint64_t total;
    rw_wall start, told;
    bool on_terminal;
    bool shown; /* it is the outermost bar */
    _Atomic uint64_t done;
} rw_progress;

/* Threads may advance a bar at the same time. These three accept NULL. */
void rw_progress_start(rw_progress *progress, const char *label, uint64_t total);
void rw_progress_advance(rw_progress *progress, uint64_t amount);
void rw_progress_finish(rw_progress *progress);

/* For a batch log, where there is no bar: now and then a line with the label, this count and the
 * time so far. It does nothing for a bar that was not started. */
void rw_progress_tell(rw_progress *progress, uint64_t count, const char *noun);

/* Names work whose length is not known, until the next call; NULL ends it. A constant string. */
void rw_progress_activity(const char *activity);

/* For a command. Closing erases the line for good, before the result is written; it may repeat. */
void rw_progress_open_line(void);
void rw_progress_close_line(void);

/* Around other output to the terminal: erases the line, and keeps it away. */
void rw_progress_pause(void);
void rw_progress_resume(void);

#endif
