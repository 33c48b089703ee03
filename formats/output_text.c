/* A result as text for people to read. */
#include "common/memory.h"
#include "common/text.h"
#include "formats/output.h"
#include "formats/output_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100 };

static void group_digits(const char *digits, char buffer[RW_SHOWN_TEXT]) {
    size_t used = 0;
    for (size_t left = strlen(digits); left && used + 2 < RW_SHOWN_TEXT; left--, digits++) {
        buffer[used++] = *digits;
        if (*digits != '-' && left > 1 && left % 3 == 1)
            buffer[used++] = ',';
    }
    buffer[used] = '\0';
}

static void format_plain(double value, char buffer[RW_SHOWN_TEXT]) {
    char digits[RW_SHOWN_TEXT];
    if (fabs(value) < 999.95 || fabs(value) >= 1e15) {
        snprintf(buffer, RW_SHOWN_TEXT, "%.4g", value);
    } else {
        snprintf(digits, sizeof digits, "%.0f", value);
        group_digits(digits, buffer);
    }
}

static void format_seconds(double seconds, char buffer[RW_SHOWN_TEXT]) {
    static const char *const units[] = {"s", "ms", "us", "ns"};
    size_t unit = 0;
    for (; seconds != 0 && fabs(seconds) < 0.9995 && unit + 1 < RW_LENGTH(units); unit++)
        seconds *= 1000;
    const int decimals = seconds == 0 || fabs(seconds) >= 99.95 ? 0
                         : fabs(seconds) >= 9.995               ? 1
                                                                : 2;
    snprintf(buffer, RW_SHOWN_TEXT, "%.*f %s", decimals, seconds, units[unit]);
}

const char *rw_show_real(double value, rw_show show, char buffer[RW_SHOWN_TEXT]) {
    if (!isfinite(value))
        snprintf(buffer, RW_SHOWN_TEXT, "-");
    else if (show == RW_SHOW_EXACT)
        rw_format_real(value, buffer);
    else if (show == RW_SHOW_PERCENT)
        snprintf(buffer, RW_SHOWN_TEXT, "%.1f%%", fabs(value) < 5e-4 ? 0 : 100 * value);
    else if (show == RW_SHOW_SECONDS)
        format_seconds(value, buffer);
    else if (show == RW_SHOW_FACTOR)
        snprintf(buffer, RW_SHOWN_TEXT, "%.2fx", value);
    else
        format_plain(value, buffer);
    return buffer;
}

static size_t print_value(FILE *stream, const json_t *value, rw_show show);

static size_t print_members(FILE *stream, const json_t *value, rw_show show) {
    size_t width = 0;
    for (size_t i = 0; i < json_array_size(value); i++) {
        width += rw_print_safely(stream, i ? ", " : "");
        width += print_value(stream, json_array_get(value, i), show);
    }
    const char *key;
    json_t *member;
    json_object_foreach((json_t *)value, key, member) {
        width += rw_print_safely(stream, width ? ", " : "");
        width += rw_print_safely(stream, key);
        width += rw_print_safely(stream, "=");
        width += print_value(stream, member, show);
    }
    return width ? width : rw_print_safely(stream, "none");
}

/* Returns the width; with a NULL stream it only measures. */
static size_t print_value(FILE *stream, const json_t *value, rw_show show) {
    char buffer[RW_SHOWN_TEXT] = "-";
    if (json_is_string(value))
        return rw_print_safely(stream, json_string_value(value));
    if (json_is_array(value) || json_is_object(value))
        return print_members(stream, value, show);
    if (json_is_boolean(value))
        return rw_print_safely(stream, json_is_true(value) ? "yes" : "no");
    if (json_is_integer(value) && show == RW_SHOW_EXACT)
        snprintf(buffer, sizeof buffer, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_number(value))
        rw_show_real(json_number_value(value), show, buffer);
    return rw_print_safely(stream, buffer);
}

typedef struct {
    size_t width;
    bool shown; /* a column in which nothing is known is left out */
    bool left;  /* text is aligned left, numbers right */
} column_layout;

/* The row SIZE_MAX is the heading. */
static size_t print_cell(FILE *stream, const rw_table *table, size_t row, size_t column) {
    const rw_heading *heading = &table->headings[column];
    return row == SIZE_MAX ? rw_print_safely(stream, heading->label)
                           : print_value(stream, rw_table_cell(table, row, column), heading->show);
}

static void print_row(FILE *stream, const rw_table *table, const column_layout *layout,
                      size_t row) {
    size_t owed = 0;
    for (size_t i = 0; i < table->heading_count; i++) {
        if (!layout[i].shown)
            continue;
        const size_t slack = layout[i].width - print_cell(NULL, table, row, i);
        fprintf(stream, "%*s", (int)(owed + (layout[i].left ? 0 : slack)), "");
        print_cell(stream, table, row, i);
        owed = 2 + (layout[i].left ? slack : 0);
    }
    fputc('\n', stream);
}

static bool print_table(FILE *stream, const rw_part *part, rw_error *error) {
    const rw_table *table = part->table;
    const size_t rows = json_array_size(table->cells) / table->heading_count;
    const size_t shown = rows < table->limit ? rows : table->limit;
    column_layout *layout = rw_alloc(table->heading_count, sizeof *layout, error);
    if (!layout)
        return false;
    for (size_t i = 0; i < table->heading_count; i++) {
        layout[i].width = table->headings[i].label ? print_cell(NULL, table, SIZE_MAX, i) : 0;
        for (size_t row = 0; row < shown; row++) {
            const size_t width = print_cell(NULL, table, row, i);
            layout[i].width = width > layout[i].width ? width : layout[i].width;
            layout[i].left |= json_is_string(rw_table_cell(table, row, i));
            layout[i].shown |= !json_is_null(rw_table_cell(table, row, i));
        }
        layout[i].shown = table->headings[i].label && (layout[i].shown || shown == 0);
    }
    if (rw_print_safely(stream, part->label))
        fputc('\n', stream);
    print_row(stream, table, layout, SIZE_MAX);
    for (size_t row = 0; row < shown; row++)
        print_row(stream, table, layout, row);
    if (shown < rows)
        fprintf(stream, "(%zu more rows in --json and --csv)\n", rows - shown);
    free(layout);
    return true;
}

static bool print_sentence(FILE *stream, const char *sentence, rw_error *error) {
    char *copy = rw_strdup(sentence, error);
    if (!copy)
        return false;
    size_t column = 0;
    for (char *rest = copy; rest;) {
        const char *word = strsep(&rest, " ");
        if (column) {
            const bool fits = column + 1 + rw_print_safely(NULL, word) <= LINE_WIDTH;
            fputc(fits ? ' ' : '\n', stream);
            column = fits ? column + 1 : 0;
        }
        column += rw_print_safely(stream, word);
    }
    fputc('\n', stream);
    free(copy);
    return true;
}

static void print_field(FILE *stream, const rw_output *output, const rw_part *part) {
    size_t widest = 0;
    for (size_t i = 0; i < output->count; i++) {
        const rw_part *other = &output->parts[i];
        if (other->kind == RW_PART_FIELD && other->label && strlen(other->label) > widest)
            widest = strlen(other->label);
    }
    const size_t width = rw_print_safely(stream, part->label);
    fprintf(stream, "%*s", 2 + (int)(widest > width ? widest - width : 0), "");
    print_value(stream, part->value, part->show);
    fputc('\n', stream);
}

static bool is_listed(const char *key, const char *list) {
    for (size_t length; key && *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (length == strlen(key) && strncmp(list, key, length) == 0)
            return true;
    }
    return false;
}

void rw_output_drop_details(rw_output *output) {
    for (rw_part *part = output->parts; part < output->parts + output->count; part++) {
        if (part->detail) {
            free(part->label);
            part->label = NULL;
        }
        const rw_table *table = part->table;
        for (size_t i = 0; table && table->brief && i < table->heading_count; i++)
            if (!is_listed(table->headings[i].key, table->brief))
                table->headings[i].label = NULL;
    }
}

bool rw_output_write_text(const rw_output *output, FILE *stream, rw_error *error) {
    const rw_part *previous = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < output->count; i++) {
        const rw_part *part = &output->parts[i];
        if (!part->label)
            continue;
        if (previous && (part->kind != RW_PART_FIELD || previous->kind != RW_PART_FIELD))
            fputc('\n', stream);
        previous = part;
        if (part->kind == RW_PART_FIELD)
            print_field(stream, output, part);
        else if (part->kind == RW_PART_TABLE)
            ok = print_table(stream, part, error);
        else
            ok = print_sentence(stream, json_string_value(part->value), error);
    }
    return ok;
}
