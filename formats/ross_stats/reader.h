/* What the readers of ROSS's log and of ross.csv share. */
#ifndef RW_FORMATS_ROSS_STATS_READER_H
#define RW_FORMATS_ROSS_STATS_READER_H

#include "formats/ross_stats/stats.h"
#include "formats/text/lines.h"

typedef struct {
    rw_ross_runs *runs;
    const char *path;
    size_t unfinished;
    rw_error why_unfinished; /* of the last such run */
} rw_ross_reader;

/* A run of which nothing is known yet. */
rw_ross_stats rw_ross_stats_blank(const char *path, uint64_t line);

/* The mapping that `text` names. */
rw_ross_mapping rw_ross_mapping_named(const char *text);

/* Adds a run to the list, or to the unfinished ones where `missing` names a figure. */
bool rw_ross_reader_add(rw_ross_reader *reader, rw_ross_stats *stats, const char *missing,
                        rw_error *error);

/* Each reads to the end of the file. */
bool rw_ross_read_log(rw_ross_reader *reader, rw_lines *lines, rw_error *error);
bool rw_ross_read_csv(rw_ross_reader *reader, rw_lines *lines, rw_error *error);

bool rw_is_ross_log_line(const char *text);
bool rw_is_ross_csv_line(const char *text);

/* Whether a line holds a flag of ROSS's kernel. */
bool rw_has_ross_flag(const char *text);

/* Takes what a run lacks from its command line, which may begin with a launcher's words.
 * `from_file` holds the flags that --args-file stands for. */
void rw_ross_take_command(rw_ross_stats *stats, const char *command, const char *from_file);

#endif
