/* A command's result, and the one writer of it as text, CSV and JSON. A result is a list of
 * fields, tables and sentences, shown in the order in which they were added. Strings are copied,
 * but for the column descriptions. A failure to allocate is reported when the result is written;
 * until then every call accepts a NULL result or table. NaN means "not known". */
#ifndef RW_FORMATS_OUTPUT_H
#define RW_FORMATS_OUTPUT_H

#include "common/cli.h"
#include "formats/output_types.h"

#include <jansson.h>
#include <rewarp/plugin/output.h>

/* A number as the text shows it, for use in sentences. Returns `buffer`. */
enum { RW_SHOWN_TEXT = 48 };
const char *rw_show_real(double value, rw_show show, char buffer[RW_SHOWN_TEXT]);

rw_output *rw_output_new(void);
void rw_output_free(rw_output *output);

/* Fields, beside the counts, texts and lists of rewarp/plugin/output.h. */
void rw_output_real(rw_output *output, const char *key, const char *label, rw_show show,
                    double value);

/* Any JSON value as a field; takes over the reference. */
void rw_output_value(rw_output *output, const char *key, const char *label, json_t *value);

/* A paragraph of plain words. With `several`, the key holds a list that each call adds to. */
void rw_output_sentence(rw_output *output, const char *key, bool several, const char *format, ...)
    RW_PRINTF(4);

/* A table: in JSON, a list of objects under `key`. Fill it cell by cell, row by row. A NULL title
 * leaves it out of the text, and an empty one prints none. */
rw_table *rw_output_table(rw_output *output, const char *key, const char *title,
                          const rw_heading *headings, size_t heading_count);
void rw_table_count(rw_table *table, uint64_t value);
void rw_table_real(rw_table *table, double value);
void rw_table_text(rw_table *table, const char *value);
void rw_table_value(rw_table *table, json_t *value); /* takes over the reference */

/* The text shows only the first `rows` rows, and says how many it left out. */
void rw_table_limit(rw_table *table, size_t rows);

/* Leaves the row that was just completed out of the text, without a word. */
void rw_table_hide_row(rw_table *table);

/* What the text shows only with RW_ALL_OPTION: the fields, tables and sentences that are added
 * while `detail` is set, and a table's columns but those whose keys are listed, between spaces. */
void rw_output_detail(rw_output *output, bool detail);
void rw_table_brief(rw_table *table, const char *keys); /* borrows `keys` */

/* CSV holds one table: by default the first, or the fields as one row where there is none. This
 * makes the fields the default. */
void rw_output_prefer_fields(rw_output *output);

/* The result as a JSON object, owned by `output`; NULL after a failure to allocate. */
json_t *rw_output_json(const rw_output *output);

/* JSON values that cannot fail for their content: null for what is not finite or is NULL, and
 * U+FFFD for bytes that are not UTF-8. */
json_t *rw_json_real(double value);
json_t *rw_json_text(const char *text);

/* Writes one CSV cell so that a spreadsheet takes it as text. */
void rw_csv_text(FILE *stream, const char *text);

/* clang-format off */
#define RW_OUTPUT_OPTIONS                                                                          \
    {.name = "json", .help = "write JSON"},                                                        \
    {.name = "csv", .help = "write the main table as CSV"},                                        \
    {.name = "table", .type = RW_OPTION_TEXT, .value_name = "KEY",                                 \
     .help = "with --csv: write the table with this JSON key, or 'fields'"}
#define RW_ALL_OPTION {.name = "all", .help = "show the details too"}
/* clang-format on */

/* Refuses RW_OUTPUT_OPTIONS that contradict each other; for a command to call before long work. */
bool rw_output_check(const rw_args *args, rw_error *error);

/* Writes to standard output in the form that RW_OUTPUT_OPTIONS chose, and frees the result. */
bool rw_output_finish(rw_output *output, const rw_args *args, rw_error *error);

#endif
