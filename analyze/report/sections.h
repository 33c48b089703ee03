/* The sections of a report. Each adds its plots and tables to the page, and its findings
 * to the top, where only rw_report_recommendation and rw_report_model_changes give advice.
 * Where the trace lacks a section's data, it says what to record, and succeeds. */
#ifndef RW_ANALYZE_REPORT_SECTIONS_H
#define RW_ANALYZE_REPORT_SECTIONS_H

#include "analyze/blame/blame.h"
#include "analyze/compare/profile.h"
#include "analyze/report/report.h"
#include "analyze/summary/loads.h"
#include "replay/search/advice.h"

/* The run that a chapter is about. */
typedef struct {
    rw_trace *trace;
    const rw_summary *summary;
    rw_loads loads;
    rw_blame blame; /* zeroed where there is none to assign */
    /* The graph has no events where the trace has none; the rest is only for optimistic runs. */
    rw_workload workload;
    const rw_report_options *options;
    size_t chapters;     /* which share the report's size and its time */
    rw_advice *advice;   /* NULL where the run cannot be replayed */
    bool was_sequential; /* and is replayed on two ranks */
    bool is_stand_in;    /* so its trace is no file */
    rw_output *result;   /* for the command to print; NULL but in the first chapter */
} rw_subject;

/* The most events that a section replays for its plots alone. */
uint32_t rw_replay_ceiling(const rw_subject *subject);

/* The most rows of a table that ranks LPs, channels or the like. */
size_t rw_report_rows(const rw_subject *subject);

/* Fills in the loads and the blame, from the trace, the summary and the graph, which may be NULL.
 */
bool rw_subject_analyse(rw_subject *subject, const rw_graph *graph, rw_error *error);

typedef bool rw_section(const rw_subject *subject, rw_page *page, rw_error *error);

rw_section rw_report_overview, rw_report_recommendation, rw_report_model_changes,
    rw_report_timeline, rw_report_shares, rw_report_loads, rw_report_blame, rw_report_costs,
    rw_report_communication, rw_report_parallelism, rw_report_scaling, rw_report_forecasts,
    rw_report_policies, rw_report_platforms;

bool rw_report_comparison(const rw_profile *runs, size_t count, rw_page *page, rw_error *error);

/* How to come by a trace that has everything. */
#define RW_HOW_TO_RECORD "librewarp-ross, librewarp-record, or rewarp-sim's option --trace"

/* Each of the `findings` of a command's result, as a remark that begins with `start`. */
void rw_report_findings(rw_page *page, rw_remark remark, const char *start,
                        const rw_output *result);

/* A whole command to copy: `start`, the subject's trace, and the rest. There is none for a trace
 * that cannot be read again. */
void rw_report_suggest(const rw_subject *subject, rw_page *page, rw_remark remark,
                       const char *purpose, const char *start, const char *rest_format, ...)
    RW_PRINTF(6);

/* After a table with `listed` rows: where that is not all, says so, and suggests the command whose
 * table `key` has all. */
void rw_report_cut(const rw_subject *subject, rw_page *page, size_t listed, size_t all,
                   const char *start, const char *key);

/* Up to `most` values from a column of a result's table, with NaN for null; returns how many. */
size_t rw_result_column(const rw_output *result, const char *table, const char *key, double *values,
                        size_t most);

#endif
