/* Allocation that checks for overflow and reports failure as an error. Release with free(). */
#ifndef RW_COMMON_MEMORY_H
#define RW_COMMON_MEMORY_H

#include "common/error.h"

/* Zeroed room for `count` items; not NULL for a count of 0. Large blocks ask for huge pages. */
void *rw_alloc(size_t count, size_t size, rw_error *error);

/* For a program's `main`: large blocks go back to the system as they are freed. By default the C
 * library comes to keep those of up to 32 MB, which adds to the next peak. */
void rw_return_large_blocks(void);

/* For --memory: rw_alloc and rw_grow refuse a large block that would take the heap beyond so many
 * bytes. 0 lifts the limit. */
void rw_limit_heap(size_t bytes);

char *rw_strdup(const char *text, rw_error *error);

/* Grows the array whose pointer is at `array_address` to hold at least `needed` items. On failure
 * the array is unchanged. New items are not zeroed. */
bool rw_grow(void *array_address, size_t *capacity, size_t needed, size_t size, rw_error *error);

#define RW_RESERVE(array, capacity, needed, error)                                                 \
    ((needed) <= (capacity) || rw_grow(&(array), &(capacity), (needed), sizeof *(array), (error)))

#endif
