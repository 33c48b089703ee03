/* The finished page as one HTML file. */
#include "analyze/report/page_parts.h"

#include <stdlib.h>

/* The policy makes the browser itself refuse any use of the network. */
static void write_head(const rw_page *page, FILE *stream) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta name=\"generator\" content=\"Rewarp " RW_VERSION "\">\n",
          stream);
    rw_html_element(stream, "<title>Rewarp: ", page->title, "</title>\n");
    fprintf(stream, "<style>\n%s</style>\n</head>\n", rw_report_style);
}

/* No '<' may stand in a script element, where a name could otherwise close it. */
static void write_plots(rw_page *page, FILE *stream) {
    char *json = json_dumps(page->plots, JSON_COMPACT | JSON_REAL_PRECISION(12));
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
    rw_page_end_chapter(page);
    write_head(page, stream);
    fprintf(stream,
            "<body>\n<nav>\n<a class=\"chapter\" href=\"#\">Verdict and advice</a>\n%s</nav>\n"
            "<main>\n<header>\n<p>Rewarp report</p>\n",
            rw_markup_text(page, &page->contents));
    rw_html_element(stream, "<h1>", page->title, "</h1>\n");
    fputs("<button id=\"theme\" type=\"button\">Light / dark</button>\n</header>\n", stream);

    fprintf(stream,
            "<noscript><p class=\"missing\">The plots need JavaScript.</p></noscript>\n"
            "%s</main>\n<div id=\"tip\" role=\"status\" hidden></div>\n",
            rw_markup_text(page, &page->finished));
    write_plots(page, stream);
    fprintf(stream, "<script id=\"code\">\n'use strict';\n%s</script>\n</body>\n</html>\n",
            rw_report_script);
    return !page->failed || rw_fail(error, "out of memory while building the report");
}
