/* Who does the work: a run's events by LP, by LP type and by rank. NaN means "not known". */
#ifndef RW_ANALYZE_SUMMARY_LOADS_H
#define RW_ANALYZE_SUMMARY_LOADS_H

#include "analyze/summary/summary.h"
#include "replay/graph/graph.h"
#include "replay/graph/mapping.h"

typedef struct {
    uint32_t id, lps; /* the LP, the type or the rank; how many LPs that is */
    double committed, rolled_back;
    double from_other_lps, remote; /* committed events that another LP, or rank, scheduled */
    double seconds;                /* in committed executions */
} rw_load;

typedef struct {
    rw_load all;
    rw_load *lp, *type; /* the busiest first */
    rw_load *rank;      /* in order; NULL, like the others, where there are no executions */
    uint32_t lps, types, ranks;
    const uint32_t *lp_rank; /* borrowed; NULL without ranks */
    bool imposed;            /* the ranks are not those of the run */
} rw_loads;

/* `mapping` is NULL for the trace's own. Where the trace's messages do not say who scheduled each
 * event, this takes the event graph `built`, or builds one if that is NULL or empty. */
bool rw_loads_make(rw_loads *loads, rw_trace *trace, const rw_summary *summary,
                   const rw_mapping *mapping, const rw_graph *built, rw_error *error);
void rw_loads_free(rw_loads *loads);

/* The busiest rank's committed events over the mean rank's. */
double rw_loads_imbalance(const rw_loads *loads);

/* The table of LPs or of LP types, for the command and for the report. */
typedef struct {
    const char *key, *title;
    const rw_heading *headings;
    size_t heading_count;
    void (*fill)(const rw_loads *loads, const rw_trace *trace, size_t rows, rw_table *table);
} rw_load_table;

extern const rw_load_table rw_loads_by_lp, rw_loads_by_type;

/* The table of ranks. Imposed ranks have no hosts, rollbacks or time shares. */
enum { RW_RANK_COLUMNS = 7 + RW_USE_COUNT };
void rw_summary_rank_headings(const rw_trace *trace, rw_heading headings[RW_RANK_COLUMNS]);
void rw_summary_rank_row(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                         uint32_t rank, rw_table *table);

/* The sentences `findings`, and then `advice` or, for imposed ranks, `mapping_note`. */
void rw_summary_say(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                    rw_output *output);

/* The command's whole result, with at most `rows` LPs and types. */
void rw_summary_write(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                      size_t rows, rw_output *output);

#endif
