#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void rw_error_prefix(rw_error *error, const char *format, ...) {
    const rw_error inner = *error;
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    rw_error_set(error, inner.status, "%s: %s", prefix, inner.message);
    error->silent = inner.silent;
}

void rw_note(rw_notes *notes, const char *format, ...) {
    if (!notes)
        return;
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < notes->count; i++)
        if (strcmp(notes->lines[i], line) == 0)
            return;
    char **lines = realloc(notes->lines, (notes->count + 1) * sizeof *lines);
    if (!lines)
        return;
    notes->lines = lines;
    lines[notes->count] = strdup(line);
    notes->count += lines[notes->count] != NULL;
}

void rw_notes_add(rw_notes *notes, const rw_notes *more) {
    for (size_t i = 0; i < more->count; i++)
        rw_note(notes, "%s", more->lines[i]);
}

void rw_notes_free(rw_notes *notes) {
    for (size_t i = 0; i < notes->count; i++)
        free(notes->lines[i]);
    free(notes->lines);
    *notes = (rw_notes){0};
}
