/* The inside of a page, shared by the files that add its text, its tables and its plots. */
#ifndef RW_ANALYZE_REPORT_PAGE_PARTS_H
#define RW_ANALYZE_REPORT_PAGE_PARTS_H

#include "analyze/report/page.h"

/* HTML, as it is collected. */
typedef struct {
    FILE *stream;
    char *text;
    size_t size;
} rw_markup;

struct rw_page {
    char *title;
    rw_markup contents, finished; /* the links to all sections; the chapters before this one */
    rw_markup remarks[RW_REMARK_COUNT], body; /* of this chapter */
    json_t *plots;                            /* what the page's script draws or saves */
    rw_output *pending;                       /* holds the table that the caller is filling */
    const char *replayed;                     /* see rw_page_replayed */
    unsigned anchors;
    bool in_section, in_tiles, failed;
};

/* The stream of the page's body, once any pending table or row of figures is finished. */
FILE *rw_page_body(rw_page *page);
void rw_page_finish_table(rw_page *page);

/* A button that saves `text` as a file of this name. */
void rw_page_save_button(rw_page *page, FILE *stream, const char *label, const char *name,
                         const char *text);

/* Writes a user's text so that it is shown, never obeyed, in an element or a quoted attribute. */
void rw_html_text(FILE *stream, const char *text);
void rw_html_element(FILE *stream, const char *open, const char *text, const char *close);

const char *rw_markup_text(rw_page *page, rw_markup *markup);
void rw_page_end_chapter(rw_page *page);

/* The files of assets/, as they were when the program was built. */
extern const char rw_report_style[], rw_report_script[];

#endif
