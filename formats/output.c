#include "formats/output.h"

#include "common/memory.h"
#include "common/progress.h"
#include "common/text.h"
#include "formats/output_parts.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

json_t *rw_json_real(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *rw_json_text(const char *text) {
    if (!text)
        return json_null();
    static const char replacement[] = "\xef\xbf\xbd";
    char *valid = malloc(3 * strlen(text) + 1);
    if (!valid)
        return NULL;
    size_t used = 0;
    while (*text) {
        const size_t length = rw_utf8_length(text);
        memcpy(valid + used, length ? text : replacement, length ? length : 3);
        used += length ? length : 3;
        text += length ? length : 1;
    }
    json_t *value = json_stringn(valid, used);
    free(valid);
    return value;
}

static json_t *json_count(uint64_t value) {
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_real((double)value);
}

rw_output *rw_output_new(void) {
    rw_output *output = calloc(1, sizeof *output);
    if (output) {
        output->root = json_object();
        output->failed = !output->root;
    }
    return output;
}

static void free_part(rw_part *part) {
    if (part->table) {
        free(part->table->headings);
        json_decref(part->table->cells);
    }
    free(part->table);
    free(part->key);
    free(part->label);
    json_decref(part->value);
}

void rw_output_free(rw_output *output) {
    if (!output)
        return;
    for (size_t i = 0; i < output->count; i++)
        free_part(&output->parts[i]);
    json_decref(output->root);
    free(output->parts);
    free(output);
}

static bool store(json_t *root, const char *key, json_t *value, bool several) {
    if (!several)
        return json_object_set(root, key, value) == 0;
    if (!json_is_array(json_object_get(root, key)))
        json_object_set_new(root, key, json_array());
    return json_array_append(json_object_get(root, key), value) == 0;
}

/* Takes over `value`. */
static rw_part *add_part(rw_output *output, rw_part_kind kind, const char *key, const char *label,
                         json_t *value, bool several) {
    rw_part part = {kind, strdup(key), label ? strdup(label) : NULL, .value = value};
    rw_error ignored;
    if (output && value && part.key && (part.label || !label) &&
        RW_RESERVE(output->parts, output->capacity, output->count + 1, &ignored) &&
        store(output->root, key, value, several)) {
        part.detail = output->detail;
        output->parts[output->count] = part;
        return &output->parts[output->count++];
    }
    if (output)
        output->failed = true;
    free_part(&part);
    return NULL;
}

void rw_output_value(rw_output *output, const char *key, const char *label, json_t *value) {
    add_part(output, RW_PART_FIELD, key, label, value, false);
}

void rw_output_count(rw_output *output, const char *key, const char *label, uint64_t value) {
    rw_output_value(output, key, label, json_count(value));
}

void rw_output_real(rw_output *output, const char *key, const char *label, rw_show show,
                    double value) {
    rw_part *part = add_part(output, RW_PART_FIELD, key, label, rw_json_real(value), false);
    if (part)
        part->show = show;
}

void rw_output_text(rw_output *output, const char *key, const char *label, const char *value) {
    rw_output_value(output, key, label, rw_json_text(value));
}

void rw_output_reals(rw_output *output, const char *key, const char *label, const double *values,
                     size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        if (json_array_append_new(list, rw_json_real(values[i])) != 0 && output)
            output->failed = true;
    rw_output_value(output, key, label, list);
}

void rw_output_sentence(rw_output *output, const char *key, bool several, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    add_part(output, RW_PART_SENTENCE, key, "", text ? rw_json_text(text) : NULL, several);
    free(text);
}

rw_table *rw_output_table(rw_output *output, const char *key, const char *title,
                          const rw_heading *headings, size_t heading_count) {
    rw_part *part = add_part(output, RW_PART_TABLE, key, title, json_array(), false);
    if (!part)
        return NULL;
    rw_table *table = malloc(sizeof *table);
    rw_heading *copy = malloc(heading_count * sizeof *copy);
    if (!table || !copy) {
        free(table);
        free(copy);
        output->failed = true;
        return NULL;
    }
    memcpy(copy, headings, heading_count * sizeof *copy);
    *table = (rw_table){output, part->value, json_array(), copy, heading_count, .limit = SIZE_MAX};
    part->table = table;
    return table;
}

void rw_table_value(rw_table *table, json_t *value) {
    if (!table) {
        json_decref(value);
        return;
    }
    if (table->next_cell == 0 && json_array_append_new(table->rows, json_object()) != 0)
        table->output->failed = true;
    json_t *row = json_array_get(table->rows, json_array_size(table->rows) - 1);
    const char *key = table->headings[table->next_cell].key;
    if (json_array_append_new(table->cells, value) != 0 ||
        (key && json_object_set(row, key, value) != 0))
        table->output->failed = true;
    table->next_cell = (table->next_cell + 1) % table->heading_count;
}

void rw_table_count(rw_table *table, uint64_t value) {
    rw_table_value(table, json_count(value));
}

void rw_table_real(rw_table *table, double value) {
    rw_table_value(table, rw_json_real(value));
}

void rw_table_text(rw_table *table, const char *value) {
    rw_table_value(table, rw_json_text(value));
}

void rw_table_limit(rw_table *table, size_t rows) {
    if (table)
        table->limit = rows;
}

void rw_table_hide_row(rw_table *table) {
    for (size_t i = 0; table && i < table->heading_count; i++)
        json_array_remove(table->cells, json_array_size(table->cells) - 1);
}

void rw_output_detail(rw_output *output, bool detail) {
    if (output)
        output->detail = detail;
}

void rw_table_brief(rw_table *table, const char *keys) {
    if (table)
        table->brief = keys;
}

void rw_output_prefer_fields(rw_output *output) {
    if (output)
        output->prefer_fields = true;
}

json_t *rw_output_json(const rw_output *output) {
    return output && !output->failed ? output->root : NULL;
}

static bool wants_csv(const rw_args *args) {
    return rw_args_has(args, "csv") || rw_args_has(args, "table");
}

bool rw_output_check(const rw_args *args, rw_error *error) {
    return !wants_csv(args) || !rw_args_has(args, "json") ||
           rw_fail_usage(error, "give either --json or --csv");
}

static bool write_as_asked(const rw_output *output, const rw_args *args, rw_error *error) {
    if (!rw_output_json(output))
        return rw_fail(error, "out of memory while collecting the result");
    if (wants_csv(args))
        return rw_output_write_csv(output, rw_args_text(args, "table", NULL), stdout, error);
    if (!rw_args_has(args, "json"))
        return rw_output_write_text(output, stdout, error);
    /* A failed write is reported when the program flushes standard output. */
    if (json_dumpf(output->root, stdout, JSON_INDENT(2)) != 0 && !ferror(stdout))
        return rw_fail(error, "out of memory while writing the result");
    putchar('\n');
    return true;
}

bool rw_output_finish(rw_output *output, const rw_args *args, rw_error *error) {
    rw_progress_close_line();
    if (output && !rw_args_has(args, "all"))
        rw_output_drop_details(output);
    const bool ok = rw_output_check(args, error) && write_as_asked(output, args, error);
    rw_output_free(output);
    return ok;
}
