/* Blame as tables, for the command and for the report. */
#ifndef RW_ANALYZE_BLAME_TABLES_H
#define RW_ANALYZE_BLAME_TABLES_H

#include "analyze/blame/blame.h"
#include "formats/output.h"

/* The first tables are the groupings, by their rw_blame_by. */
enum {
    RW_BLAME_AWAITED_RANKS = RW_BY_COUNT,
    RW_BLAME_AWAITED_TYPES,
    RW_BLAME_CASCADES,
    RW_BLAME_VICTIMS,
    RW_BLAME_TABLES
};

typedef struct {
    const char *key, *title;
    const rw_heading *headings;
    size_t heading_count;
    const char *brief; /* the keys of the columns that matter most */
} rw_blame_table;

extern const rw_blame_table rw_blame_tables[RW_BLAME_TABLES];

/* 0 where the table tells a reader nothing. */
size_t rw_blame_table_size(int which, const rw_blame *blame);

/* Past `rows` entries, a grouping ends with one row for all the others, so that the shares still
 * add up. Periods are joined instead. */
void rw_blame_table_fill(int which, const rw_blame *blame, const rw_trace *trace, size_t rows,
                         rw_table *table);

#endif
