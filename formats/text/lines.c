#include "formats/text/lines.h"

#include "common/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { END_OF_FILE_MARK = 0x1a };

struct rw_lines {
    rw_source *source;
    rw_notes *notes;
    char *buffer; /* the unread part is from `start` to `end` */
    size_t start, end, capacity;
    uint64_t number;
    rw_decoder decoder;
};

rw_lines *rw_lines_open(rw_source *source, rw_notes *notes, rw_error *error) {
    if (!rw_source_check_text(source, error))
        return NULL;
    rw_lines *lines = rw_alloc(1, sizeof *lines, error);
    if (!lines || !rw_decoder_open(&lines->decoder, source, error)) {
        free(lines);
        return NULL;
    }
    lines->source = source;
    lines->notes = notes;
    return lines;
}

void rw_lines_close(rw_lines *lines) {
    if (!lines)
        return;
    rw_decoder_close(&lines->decoder);
    free(lines->buffer);
    free(lines);
}

static bool refill(rw_lines *lines, rw_error *error) {
    const size_t kept = lines->end - lines->start;
    if (kept > RW_MAX_LINE)
        return rw_fail(error, "%s: line %" PRIu64 " is longer than the limit of %d MiB",
                       lines->source->path, lines->number + 1, RW_MAX_LINE >> 20);
    if (lines->buffer && lines->start > 0)
        memmove(lines->buffer, lines->buffer + lines->start, kept);
    lines->start = 0;
    lines->end = kept;
    size_t got;
    if (!RW_RESERVE(lines->buffer, lines->capacity, kept + RW_DECODED_CHUNK + 2, error) ||
        !rw_decoder_read(&lines->decoder, lines->buffer + kept, &got, error))
        return false;
    lines->end += got;
    lines->buffer[lines->end] = '\0';
    return true;
}

/* Reads until the buffer holds the next line and the byte after its end, which may complete CRLF.
 */
static bool find_line_end(rw_lines *lines, size_t *length, rw_error *error) {
    *length = 0;
    for (;;) {
        if (lines->buffer)
            *length += strcspn(lines->buffer + lines->start + *length, "\r\n");
        if (lines->buffer && (lines->decoder.at_end || lines->start + *length + 1 < lines->end))
            return true;
        if (!refill(lines, error))
            return false;
    }
}

/* Files that were joined have a byte-order mark on later lines too. */
static void strip_marks(rw_line *line) {
    while (strncmp(line->text, "\xef\xbb\xbf", 3) == 0) {
        line->text += 3;
        line->length -= 3;
    }
    if (line->unended && line->length > 0 && line->text[line->length - 1] == END_OF_FILE_MARK)
        line->text[--line->length] = '\0';
}

bool rw_lines_next(rw_lines *lines, rw_line *line, rw_error *error) {
    size_t length;
    *line = (rw_line){0};
    if (!find_line_end(lines, &length, error))
        return false;
    const bool unended = lines->start + length == lines->end;
    if (unended && lines->source->cut_off)
        rw_note(lines->notes,
                "warning: %s is cut off after line %" PRIu64 "; the intact part was read",
                lines->source->path, lines->number);
    if (unended && (length == 0 || lines->source->cut_off))
        return true;
    char *text = lines->buffer + lines->start;
    *line = (rw_line){text, length, ++lines->number, unended};
    if (!unended && text[length] == '\0')
        return rw_fail(error, "%s: line %" PRIu64 " holds a zero byte; save the file as plain text",
                       lines->source->path, line->number);
    lines->start += length + !unended + (text[length] == '\r' && text[length + 1] == '\n');
    text[length] = '\0';
    strip_marks(line);
    return true;
}

static bool join_lines(rw_lines *lines, size_t limit, char **text, rw_error *error) {
    size_t used = 0, capacity = 0;
    for (rw_line line; rw_lines_next(lines, &line, error);) {
        if (used + line.length > limit)
            return rw_fail(error, "%s is larger than the limit of %zu bytes; is it the right file?",
                           lines->source->path, limit);
        if (!rw_grow(text, &capacity, used + line.length + 2, 1, error))
            return false;
        (*text)[used] = '\0';
        if (!line.text)
            return true;
        memcpy(*text + used, line.text, line.length);
        used += line.length;
        if (!line.unended)
            (*text)[used++] = '\n';
    }
    return false;
}

char *rw_text_read_source(rw_source *source, size_t limit, rw_notes *notes, rw_error *error) {
    rw_lines *lines = rw_lines_open(source, notes, error);
    char *text = NULL;
    if (lines && !join_lines(lines, limit, &text, error)) {
        free(text);
        text = NULL;
    }
    rw_lines_close(lines);
    return text;
}
