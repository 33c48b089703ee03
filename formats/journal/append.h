/* One rank's end of a journal (see layout.h). One thread uses it at a time. */
#ifndef RW_FORMATS_JOURNAL_APPEND_H
#define RW_FORMATS_JOURNAL_APPEND_H

#include "formats/journal/layout.h"
#include "formats/trace.h"

typedef struct {
    const char *path; /* for messages; the caller's */
    int file;
    uint32_t rank, ranks;
    uint64_t nonce;
    uint64_t start;   /* of the first round of stripes */
    rw_stripes next;  /* the first round in which this rank has not written */
    uint64_t at, end; /* what is left of its current stripe */
    uint64_t written; /* the bytes of its records */
} rw_journal;

/* For rank 0: makes a journal of the empty `file`, and sets `start`. The other ranks need only that
 * and the nonce. */
bool rw_journal_start(rw_journal *journal, const rw_trace_info *info, uint32_t tables,
                      rw_error *error);

/* Whether `file` is the journal with this nonce. */
bool rw_journal_is_same(int file, uint64_t nonce);

enum { RW_JOURNAL_ROOM = RW_JOURNAL_COLUMNS * RW_PACKED_ROOM };

/* At most RW_JOURNAL_BLOCK rows; `block->first` counts this rank's rows. They are packed in `room`.
 */
bool rw_journal_add_rows(rw_journal *journal, const rw_block *block, uint8_t room[RW_JOURNAL_ROOM],
                         rw_error *error);
bool rw_journal_add_run(rw_journal *journal, const json_t *run, rw_error *error);
bool rw_journal_add_drifts(rw_journal *journal, const rw_drift *drifts, rw_error *error);

#endif
