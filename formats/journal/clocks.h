/* A journal's wall times on one clock. Ranks log them on their own clocks, shifted to agree with
 * rank 0's at the opening. The drift that the closing found is taken out as if it had grown
 * evenly. Where a message then still arrives before it was sent, it arrives as it is sent. A
 * journal whose ranks had one clock is left as it is. */
#ifndef RW_FORMATS_JOURNAL_CLOCKS_H
#define RW_FORMATS_JOURNAL_CLOCKS_H

#include "formats/journal/index.h"

/* Whether these cells may differ from those that were logged. */
bool rw_journal_corrects(const rw_trace *journal, const rw_journal_piece *piece,
                         rw_column_id column);

/* As rw_journal_read_column, for any column. */
bool rw_journal_read_corrected(const rw_trace *journal, const rw_journal_piece *piece,
                               rw_column_id column, void *cells, rw_error *error);

#endif
