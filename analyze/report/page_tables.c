/* The page's tables: a command's result, written as HTML. */
#include "analyze/report/page_parts.h"

#include "analyze/words.h"
#include "common/text.h"
#include "formats/output_parts.h"

#include <stdlib.h>
#include <string.h>

/* The column's first value, or NULL for a column that is not shown. */
static const json_t *sample(const rw_table *table, size_t column) {
    for (size_t row = 0; table->headings[column].label && row < json_array_size(table->rows); row++)
        if (!json_is_null(rw_table_cell(table, row, column)))
            return rw_table_cell(table, row, column);
    return NULL;
}

static void write_cell(FILE *stream, const json_t *cell, rw_show show, bool numbers) {
    if (json_is_number(cell)) {
        const double value = json_number_value(cell);
        char exact[RW_REAL_TEXT];
        fprintf(stream, "<td data-value=\"%s\">%s", rw_format_real(value, exact),
                rw_say(value, show).text);
    } else if (json_is_string(cell)) {
        fputs("<td class=\"text\">", stream);
        rw_html_text(stream, rw_say_name(json_string_value(cell)).text);
    } else if (json_is_boolean(cell)) {
        fputs(json_is_true(cell) ? "<td class=\"text\">yes" : "<td class=\"text\">no", stream);
    } else {
        fprintf(stream, "<td class=\"none%s\">&ndash;", numbers ? "" : " text");
    }
    fputs("</td>", stream);
}

static void write_headings(FILE *stream, const rw_table *table) {
    fputs("<thead><tr>", stream);
    for (size_t column = 0; column < table->heading_count; column++) {
        const json_t *first = sample(table, column);
        if (!first)
            continue;
        fprintf(stream, "<th%s><button type=\"button\">",
                json_is_number(first) ? "" : " class=\"text\"");
        rw_html_text(stream, table->headings[column].label);
        fputs("</button></th>", stream);
    }
    fputs("</tr></thead>\n", stream);
}

static void write_rows(FILE *stream, const rw_table *table, size_t sorted) {
    fputs("<tbody>\n", stream);
    for (size_t row = 0; row < json_array_size(table->rows); row++) {
        fputs(row == sorted ? "</tbody><tbody>\n" : "", stream);
        fputs("<tr>", stream);
        for (size_t column = 0; column < table->heading_count; column++)
            if (sample(table, column))
                write_cell(stream, rw_table_cell(table, row, column), table->headings[column].show,
                           json_is_number(sample(table, column)));
        fputs("</tr>\n", stream);
    }
    fputs("</tbody>", stream);
}

/* The file is what the commands write with --table. */
static void offer_csv(rw_page *page, const rw_output *result, const char *key, const char *title) {
    char *text = NULL, name[sizeof(rw_words) + 4];
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    page->failed |= !stream || !rw_output_write_csv(result, key, stream, &(rw_error){0});
    page->failed |= stream && fclose(stream) != 0;
    snprintf(name, sizeof name, "%s.csv", rw_say_name(*title ? title : key).text);
    rw_page_save_button(page, page->body.stream, "Save CSV", name, text);
    free(text);
}

static void write_result(rw_page *page, const rw_output *result, const char *key, const char *title,
                         size_t sorted) {
    FILE *stream = page->body.stream;
    page->failed |= !rw_output_json(result);
    for (size_t i = 0; rw_output_json(result) && i < result->count; i++) {
        const rw_part *part = &result->parts[i];
        if (!part->table || strcmp(part->key, key) != 0 || !json_array_size(part->table->rows))
            continue;
        title = title ? title : part->label ? part->label : "";
        rw_html_element(stream, "<div class=\"table\"><h3>", title, "</h3>");
        offer_csv(page, result, key, title);
        fputs("<div class=\"scroll\" tabindex=\"0\"><table>\n", stream);
        write_headings(stream, part->table);
        write_rows(stream, part->table, sorted);
        fputs("</table></div></div>\n", stream);
    }
}

static void finish_table(rw_page *page, size_t sorted) {
    if (page->pending)
        write_result(page, page->pending, "table", NULL, sorted);
    rw_output_free(page->pending);
    page->pending = NULL;
}

void rw_page_finish_table(rw_page *page) {
    finish_table(page, SIZE_MAX);
}

void rw_page_cut(rw_page *page, size_t listed, size_t all) {
    finish_table(page, listed);
    rw_page_text(page, "The table lists, sorts and saves only the first %s of %s rows.",
                 rw_say_count((double)listed).text, rw_say_count((double)all).text);
}

rw_table *rw_page_table(rw_page *page, const char *title, const rw_heading *headings,
                        size_t heading_count) {
    rw_page_body(page);
    page->pending = rw_output_new();
    page->failed |= !page->pending;
    return rw_output_table(page->pending, "table", title, headings, heading_count);
}

void rw_page_result(rw_page *page, const rw_output *result, const char *key, const char *title) {
    rw_page_body(page);
    write_result(page, result, key, title, SIZE_MAX);
}
