/* The streams of a trace: for each pair of ranks, or of LPs, the timestamp increments of the
 * positive messages from one to the other, in order of arrival. */
#ifndef RW_REPLAY_SCORING_STREAMS_H
#define RW_REPLAY_SCORING_STREAMS_H

#include "common/cli.h"
#include "formats/series.h"

typedef enum { RW_STREAMS_BY_RANK, RW_STREAMS_BY_LP, RW_STREAMS_OF_SERIES } rw_stream_kind;

/* Zeroed, it asks for the streams between the trace's own ranks. */
typedef struct {
    rw_stream_kind kind;
    uint32_t ranks;      /* as for rw_mapping_make */
    const char *mapping; /* likewise */
    bool has_branch;     /* without it, a branching trace gives its most probable branch */
    uint32_t branch;
    const char *column;      /* of a series, as for rw_series_read */
    bool with_times;         /* keep each message's timestamp and send time too */
    uint32_t most_receivers; /* of more ranks, only a sample of about so many; 0: all */
} rw_stream_options;

typedef struct {
    uint32_t source, destination; /* ranks or LPs */
    const double *increments;     /* one fewer than the messages; finite */
    size_t count;
    /* Of each message, where asked for. `sent` is NULL unless all send times are known. */
    const rw_vtime *timestamps, *sent;
} rw_stream;

typedef struct {
    rw_stream_kind kind;
    bool in_seconds;  /* wall time stands in for the timestamps */
    rw_stream *items; /* by source, then destination */
    size_t count;
    double *storage, *timestamps, *sent; /* of all streams */
    char **lp_names;                     /* [lps], or NULL where streams are named by numbers */
    uint32_t lps;
} rw_streams;

/* Fails, saying why, where the trace has no stream. Remarks go to the trace's notes. */
bool rw_streams_of_trace(rw_streams *streams, rw_trace *trace, const rw_stream_options *options,
                         rw_error *error);

/* Reads a trace, or a series, which is one stream's increments. `notes` may be NULL. */
bool rw_streams_read(rw_streams *streams, const char *path, const rw_stream_options *options,
                     rw_notes *notes, rw_error *error);
void rw_streams_free(rw_streams *streams);

/* What the increments are measured in, in words. */
const char *rw_streams_unit(const rw_streams *streams);

/* "SOURCE:DESTINATION", or "series". Returns `buffer`. */
enum { RW_STREAM_NAME = 256 };
const char *rw_stream_name(const rw_streams *streams, const rw_stream *stream,
                           char buffer[RW_STREAM_NAME]);

/* The stream of that name, or with NULL the longest. An unknown name is a usage error. */
const rw_stream *rw_streams_find(const rw_streams *streams, const char *name, rw_error *error);

/* Goes through the streams from the longest down, starting after NULL and ending with it. */
const rw_stream *rw_streams_next_longest(const rw_streams *streams, const rw_stream *previous);

/* clang-format off */
#define RW_STREAMS_OPTIONS                                                                         \
    {.name = "streams", .type = RW_OPTION_TEXT, .value_name = "rank|lp",                           \
     .help = "a stream for each pair of ranks (default) or of LPs"},                               \
    {.name = "ranks", .type = RW_OPTION_COUNT, .value_name = "N", .min = 1, .max = 1 << 20,        \
     .help = "assign the LPs to N ranks (default: the trace's, or 2)"},                            \
    {.name = "mapping", .type = RW_OPTION_TEXT, .value_name = "HOW",                               \
     .help = "block, round-robin, or a file with each LP's rank"},                                 \
    {.name = "branch", .type = RW_OPTION_COUNT, .value_name = "N", .max = UINT32_MAX - 1,          \
     .help = "the branch of a branching trace (default: the most probable)"},                   \
    RW_COLUMN_OPTION

/* For a command that works on one stream: pass its value, or NULL, to rw_streams_find. */
#define RW_ONE_STREAM_OPTION                                                                       \
    {.name = "stream", .type = RW_OPTION_TEXT, .value_name = "FROM:TO",                            \
     .help = "the stream between these ranks or LPs (default: the longest)"}
/* clang-format on */

/* What RW_STREAMS_OPTIONS chose. */
bool rw_stream_options_parse(rw_stream_options *options, const rw_args *args, rw_error *error);

/* For a command: reads its first operand as those options say, and prints the notes. */
bool rw_streams_of_command(rw_streams *streams, const rw_args *args, rw_error *error);

/* The same for a command that scores, which keeps only the stream that `--stream` names, if any. */
bool rw_streams_to_score(rw_streams *streams, const rw_args *args, bool with_times,
                         rw_error *error);

#endif
