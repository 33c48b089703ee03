/* Numbers and names as they read in a sentence. */
#ifndef RW_ANALYZE_WORDS_H
#define RW_ANALYZE_WORDS_H

#include "formats/output.h"
#include "formats/trace.h"

/* Returned by value, so that `rw_say(...).text` can stand among a call's arguments. */
typedef struct {
    char text[128];
} rw_words;

rw_words rw_say(double value, rw_show show);
rw_words rw_say_count(double value);
rw_words rw_say_roughly(double value); /* to one decimal */
rw_words rw_say_percent(double fraction);
rw_words rw_say_seconds(double seconds);

/* A user's name for something; a long one is cut short, between characters. */
rw_words rw_say_name(const char *name);
rw_words rw_say_lp(const rw_trace *trace, uint32_t lp);
rw_words rw_say_type(const rw_trace *trace, uint32_t type);

/* A command on a trace, with the path quoted for the shell. The caller frees it; NULL on failure.
 * `rest` follows the path. */
char *rw_say_command(const char *start, const rw_trace *trace, const char *rest);

#endif
