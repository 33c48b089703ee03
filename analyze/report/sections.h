/* The sections of a report. Each adds its plots and tables to the page, and its findings and advice
 * to the top. Where the trace lacks a section's data, it says what to record, and succeeds. */
#ifndef RW_ANALYZE_REPORT_SECTIONS_H
#define RW_ANALYZE_REPORT_SECTIONS_H

#include "analyze/compare/profile.h"
#include "analyze/report/report.h"
#include "analyze/summary/loads.h"
#include "replay/search/advice.h"

/* The run that a chapter is about. */
typedef struct {
    rw_trace *trace;
    const rw_summary *summary;
    rw_loads loads;
    /* The graph has no events where the trace has none; the rest is only for optimistic runs. */
    rw_workload workload;
    const rw_report_options *options;
    size_t chapters;     /* which share the report's size and its time */
    rw_advice *advice;   /* NULL where the run cannot be replayed */
    bool was_sequential; /* and is replayed on two ranks */
    rw_output *result;   /* for the command to print; NULL but in the first chapter */
} rw_subject;

/* The most events that a section replays for its plots alone. */
uint32_t rw_replay_ceiling(const rw_subject *subject);

typedef bool rw_section(const rw_subject *subject, rw_page *page, rw_error *error);

rw_section rw_report_overview, rw_report_timeline, rw_report_shares, rw_report_loads,
    rw_report_blame, rw_report_advice, rw_report_communication, rw_report_parallelism,
    rw_report_scaling, rw_report_forecasts, rw_report_policies, rw_report_platforms;

bool rw_report_comparison(const rw_profile *runs, size_t count, rw_page *page, rw_error *error);

/* How to come by a trace that has everything. */
#define RW_HOW_TO_RECORD "'rewarp-sim timewarp --trace' or, in your own simulator, librewarp-record"

/* Each sentence under a key of a command's result, as a remark. */
void rw_report_remarks(rw_page *page, rw_remark remark, const rw_output *result, const char *key);

/* Up to `most` values from a column of a result's table, with NaN for null; returns how many. */
size_t rw_result_column(const rw_output *result, const char *table, const char *key, double *values,
                        size_t most);

#endif
