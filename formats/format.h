/* What a trace format implements. A new one is a file with an rw_format, and a line in the table
 * in formats/format.c. Commands use formats/trace.h and formats/writer.h instead. */
#ifndef RW_FORMATS_FORMAT_H
#define RW_FORMATS_FORMAT_H

#include "formats/source.h"
#include "formats/trace.h"

typedef struct {
    bool replace;  /* an existing file; without it one is refused */
    bool compress; /* where the format can */
    /* Of a timeline, the part to write, in seconds or else in virtual time. */
    bool windowed;
    double from, to;
    /* Of a branching trace, the one that an event list follows; else the most probable. */
    bool has_branch;
    uint32_t branch;
} rw_write_options;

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

/* Opens a file, or the only trace in a folder. */
bool rw_source_open_trace(rw_source *source, const char *path, rw_error *error);

/* Reads a trace from a source that is open already. */
rw_trace *rw_trace_open_source(rw_source *source, rw_error *error);

#endif
