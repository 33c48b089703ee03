/* A result as CSV. */
#include "common/text.h"
#include "formats/output.h"
#include "formats/output_parts.h"

#include <stdlib.h>
#include <string.h>

void rw_csv_text(FILE *stream, const char *text) {
    const char first = text[strspn(text, " ")];
    const bool formula = first && strchr("=+-@\t\r", first);
    const bool quoted =
        formula || strpbrk(text, ",;\t\"\r\n") || (*text && (*text == ' ' || *text == '#'));
    if (quoted)
        fputc('"', stream);
    if (formula)
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

static void write_cell(FILE *stream, const json_t *value) {
    char number[RW_REAL_TEXT];
    if (json_is_string(value)) {
        rw_csv_text(stream, json_string_value(value));
    } else if (json_is_real(value)) {
        fputs(rw_format_real(json_real_value(value), number), stream);
    } else if (json_is_integer(value)) {
        fprintf(stream, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (value && !json_is_null(value)) {
        char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
        rw_csv_text(stream, text ? text : "");
        free(text);
    }
}

/* A NULL row is the header. */
static void write_row(FILE *stream, const rw_table *table, const json_t *row) {
    const char *separator = "";
    for (size_t i = 0; i < table->heading_count; i++) {
        const char *key = table->headings[i].key;
        if (!key)
            continue;
        fputs(separator, stream);
        separator = ",";
        if (row)
            write_cell(stream, json_object_get(row, key));
        else
            rw_csv_text(stream, key);
    }
    fputc('\n', stream);
}

static void write_table(FILE *stream, const rw_table *table) {
    write_row(stream, table, NULL);
    for (size_t row = 0; row < json_array_size(table->rows); row++)
        write_row(stream, table, json_array_get(table->rows, row));
}

static void write_fields(FILE *stream, const rw_output *output, bool keys) {
    const char *separator = "";
    for (size_t i = 0; i < output->count; i++) {
        const rw_part *part = &output->parts[i];
        if (part->kind != RW_PART_FIELD)
            continue;
        fputs(separator, stream);
        separator = ",";
        if (keys)
            rw_csv_text(stream, part->key);
        else
            write_cell(stream, part->value);
    }
    fputc('\n', stream);
}

bool rw_output_write_csv(const rw_output *output, const char *key, FILE *stream, rw_error *error) {
    char valid[512] = "fields";
    for (size_t i = 0; i < output->count; i++) {
        const rw_part *part = &output->parts[i];
        if (part->kind != RW_PART_TABLE)
            continue;
        if (key ? strcmp(key, part->key) == 0 : !output->prefer_fields) {
            write_table(stream, part->table);
            return true;
        }
        rw_append(valid, sizeof valid, ", %s", part->key);
    }
    if (key && strcmp(key, "fields") != 0)
        return rw_fail_usage(error, "unknown table '%s'; choose from: %s", key, valid);
    write_fields(stream, output, true);
    write_fields(stream, output, false);
    return true;
}
