/* What a trace format implements. A new one is a file with an rw_format, and a line in the table
 * in formats/format.c. Commands use formats/trace.h and formats/writer.h instead. */
#ifndef RW_FORMATS_FORMAT_H
#define RW_FORMATS_FORMAT_H

#include "formats/ordered.h"
#include "formats/source.h"
#include "formats/writer.h"

enum {
    RW_BLOCK_ROWS = 1 << 15, /* the most that a visitor sees at once */
    RW_MAX_LPS = 1 << 28,
    RW_MAX_RANKS = 1 << 24
};

/* Where an open trace's rows come from. */
typedef struct {
    /* Hands over a table's rows in order, in blocks of any size. It is asked only for columns that
     * the trace has, and for at least one. The caller fills in the others, numbers the rows and
     * checks the cells. */
    bool (*scan)(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error);
    void (*close)(void *state);
} rw_reader;

/* Closing a trace frees all that `info` points to, also after a failed `open`. */
struct rw_trace {
    char *path;
    char *second_path;  /* of a file that the first led to, or NULL */
    rw_trace_info info; /* `run` starts as an empty object */
    rw_notes notes;
    uint64_t rows[RW_TABLE_COUNT];
    rw_column_set columns;
    const rw_reader *reader;
    void *state;
    rw_ordered_events *ordered; /* the event graph, where the reader has it; else NULL */
    json_t *kept_fit;           /* the fit that a kept graph holds, or NULL */
};

/* A format that is written block by block. `finish` and `abandon` release the state. */
typedef struct {
    void *(*create)(const char *path, const rw_trace_info *info, rw_write_options options,
                    rw_error *error);
    bool (*append)(void *state, const rw_block *block, rw_error *error);
    bool (*finish)(void *state, rw_error *error);
    void (*abandon)(void *state);
} rw_sink;

typedef struct {
    const char *name;

    /* For reading; NULL where the format is only written. `recognise` judges the source's head.
     * `open` fills the trace, or calls rw_trace_keep_in_memory and appends to it. The source is
     * closed after `open`. */
    bool (*recognise)(const rw_source *source);
    bool (*open)(rw_trace *trace, rw_source *source, rw_error *error);

    /* For writing; NULL where the format is only read. Give `sink`, or `write` where the whole
     * trace is needed at once. Either way the output appears whole or not at all. */
    const char *extension; /* ".h5" */
    const rw_sink *sink;
    bool (*write)(rw_trace *trace, const char *path, rw_write_options options, rw_error *error);
} rw_format;

/* The format that recognises a source, or NULL. */
const rw_format *rw_format_of_source(const rw_source *source);

/* The format that writes a path's extension; another extension is a usage error. */
const rw_format *rw_format_of_output(const char *path, rw_error *error);

/* Refuses an output that would replace a file of the trace. */
bool rw_trace_spare_files(const rw_trace *trace, const char *output, rw_error *error);

/* For a reader that found only the first part of a run. The mark is a key of the run, so that each
 * copy keeps it, and whoever opens one is warned. */
void rw_trace_mark_unfinished(rw_trace_info *info);
bool rw_trace_is_unfinished(const rw_trace_info *info);

/* Likewise for timestamps that were rounded to steps so long that they hide the delays. */
void rw_trace_mark_coarse(rw_trace_info *info, rw_vtime step);

/* Opens a file, or the only trace in a folder. */
bool rw_source_open_trace(rw_source *source, const char *path, rw_error *error);

/* A trace without a reader yet, and one read from a source that is open already. */
rw_trace *rw_trace_blank(const char *path, rw_error *error);
rw_trace *rw_trace_open_source(rw_source *source, rw_error *error);

#endif
