/* What the trace of a model search shows: how evenly the ranks were loaded, how the objective fell,
 * and how well the model fits. A figure that the trace lacks is NaN. */
#ifndef RW_ANALYZE_SEARCH_SEARCH_H
#define RW_ANALYZE_SEARCH_SEARCH_H

#include "analyze/report/page.h"
#include "formats/trace.h"

typedef struct {
    double vectors, optimisations;
    double searching, optimising; /* seconds, summed over the rank's threads */
    double finished;              /* when its part of the global search ended */
} rw_search_load;

/* An objective better than any that a rank had found before. */
typedef struct {
    double seconds, position, objective;
    uint32_t rank;
} rw_search_record;

typedef struct {
    double *values;
    size_t count;
} rw_search_list;

typedef struct {
    const char *partition; /* the trace's string, or NULL */
    double vectors, search_seconds, search_objective, objective;
    rw_search_load *loads; /* [ranks] */
    uint32_t ranks, slowest;
    double covered; /* vectors, in the ranges that the trace holds */
    double balance; /* the ranks' mean time searching, over the slowest's */
    rw_search_record *records;
    size_t record_count;
    double settled; /* seconds, when the objective first came within 1% of its last value */
    rw_search_list empirical, model; /* from lag 1; of one length, which may be 0 */
    size_t worst_lag;                /* where they differ most, or 0 */
    double worst_miss;
    /* The trace's own, or NULL: the verdict on the fit, and the table `distribution`. */
    const char *verdict;
    const json_t *distribution;
    rw_search_list empirical_percentiles, model_percentiles; /* of one length, which may be 0 */
} rw_search;

/* Free it also after a failure. */
bool rw_search_read(rw_search *search, rw_trace *trace, rw_error *error);
void rw_search_free(rw_search *search);

/* The entries of analyze/kinds.c. */
bool rw_search_summary(rw_trace *trace, rw_output *output, rw_error *error);
bool rw_search_compare(rw_trace *const *traces, size_t count, rw_output *output, rw_error *error);
bool rw_search_report(rw_trace *trace, rw_page *page, rw_error *error);
bool rw_search_report_comparison(rw_trace *const *traces, size_t count, rw_page *page,
                                 rw_error *error);

/* Tables that the commands and the report share. */
enum { RW_SEARCH_LOAD_COLUMNS = 6, RW_SEARCH_RUN_COLUMNS = 10, RW_SEARCH_DISTRIBUTION_COLUMNS = 3 };
extern const rw_heading rw_search_distribution_headings[RW_SEARCH_DISTRIBUTION_COLUMNS];
extern const rw_heading rw_search_load_headings[RW_SEARCH_LOAD_COLUMNS];
extern const rw_heading rw_search_run_headings[RW_SEARCH_RUN_COLUMNS];
void rw_search_fill_loads(rw_table *table, const rw_search *search);
void rw_search_fill_distribution(rw_table *table, const rw_search *search);
bool rw_search_fill_runs(rw_table *table, rw_trace *const *traces, size_t count, rw_error *error);

#endif
