#include "formats/journal/clocks.h"

#include "formats/format.h"

#include <math.h>

/* The instants that a rank reads from its own clock. */
static const rw_column_set own_instants =
    RW_COLUMN(RW_EXEC_WALL_START) | RW_COLUMN(RW_MSG_WALL_ARRIVAL) | RW_COLUMN(RW_RB_WALL_START) |
    RW_COLUMN(RW_GVT_WALL_START) | RW_COLUMN(RW_WAIT_WALL_START) | RW_COLUMN(RW_BRANCH_WALL) |
    RW_COLUMN(RW_CLONE_WALL) | RW_COLUMN(RW_MARK_WALL);

static bool has_drifted(const rw_journal_index *index, uint32_t rank) {
    return index->drifts && index->drifts[rank].amount != 0;
}

bool rw_journal_corrects(const rw_trace *journal, const rw_journal_piece *piece,
                         rw_column_id column) {
    const rw_journal_index *index = journal->state;
    if (column == RW_MSG_WALL_ARRIVAL)
        return index->clocks_differ;
    if (column == RW_MSG_WALL_SEND)
        return index->drifts != NULL;
    return own_instants & RW_COLUMN(column) && has_drifted(index, piece->rank);
}

/* An unknown time stays as it is, and so does one whose result would be out of range. */
static rw_wall without_drift(rw_wall wall, const rw_drift *drift) {
    const double added = (double)drift->amount * ((double)wall - (double)drift->from) /
                         ((double)drift->until - (double)drift->from);
    return fabs((double)wall) + fabs(added) < 0x1p62 ? wall + (rw_wall)added : wall;
}

/* A message is logged by its receiver, with the time on its sender's clock. */
static bool correct_sends(const rw_trace *journal, const rw_journal_piece *piece, rw_wall *sent,
                          rw_error *error) {
    const rw_journal_index *index = journal->state;
    const rw_trace_info *info = &journal->info;
    uint32_t source[RW_JOURNAL_BLOCK];
    if (!rw_journal_read_column(journal, piece, RW_MSG_SOURCE, source, error))
        return false;
    for (size_t row = 0; row < piece->rows; row++) {
        const uint32_t rank = source[row] < info->lps ? info->lp_rank[source[row]] : piece->rank;
        if (rank < info->ranks)
            sent[row] = without_drift(sent[row], &index->drifts[rank]);
    }
    return true;
}

static bool read_without_drift(const rw_trace *journal, const rw_journal_piece *piece,
                               rw_column_id column, rw_wall *walls, rw_error *error) {
    const rw_journal_index *index = journal->state;
    if (!rw_journal_read_column(journal, piece, column, walls, error))
        return false;
    if (column == RW_MSG_WALL_SEND)
        return !index->drifts || correct_sends(journal, piece, walls, error);
    for (size_t row = 0; has_drifted(index, piece->rank) && row < piece->rows; row++)
        walls[row] = without_drift(walls[row], &index->drifts[piece->rank]);
    return true;
}

static bool delay_early_arrivals(const rw_trace *journal, const rw_journal_piece *piece,
                                 rw_wall *arrived, rw_error *error) {
    rw_wall sent[RW_JOURNAL_BLOCK];
    if (!read_without_drift(journal, piece, RW_MSG_WALL_SEND, sent, error))
        return false;
    for (size_t row = 0; row < piece->rows; row++)
        if (arrived[row] != RW_NO_WALL && arrived[row] < sent[row])
            arrived[row] = sent[row];
    return true;
}

bool rw_journal_read_corrected(const rw_trace *journal, const rw_journal_piece *piece,
                               rw_column_id column, void *cells, rw_error *error) {
    if (!rw_journal_corrects(journal, piece, column))
        return rw_journal_read_column(journal, piece, column, cells, error);
    return read_without_drift(journal, piece, column, cells, error) &&
           (column != RW_MSG_WALL_ARRIVAL || delay_early_arrivals(journal, piece, cells, error));
}
