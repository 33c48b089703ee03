/* The page's text: remarks, chapters and sections. */
#include "analyze/report/page_parts.h"

#include "analyze/words.h"
#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define REPLAYED_TAG "<span class=\"tag\">replayed</span>"

void rw_html_text(FILE *stream, const char *text) {
    while (*text) {
        const unsigned char first = (unsigned char)*text;
        const size_t length = rw_utf8_length(text);
        if (length == 0 || first < 0x20 || first == 0x7f)
            fprintf(stream, "\\x%02x", first);
        else if (strchr("&<>\"'", first))
            fprintf(stream, "&#%u;", first);
        else
            fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
}

static bool open_markup(rw_markup *markup) {
    return (markup->stream = open_memstream(&markup->text, &markup->size)) != NULL;
}

static void free_markup(rw_markup *markup) {
    if (markup->stream)
        fclose(markup->stream);
    free(markup->text);
}

rw_page *rw_page_new(const char *title, rw_error *error) {
    rw_page *page = rw_alloc(1, sizeof *page, error);
    if (!page)
        return NULL;
    page->title = strdup(title);
    page->plots = json_array();
    bool ok = page->title && page->plots && open_markup(&page->body);
    for (int remark = 0; remark < RW_REMARK_COUNT; remark++)
        ok = ok && open_markup(&page->remarks[remark]);
    if (ok && open_markup(&page->contents) && open_markup(&page->finished))
        return page;
    rw_page_free(page);
    rw_error_set(error, RW_FAILED, "out of memory while starting the report");
    return NULL;
}

void rw_page_free(rw_page *page) {
    if (!page)
        return;
    for (int remark = 0; remark < RW_REMARK_COUNT; remark++)
        free_markup(&page->remarks[remark]);
    free_markup(&page->contents);
    free_markup(&page->finished);
    free_markup(&page->body);
    rw_output_free(page->pending);
    json_decref(page->plots);
    free(page->title);
    free(page);
}

FILE *rw_page_body(rw_page *page) {
    fputs(page->in_tiles ? "</div>\n" : "", page->body.stream);
    page->in_tiles = false;
    rw_page_finish_table(page);
    return page->body.stream;
}

void rw_html_element(FILE *stream, const char *open, const char *text, const char *close) {
    fputs(open, stream);
    rw_html_text(stream, text);
    fputs(close, stream);
}

__attribute__((format(printf, 3, 0))) static void formatted(rw_page *page, FILE *stream,
                                                            const char *format, va_list arguments) {
    char *text;
    if (vasprintf(&text, format, arguments) < 0) {
        page->failed = true;
        return;
    }
    /* An option must not break across lines at its dashes. */
    char *rest = text;
    for (const char *word; (word = strsep(&rest, " "));) {
        const bool option = strncmp(word, "--", 2) == 0;
        rw_html_element(stream, option ? "<span class=\"option\">" : "", word,
                        option ? "</span>" : "");
        fputs(rest ? " " : "", stream);
    }
    free(text);
}

static FILE *open_remark(rw_page *page, rw_remark remark, const char *style) {
    const bool top = remark != RW_IN_SECTION;
    FILE *stream = top ? page->remarks[remark].stream : rw_page_body(page);
    fprintf(stream, "<p%s>%s", style, top && page->replayed ? REPLAYED_TAG " " : "");
    return stream;
}

void rw_page_remark(rw_page *page, rw_remark remark, const char *format, ...) {
    FILE *stream = open_remark(page, remark, "");
    va_list arguments;
    va_start(arguments, format);
    formatted(page, stream, format, arguments);
    va_end(arguments);
    fputs("</p>\n", stream);
}

void rw_page_line(rw_page *page, rw_remark remark, const char *purpose, const char *line) {
    FILE *stream = open_remark(page, remark, " class=\"line\"");
    rw_html_element(stream, "<span>", purpose, "</span> ");
    rw_html_element(stream, "<code>", line,
                    "</code> <button type=\"button\" class=\"action copy\">Copy</button></p>\n");
}

void rw_page_file(rw_page *page, rw_remark remark, const char *name, const char *text) {
    char label[sizeof(rw_words) + 8];
    snprintf(label, sizeof label, "Save %s", name);
    FILE *stream = open_remark(page, remark, "");
    rw_page_save_button(page, stream, label, name, text);
    fputs("</p>\n", stream);
}

void rw_page_text(rw_page *page, const char *format, ...) {
    FILE *body = open_remark(page, RW_IN_SECTION, "");
    va_list arguments;
    va_start(arguments, format);
    formatted(page, body, format, arguments);
    va_end(arguments);
    fputs("</p>\n", body);
}

void rw_page_missing(rw_page *page, const char *format, ...) {
    FILE *body = rw_page_body(page);
    fputs("<p class=\"missing\">", body);
    va_list arguments;
    va_start(arguments, format);
    formatted(page, body, format, arguments);
    va_end(arguments);
    fputs("</p>\n", body);
}

static void end_section(rw_page *page) {
    fputs(page->in_section ? "</section>\n" : "", rw_page_body(page));
    page->in_section = false;
}

static void link_to_next_anchor(rw_page *page, const char *style, const char *title) {
    fprintf(page->contents.stream, "<a class=\"%s\" href=\"#s%u\">", style, ++page->anchors);
    rw_html_element(page->contents.stream, "", title, "</a>\n");
}

const char *rw_markup_text(rw_page *page, rw_markup *markup) {
    page->failed |= fflush(markup->stream) != 0 || ferror(markup->stream);
    return markup->text ? markup->text : "";
}

/* Moves what `markup` holds to the end of the finished chapters. */
static void take(rw_page *page, rw_markup *markup) {
    const char *text = rw_markup_text(page, markup);
    fwrite(text, 1, markup->size, page->finished.stream);
    rewind(markup->stream);
}

void rw_page_end_chapter(rw_page *page) {
    static const char *const names[] = {"verdict", "advice", "model", "findings", "caveats"};
    static const char *const titles[] = {"Verdict", "Recommendation", "Top change to the model",
                                         "Other findings", "How far to trust this"};
    FILE *stream = page->finished.stream;
    end_section(page);
    fputs("<div class=\"remarks\">\n", stream);
    for (int remark = 0; remark < RW_REMARK_COUNT; remark++) {
        if (ftell(page->remarks[remark].stream) == 0)
            continue;
        fprintf(stream, "<section class=\"%s\">\n<h2>%s</h2>\n", names[remark], titles[remark]);
        take(page, &page->remarks[remark]);
        fputs("</section>\n", stream);
    }
    fputs("</div>\n", stream);
    take(page, &page->body);
}

void rw_page_chapter(rw_page *page, const char *title) {
    rw_page_end_chapter(page);
    link_to_next_anchor(page, "chapter", title);
    fprintf(page->finished.stream, "<h2 class=\"chapter\" id=\"s%u\">", page->anchors);
    rw_html_element(page->finished.stream, "", title, "</h2>\n");
}

void rw_page_section(rw_page *page, const char *title) {
    end_section(page);
    link_to_next_anchor(page, "section", title);
    fprintf(page->body.stream, "<section id=\"s%u\">\n", page->anchors);
    rw_html_element(page->body.stream, "<h2>", title,
                    page->replayed ? " " REPLAYED_TAG "</h2>\n" : "</h2>\n");
    if (page->replayed)
        rw_html_element(page->body.stream, "<p class=\"replayed\">", page->replayed, "</p>\n");
    page->in_section = true;
}

void rw_page_replayed(rw_page *page, const char *label) {
    page->replayed = label;
}

void rw_page_headline(rw_page *page, const char *label, rw_show show, double value) {
    if (isnan(value))
        return;
    FILE *body = page->body.stream;
    if (!page->in_tiles)
        fputs("<div class=\"tiles\">\n", rw_page_body(page));
    page->in_tiles = true;
    rw_html_element(body, "<div class=\"tile\"><b>", rw_say(value, show).text, "</b> ");
    rw_html_element(body, "<span>", label, "</span></div>\n");
}
