/* The bytes of an input, read once from start to end: a file, a pipe, or "-" for standard input.
 * Gzip is unpacked on the way. */
#ifndef RW_FORMATS_SOURCE_H
#define RW_FORMATS_SOURCE_H

#include "common/error.h"
#include "common/progress.h"

#include <stdint.h>

enum { RW_SOURCE_HEAD = 1 << 16, RW_ENCODING_NAME = 41 };

typedef struct {
    char *path;
    unsigned char *head; /* the first bytes, by which a format is recognised */
    size_t head_size;    /* RW_SOURCE_HEAD, unless the input is shorter */
    uint64_t file_size;  /* of a regular file without gzip, which can be opened again; else 0 */
    uint64_t offset;     /* how many bytes have been read */
    bool cut_off;        /* the gzip stream ended early */
    struct gzFile_s *stream;
    uint64_t stored_size; /* of a regular file, packed or not; else 0 */
    rw_progress progress;
    char encoding[RW_ENCODING_NAME]; /* of the head, as libmagic names it */
} rw_source;

/* An empty input is refused. Closing a zeroed or closed source does nothing. */
bool rw_source_open(rw_source *source, const char *path, rw_error *error);
void rw_source_close(rw_source *source);

/* A source of the head alone, for a look ahead. It borrows from `source`, and is not closed. */
rw_source rw_source_preview(const rw_source *source);

/* Begins with the head. `*got` is less than `size` only at the end. */
bool rw_source_read(rw_source *source, void *buffer, size_t size, size_t *got, rw_error *error);

#endif
