/* The report's page: findings, then sections of text, plots and tables in the order in which they
 * were added, written as one HTML file. Every string is plain text, never markup. Strings and
 * arrays are copied. NaN means "not known" and is not drawn. A failure
 * to allocate is reported when the page is written. Keep a plot to a few thousand points. */
#ifndef RW_ANALYZE_REPORT_PAGE_H
#define RW_ANALYZE_REPORT_PAGE_H

#include "formats/output.h"

typedef struct rw_page rw_page;

rw_page *rw_page_new(const char *title, rw_error *error);
void rw_page_free(rw_page *page);
bool rw_page_write(rw_page *page, FILE *stream, rw_error *error);

/* At the top of the page or the chapter, whenever they are added: how the run went, the one thing
 * to do, what to change in the model, what else was found, and how far to trust it all. */
typedef enum {
    RW_VERDICT,
    RW_ADVICE,
    RW_MODEL_CHANGE,
    RW_FINDING,
    RW_CAVEAT,
    RW_REMARK_COUNT,
    RW_IN_SECTION = RW_REMARK_COUNT /* not at the top, but where the page now ends */
} rw_remark;
void rw_page_remark(rw_page *page, rw_remark remark, const char *format, ...) RW_PRINTF(3);

/* A line with a button that copies it, below its `purpose`. */
void rw_page_line(rw_page *page, rw_remark remark, const char *purpose, const char *line);

/* A button that saves `text` as a file. */
void rw_page_file(rw_page *page, rw_remark remark, const char *name, const char *text);

/* In a page on several traces: the sections and remarks that follow are about this one. */
void rw_page_chapter(rw_page *page, const char *title);
void rw_page_section(rw_page *page, const char *title);

/* Until this is called with NULL, sections and remarks are marked as replayed, and each section
 * starts with `label`, which is borrowed. */
void rw_page_replayed(rw_page *page, const char *label);
void rw_page_text(rw_page *page, const char *format, ...) RW_PRINTF(2);

/* In place of a plot without data: what is missing, and what to record. */
void rw_page_missing(rw_page *page, const char *format, ...) RW_PRINTF(2);

/* A headline number; those added in a row stand side by side. NaN is left out. */
void rw_page_headline(rw_page *page, const char *label, rw_show show, double value);

/* A table that sorts, and saves as CSV. Fill it with rw_table_count and its like before the next
 * call on the page. */
rw_table *rw_page_table(rw_page *page, const char *title, const rw_heading *headings,
                        size_t heading_count);

/* Says that the table just filled lists only so many of `all`. Any further rows stand for the rest,
 * and stay at its foot. */
void rw_page_cut(rw_page *page, size_t listed, size_t all);

/* The table with this key of a command's result. No table is shown without rows, and no column
 * without a value. */
void rw_page_result(rw_page *page, const rw_output *result, const char *key, const char *title);

typedef struct {
    const char *label; /* with its unit, but for seconds and percentages, which the ticks carry */
    rw_show show;
    bool log, from_zero;
} rw_axis;

typedef enum {
    RW_LINE,
    RW_STEPS,   /* holds each value until the next */
    RW_DOTS,    /* with whiskers, where there are ranges */
    RW_CROSSES, /* likewise */
    RW_STEMS,   /* upright bars from zero */
    RW_BAND     /* the area from `y_low` to `y_high` */
} rw_curve_style;

typedef struct {
    const char *name;
    rw_curve_style style;
    size_t count;
    const double *x, *y;
    const double *x_low, *x_high, *y_low, *y_high; /* ranges; may be NULL */
    const char *const *labels;                     /* of each point, on hover; may be NULL */
    bool reference; /* drawn in the colour of the text, as a yardstick for the others */
    /* Where the points are only the extremes of bins of x, the plot says so. Zoomed in, steps
     * become a box for each bin. */
    double bin_start, bin_width;
} rw_curve;

/* Lines and scatter plots. Plots that are `half` as wide as the page pair up. */
typedef struct {
    const char *title;
    rw_axis x, y;
    bool half;
} rw_plot;

/* Starts a plot, to which rw_page_curve adds. */
void rw_page_plot(rw_page *page, const rw_plot *plot);
void rw_page_curve(rw_page *page, const rw_curve *curve);

/* What a click on the next point of the latest curve shows, line by line. */
void rw_page_point_details(rw_page *page, const char *lines);

/* Bends that plot's axis, "x" or "y", so that these rising values lie at equal steps. */
void rw_page_knots(rw_page *page, const char *axis, const double *knots, size_t count);

/* A level bar for each category, made of one stacked part for each name in `parts`. */
typedef struct {
    const char *title;
    const char *category_label;
    rw_axis value;
    const char *const *categories;
    size_t category_count;
    const char *const *parts;
    size_t part_count;
    const double *values; /* [category][part] */
    bool half;
} rw_bars;

void rw_page_bars(rw_page *page, const rw_bars *bars);

typedef struct {
    const char *title;
    const char *row_label, *column_label;
    rw_axis value;
    const char *const *names; /* of both the rows and the columns */
    size_t size;
    const double *values; /* [row][column] */
    bool half;
} rw_matrix;

void rw_page_matrix(rw_page *page, const rw_matrix *matrix);

/* An icicle: each node lies below its parent, as wide as its weight. */
typedef struct {
    const char *title;
    rw_axis weight;
    size_t count;
    const uint32_t *parent; /* the position of an earlier node, or UINT32_MAX for a root */
    const double *weights;
    const char *const *labels;
    const uint8_t *group; /* each node's colour, as a position in `groups`; may be NULL */
    const char *const *groups;
    size_t group_count;
} rw_tree;

void rw_page_tree(rw_page *page, const rw_tree *tree);

#endif
