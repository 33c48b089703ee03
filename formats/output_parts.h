/* The inside of a result, shared by its builder and its writers. */
#ifndef RW_FORMATS_OUTPUT_PARTS_H
#define RW_FORMATS_OUTPUT_PARTS_H

#include "common/error.h"
#include "formats/output_types.h"

#include <jansson.h>
#include <stdio.h>

struct rw_table {
    rw_output *output;
    json_t *rows;  /* objects, for JSON and CSV */
    json_t *cells; /* all of them, row by row, for the text */
    rw_heading *headings;
    size_t heading_count;
    size_t next_cell; /* in the last row */
    size_t limit;
    const char *brief; /* or NULL */
};

static inline json_t *rw_table_cell(const rw_table *table, size_t row, size_t column) {
    return json_array_get(table->cells, row * table->heading_count + column);
}

typedef enum { RW_PART_FIELD, RW_PART_SENTENCE, RW_PART_TABLE } rw_part_kind;

typedef struct {
    rw_part_kind kind;
    char *key, *label;
    rw_show show;
    json_t *value;
    rw_table *table;
    bool detail;
} rw_part;

struct rw_output {
    json_t *root;
    rw_part *parts;
    size_t count, capacity;
    bool prefer_fields, detail, failed;
};

/* Takes what only --all shows out of the text. */
void rw_output_drop_details(rw_output *output);

bool rw_output_write_text(const rw_output *output, FILE *stream, rw_error *error);

/* `key` names a table, or is "fields", or NULL for the default. */
bool rw_output_write_csv(const rw_output *output, const char *key, FILE *stream, rw_error *error);

#endif
