/* Errors and notes that libraries hand back to the caller; only a program's main prints them.
 * A function that can fail returns false or NULL and fills the rw_error that it was given. */
#ifndef RW_COMMON_ERROR_H
#define RW_COMMON_ERROR_H

#include <rewarp/plugin/base.h>

/* Puts "prefix: " before the message. */
void rw_error_prefix(rw_error *error, const char *format, ...) RW_PRINTF(2);

/* Warnings and remarks for the user. A zeroed value is an empty list. */
typedef struct {
    char **lines;
    size_t count;
} rw_notes;

/* Adds a line unless the list has it already; `notes` may be NULL. */
void rw_note(rw_notes *notes, const char *format, ...) RW_PRINTF(2);
void rw_notes_add(rw_notes *notes, const rw_notes *more);
void rw_notes_free(rw_notes *notes);

#endif
