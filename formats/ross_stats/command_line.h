/* Finding a run's command line among the lines of a log. */
#ifndef RW_FORMATS_ROSS_STATS_COMMAND_LINE_H
#define RW_FORMATS_ROSS_STATS_COMMAND_LINE_H

#include "formats/text/lines.h"

enum { RW_ROSS_FILE_FLAGS = 8192 };

/* A zeroed value is none. */
typedef struct {
    char *text;  /* or NULL */
    bool echoed; /* by ROSS, which ends it with a space, and not by a shell */
    char from_file[RW_ROSS_FILE_FLAGS]; /* what --args-file gave */
    bool in_file;                       /* the next line may be one more of those */
    uint64_t line;
} rw_ross_command;

void rw_ross_command_forget(rw_ross_command *command);

/* Takes a line that may be the command, or say more of it. */
bool rw_ross_command_follow(rw_ross_command *command, const rw_line *line, rw_error *error);

#endif
