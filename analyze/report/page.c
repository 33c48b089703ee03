/* The page's text and its frame. */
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

static void element(FILE *stream, const char *open, const char *text, const char *close) {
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
        element(stream, option ? "<span class=\"option\">" : "", word, option ? "</span>" : "");
        fputs(rest ? " " : "", stream);
    }
    free(text);
}

void rw_page_remark(rw_page *page, rw_remark remark, const char *format, ...) {
    FILE *stream = page->remarks[remark].stream;
    fputs(page->replayed ? "<li>" REPLAYED_TAG " " : "<li>", stream);
    va_list arguments;
    va_start(arguments, format);
    formatted(page, stream, format, arguments);
    va_end(arguments);
    fputs("</li>\n", stream);
}

void rw_page_text(rw_page *page, const char *format, ...) {
    FILE *body = rw_page_body(page);
    fputs("<p>", body);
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
    element(page->contents.stream, "", title, "</a>\n");
}

static const char *text_of(rw_page *page, rw_markup *markup) {
    page->failed |= fflush(markup->stream) != 0 || ferror(markup->stream);
    return markup->text ? markup->text : "";
}

/* Moves what `markup` holds to the end of the finished chapters. */
static void take(rw_page *page, rw_markup *markup) {
    const char *text = text_of(page, markup);
    fwrite(text, 1, markup->size, page->finished.stream);
    rewind(markup->stream);
}

static void end_chapter(rw_page *page) {
    static const char *const names[] = {"findings", "advice", "caveats"};
    static const char *const titles[] = {"Findings", "Advice", "How far to trust this"};
    FILE *stream = page->finished.stream;
    end_section(page);
    fputs("<div class=\"remarks\">\n", stream);
    for (int remark = 0; remark < RW_REMARK_COUNT; remark++) {
        if (ftell(page->remarks[remark].stream) == 0)
            continue;
        fprintf(stream, "<section class=\"%s\">\n<h2>%s</h2>\n<ul>\n", names[remark],
                titles[remark]);
        take(page, &page->remarks[remark]);
        fputs("</ul>\n</section>\n", stream);
    }
    fputs("</div>\n", stream);
    take(page, &page->body);
}

void rw_page_chapter(rw_page *page, const char *title) {
    end_chapter(page);
    link_to_next_anchor(page, "chapter", title);
    fprintf(page->finished.stream, "<h2 class=\"chapter\" id=\"s%u\">", page->anchors);
    element(page->finished.stream, "", title, "</h2>\n");
}

void rw_page_section(rw_page *page, const char *title) {
    end_section(page);
    link_to_next_anchor(page, "section", title);
    fprintf(page->body.stream, "<section id=\"s%u\">\n", page->anchors);
    element(page->body.stream, "<h2>", title,
            page->replayed ? " " REPLAYED_TAG "</h2>\n" : "</h2>\n");
    if (page->replayed)
        element(page->body.stream, "<p class=\"replayed\">", page->replayed, "</p>\n");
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
    element(body, "<div class=\"tile\"><b>", rw_say(value, show).text, "</b> ");
    element(body, "<span>", label, "</span></div>\n");
}

/* The policy makes the browser itself refuse any use of the network. */
static void write_head(const rw_page *page, FILE *stream) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta name=\"generator\" content=\"Rewarp " RW_VERSION "\">\n",
          stream);
    element(stream, "<title>Rewarp: ", page->title, "</title>\n");
    fprintf(stream, "<style>\n%s</style>\n</head>\n", rw_report_style);
}

/* No '<' may stand in a script element, where a name could otherwise close it. */
static void write_plots(rw_page *page, FILE *stream) {
    char *json = json_dumps(page->plots, JSON_COMPACT | JSON_REAL_PRECISION(9));
    page->failed |= !json;
    fputs("<script type=\"application/json\" id=\"plots\">", stream);
    for (const char *at = json; at && *at; at++)
        if (*at == '<')
            fputs("\\u003c", stream);
        else
            fputc(*at, stream);
    fputs("</script>\n", stream);
    free(json);
}

bool rw_page_write(rw_page *page, FILE *stream, rw_error *error) {
    end_chapter(page);
    write_head(page, stream);
    fprintf(stream,
            "<body>\n<nav>\n<a class=\"chapter\" href=\"#\">Findings and advice</a>\n%s</nav>\n"
            "<main>\n<header>\n<p>Rewarp report</p>\n",
            text_of(page, &page->contents));
    element(stream, "<h1>", page->title, "</h1>\n");
    fputs("<button id=\"theme\" type=\"button\">Light / dark</button>\n</header>\n", stream);

    fprintf(stream,
            "<noscript><p class=\"missing\">The plots need JavaScript.</p></noscript>\n"
            "%s</main>\n<div id=\"tip\" role=\"tooltip\" hidden></div>\n",
            text_of(page, &page->finished));
    write_plots(page, stream);
    fprintf(stream, "<script id=\"code\">\n'use strict';\n%s</script>\n</body>\n</html>\n",
            rw_report_script);
    return !page->failed || rw_fail(error, "out of memory while building the report");
}
