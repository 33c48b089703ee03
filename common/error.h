/* Errors and notes that libraries hand back to the caller; only a program's main prints them.
 * A function that can fail returns false or NULL and fills the rw_error that it was given. */
#ifndef RW_COMMON_ERROR_H
#define RW_COMMON_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#define RW_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))
#define RW_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The values are the programs' exit statuses. */
typedef enum { RW_OK = 0, RW_FAILED = 1, RW_USAGE = 2 } rw_status;

typedef struct {
    rw_status status;
    bool silent;        /* another rank prints this error */
    char message[1024]; /* one line: the file, the place and the mend */
} rw_error;

void rw_error_set(rw_error *error, rw_status status, const char *format, ...) RW_PRINTF(3);

/* Puts "prefix: " before the message. */
void rw_error_prefix(rw_error *error, const char *format, ...) RW_PRINTF(2);

static inline bool rw_failed(void) {
    return false;
}

/* Both give false, so that `return rw_fail(error, ...)` ends a function. */
#define rw_fail(error, ...) (rw_error_set((error), RW_FAILED, __VA_ARGS__), rw_failed())
#define rw_fail_usage(error, ...) (rw_error_set((error), RW_USAGE, __VA_ARGS__), rw_failed())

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
