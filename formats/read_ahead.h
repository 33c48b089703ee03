/* Scanning a table whose blocks take work to read: other threads read the next ones while the
 * caller's visits them in order. That thread reads too whenever it would have to wait. */
#ifndef RW_FORMATS_READ_AHEAD_H
#define RW_FORMATS_READ_AHEAD_H

#include "formats/trace.h"

typedef struct {
    rw_table_id table;
    rw_column_set columns;
    uint64_t rows;
    size_t block_rows;
    int helpers; /* threads; with 0, all is done in the caller's */
    /* Fills the cells of each of the block's columns, on any of the threads. */
    bool (*read)(void *reader, const rw_block *block, void *const *cells, rw_error *error);
    void *reader;
} rw_read_ahead;

bool rw_read_ahead_scan(const rw_read_ahead *plan, rw_block_visitor visit, void *context,
                        rw_error *error);

#endif
