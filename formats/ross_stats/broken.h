/* Ranks share their output, so one rank's text can land in the middle of another's line. The rest
 * of that line then begins a later one. This finds the signs of it, for a phrase that begins a
 * line. */
#ifndef RW_FORMATS_ROSS_STATS_BROKEN_H
#define RW_FORMATS_ROSS_STATS_BROKEN_H

#include "formats/text/lines.h"

/* A zeroed value has seen no line. */
typedef struct {
    size_t begun;         /* the most of the phrase that a line began with */
    uint64_t begun_line;  /* that line */
    uint64_t broken_line; /* where the phrase or what follows it is broken, or 0 */
} rw_ross_phrase;

/* The phrase is whole where a number alone follows it. */
void rw_ross_phrase_follow(rw_ross_phrase *seen, const char *phrase, const rw_line *line);

#endif
