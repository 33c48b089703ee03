/* Writing much text to a stream, without printf's cost for each piece. A failed write shows in
 * ferror of the stream. */
#ifndef RW_FORMATS_TEXT_PRINTER_H
#define RW_FORMATS_TEXT_PRINTER_H

#include "common/digits.h"

#include <stdio.h>
#include <string.h>

/* Set `stream` and leave the rest zeroed to start. */
typedef struct {
    FILE *stream;
    size_t used;
    char buffer[1 << 16];
} rw_printer;

/* Before anything else writes to the stream, or closes it. */
static inline void rw_printer_flush(rw_printer *printer) {
    fwrite_unlocked(printer->buffer, 1, printer->used, printer->stream);
    printer->used = 0;
}

static inline char *rw_printer_room(rw_printer *printer, size_t bytes) {
    if (printer->used + bytes > sizeof printer->buffer)
        rw_printer_flush(printer);
    return printer->buffer + printer->used;
}

static inline void rw_print_char(rw_printer *printer, char c) {
    *rw_printer_room(printer, 1) = c;
    printer->used++;
}

/* Of text that is shorter than the buffer. */
static inline void rw_print_text(rw_printer *printer, const char *text) {
    const size_t length = strlen(text);
    memcpy(rw_printer_room(printer, length), text,
           length); /* NOLINT(bugprone-not-null-terminated-result) */
    printer->used += length;
}

static inline void rw_print_count(rw_printer *printer, uint64_t value) {
    printer->used =
        (size_t)(rw_put_count(rw_printer_room(printer, RW_MOST_DIGITS), value) - printer->buffer);
}

static inline void rw_print_real(rw_printer *printer, double value) {
    printer->used =
        (size_t)(rw_put_real(rw_printer_room(printer, RW_MOST_DIGITS), value) - printer->buffer);
}

#endif
