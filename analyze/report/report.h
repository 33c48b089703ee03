/* The report on one run, or the comparison of several followed by a chapter on each. */
#ifndef RW_ANALYZE_REPORT_REPORT_H
#define RW_ANALYZE_REPORT_REPORT_H

#include "analyze/compare/platforms.h"
#include "analyze/report/page.h"

/* Keeps the file under 3 MB. */
enum { RW_MAX_REPORT_TRACES = 16 };

typedef struct {
    /* Policies are replayed on the first platform, or with none on the trace's own. With several,
     * the report also compares them. */
    rw_platform_comparison replay;
    double effort; /* a factor on the amount of replaying and scoring, which 1 keeps to seconds */
    rw_wall deadline; /* of each search; 0: none */
    /* What makes rewarp-replay replay as the report does, but for --ranks; quoted for the shell. */
    const char *replay_words;
    rw_output *result; /* gets the recommendation for the first trace */
} rw_report_options;

/* The caller writes and frees the page. */
rw_page *rw_report_make(rw_trace *const *traces, size_t count, const rw_report_options *options,
                        rw_error *error);

#endif
