/* Where the intact records of a journal are, and the journal as a trace. */
#ifndef RW_FORMATS_JOURNAL_INDEX_H
#define RW_FORMATS_JOURNAL_INDEX_H

#include "formats/journal/layout.h"
#include "formats/trace.h"

typedef struct {
    uint64_t offset, first; /* of its first column in the file, and of its rows in the rank's */
    uint32_t rank, columns, rows;
    rw_column_lengths lengths;
} rw_journal_piece;

typedef struct {
    rw_journal_piece *items;
    size_t count, capacity;
} rw_journal_pieces;

/* A NUL follows the bytes. `data` is NULL where there are none. */
typedef struct {
    char *data;
    size_t bytes, capacity;
} rw_journal_bytes;

/* A table's rows are those of its blocks, followed by those of its fragments. */
typedef struct {
    int file;
    uint64_t size;
    rw_journal_head head;
    rw_journal_pieces blocks[RW_TABLE_COUNT], fragments[RW_TABLE_COUNT];
    rw_journal_bytes last[RW_RECORD_KINDS]; /* of each kind but rows */
    uint64_t intact;                        /* the bytes of all records */
    /* These two are set with the trace's `info`. */
    bool clocks_differ;
    rw_drift *drifts; /* [ranks], or NULL where none was seen */
} rw_journal_index;

/* Fills a zeroed index whose `file` is set. It is to be freed also after a failure. */
bool rw_journal_index_build(rw_journal_index *index, const char *path, rw_error *error);
void rw_journal_index_free(rw_journal_index *index);

/* Where a piece keeps a column of its table, and in how many bytes; 0 where it has none. */
size_t rw_journal_find_column(const rw_journal_piece *piece, rw_column_id column, uint64_t *at);

/* A piece's cells of a column as they were logged, or the absent value where it has none. */
bool rw_journal_read_column(const rw_trace *journal, const rw_journal_piece *piece,
                            rw_column_id column, void *cells, rw_error *error);

/* The journal in `file`, which the trace takes over. Its `state` is the index. */
rw_trace *rw_journal_open(int file, const char *name, rw_error *error);

#endif
