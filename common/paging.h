/* Keeps a process within a bound on its resident memory, whatever the length of its trace. Once a
 * trace would not fit, the process is *paging*: the arrays with an item for each event lie in
 * mapped scratch files, and a thread lets go of their pages before the bound is reached. That loses
 * nothing, so the code that uses an array is the same either way; it is fast as long as it moves
 * through the array nearly in order. A scratch file has no name, and so ends with the process. */
#ifndef RW_COMMON_PAGING_H
#define RW_COMMON_PAGING_H

#include "common/error.h"

#include <stdint.h>

/* The program, a reader's buffers, and the pages that are touched between two looks at them. */
enum { RW_LEAST_BOUND = 64000000 };

/* Sets the bound, in bytes. Until then nothing is paged. Closing needs all paged arrays freed. */
void rw_paging_open(uint64_t bound);
void rw_paging_close(void);

/* Starts paging if the graph of so many events, and its replays, would not fit. Fails where
 * there is no folder on a disk for the scratch files. */
bool rw_paging_expect(uint64_t events, rw_error *error);

/* The bound while the process is paging, and otherwise 0. */
uint64_t rw_paging_bound(void);

/* $TMPDIR, or /var/tmp where that is not set or is itself held in memory. */
const char *rw_scratch_folder(void);

/* False, with the reason, once a scratch file could not be made. For a caller whose callee keeps
 * its errors to itself. */
bool rw_paging_is_sound(rw_error *error);

/* As rw_alloc. While paging, a large array lies in a scratch file, whose disk space is reserved. */
void *rw_alloc_paged(size_t count, size_t size, rw_error *error);

/* As rw_alloc, for an array of which only a moving window matters. While paging, a large one takes
 * memory only where it was written and not yet forgotten, and no disk. */
void *rw_alloc_window(size_t count, size_t size, rw_error *error);

/* Items from `first` up to `end` of a window may read as zeros from now on. `array` may be
 * NULL. */
void rw_forget(void *array, size_t size, size_t first, size_t end);

/* Maps a file for reading, as a paged array. NULL on failure. */
void *rw_map_paged(int file, size_t bytes);

/* Frees what any of the above or rw_alloc returned. */
void rw_free_paged(void *array);

#endif
