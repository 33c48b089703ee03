/* Which column of an event list holds what. */
#ifndef RW_FORMATS_CSV_COLUMNS_H
#define RW_FORMATS_CSV_COLUMNS_H

#include "formats/text/rows.h"

typedef enum {
    RW_CSV_SOURCE,
    RW_CSV_DESTINATION,
    RW_CSV_SEND,
    RW_CSV_RECEIVE,
    RW_CSV_BYTES, /* this and the following are optional */
    RW_CSV_EVENT,
    RW_CSV_PARENT,
    RW_CSV_ROLES
} rw_csv_role;

#define RW_CSV_ABSENT SIZE_MAX

typedef struct {
    size_t of[RW_CSV_ROLES]; /* a column, or RW_CSV_ABSENT */
    size_t required;         /* how many of the four that are needed were found */
    bool repeated;           /* two columns have one role */
} rw_csv_columns;

/* From headings, in any letter case and with any spaces or punctuation. With `split_words`, as
 * where spaces are the separator, "Send" and "Time" are one heading. */
rw_csv_columns rw_csv_columns_named(const char *const *headings, size_t count, bool split_words);

/* Refuses columns that lack a needed role or repeat one. The error does not name the place. */
bool rw_csv_columns_check(const rw_csv_columns *columns, rw_error *error);

/* From the line above the data that names most of them; `required` is 0 where none does. */
bool rw_csv_columns_in_header(rw_rows *rows, rw_csv_columns *columns, rw_error *error);

/* desMetrics' order: sLP, sTS, rLP, rTS, and perhaps eSize. */
rw_csv_columns rw_csv_columns_usual(bool with_size);

/* That order, where a table without headings has its shape; else `required` is 0. */
rw_csv_columns rw_csv_columns_assumed(const rw_rows *rows);

#endif
