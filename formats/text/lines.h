/* Text as people save it, as lines of UTF-8. Its lines may end in LF, CRLF or CR. */
#ifndef RW_FORMATS_TEXT_LINES_H
#define RW_FORMATS_TEXT_LINES_H

#include "formats/text/decoder.h"

enum { RW_MAX_LINE = 1 << 26 };

typedef struct rw_lines rw_lines;

typedef struct {
    char *text; /* NULL after the last line; the caller may change it, until the next call */
    size_t length;
    uint64_t number; /* from 1 */
    bool unended;    /* no line end follows */
} rw_line;

/* Borrows the source, and `notes`, which may be NULL. */
rw_lines *rw_lines_open(rw_source *source, rw_notes *notes, rw_error *error);
bool rw_lines_next(rw_lines *lines, rw_line *line, rw_error *error);
void rw_lines_close(rw_lines *lines);

/* A whole text file of at most `limit` bytes, with LF line ends; the caller frees it. */
char *rw_text_read_source(rw_source *source, size_t limit, rw_notes *notes, rw_error *error);

#endif
