/* One rank's end of a journal (see layout.h). One thread uses it at a time. */
#ifndef RW_FORMATS_JOURNAL_APPEND_H
#define RW_FORMATS_JOURNAL_APPEND_H

#include "formats/journal/layout.h"
#include "formats/trace.h"

typedef struct {
    const char *path; /* for messages; the caller's */
    int file;
    uint32_t rank;
    uint64_t nonce;
    bool shared;      /* other ranks append too, so extents are reserved under the lock */
    uint64_t at, end; /* what is left of the current extent */
    uint64_t written;
} rw_journal;

/* Makes a journal of the empty `file`. `info` is NULL for a journal that a rank keeps apart, to be
 * absorbed later; it has a cursor but no head. */
bool rw_journal_start(rw_journal *journal, const rw_trace_info *info, uint32_t tables,
                      rw_error *error);

/* Takes or releases the lock; false where the file system has none. */
bool rw_journal_lock(const rw_journal *journal, bool take);

/* Whether `file` is the journal with this nonce. */
bool rw_journal_is_same(int file, uint64_t nonce);

/* Whether someone else's lock on `file` is seen from here. */
bool rw_journal_is_locked(int file);

enum { RW_JOURNAL_ROOM = RW_JOURNAL_COLUMNS * RW_PACKED_ROOM };

/* At most RW_JOURNAL_BLOCK rows; `block->first` counts this rank's rows. They are packed in `room`.
 */
bool rw_journal_add_rows(rw_journal *journal, const rw_block *block, uint8_t room[RW_JOURNAL_ROOM],
                         rw_error *error);
bool rw_journal_add_run(rw_journal *journal, const json_t *run, rw_error *error);

/* Where the extents end. They begin at RW_JOURNAL_PAGE. */
bool rw_journal_cursor(const rw_journal *journal, uint64_t *cursor, rw_error *error);

/* Appends the next bytes of another journal's extents, once all ranks have stopped writing. */
bool rw_journal_absorb(rw_journal *journal, const void *data, size_t bytes, rw_error *error);

/* The error for a write that failed with errno. Returns false. */
bool rw_journal_failed(const char *path, rw_error *error);

#endif
