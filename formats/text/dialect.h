/* Working out from its first lines how a table is written. The separator is the one that finds
 * most numbers. A line such as 3,14 is one number where the file has a single heading, or a line
 * that can only be one number, such as 3,07 or -0,5. */
#ifndef RW_FORMATS_TEXT_DIALECT_H
#define RW_FORMATS_TEXT_DIALECT_H

#include "formats/text/lines.h"
#include "formats/text/split.h"

enum { RW_JUDGED_COLUMNS = 64 };

typedef struct {
    char separator;
    size_t width;        /* the usual number of cells in a row */
    size_t first_data;   /* the first line of the sample that is a row of the table */
    uint64_t numeric;    /* a bit for each column that mostly holds numbers */
    uint64_t counting;   /* those of them that rise in equal steps, as an index or a year does */
    uint64_t with_units; /* the columns that mostly hold a number and a word, such as 12 ms */
    bool saw_point, saw_comma; /* decimal marks that were beyond doubt */
    bool single_row;           /* the sample holds no second */
    bool ambiguous_commas;     /* each row reads as two integers, and as a number with a comma */
    bool ambiguous_words; /* each row is words and one number, whose comma could be the separator */
} rw_dialect;

bool rw_dialect_find(const rw_line *sample, size_t count, rw_dialect *dialect, rw_error *error);

#endif
