/* Reading a series: a column of numbers in a text file. */
#ifndef RW_FORMATS_SERIES_H
#define RW_FORMATS_SERIES_H

#include "formats/trace.h"
#include "formats/values.h"

/* For a command's table of options; pass rw_args_text(args, "column", NULL) as `column`. */
/* clang-format off */
#define RW_COLUMN_OPTION                                                                           \
    {.name = "column", .type = RW_OPTION_TEXT, .value_name = "NAME|N",                             \
     .help = "the column of a series, by its heading or its number from 1"}
/* clang-format on */

/* Without a `column`, the file must leave no doubt which holds the series. `notes` may be NULL. */
bool rw_series_read(const char *path, const char *column, rw_series *series, rw_notes *notes,
                    rw_error *error);
void rw_series_free(rw_series *series);

/* For an operand that may be either. It sets `*trace`, or leaves that NULL and fills `series`. The
 * input is read once, so it may be a pipe. A trace keeps its own notes. */
bool rw_series_or_trace(const char *path, const char *column, rw_series *series, rw_trace **trace,
                        rw_notes *notes, rw_error *error);

#endif
