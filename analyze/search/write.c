/* A search in `summary` and `compare`. */
#include "analyze/fields.h"
#include "analyze/search/search.h"
#include "analyze/words.h"

#include <math.h>

enum { SHOWN_RANKS = 16, SHOWN_RECORDS = 8 };

const rw_heading rw_search_load_headings[RW_SEARCH_LOAD_COLUMNS] = {
    {"rank", "rank", RW_SHOW_EXACT},
    {"vectors", "vectors", RW_SHOW_PLAIN},
    {"searching_seconds", "searching", RW_SHOW_SECONDS},
    {"finished_seconds", "done at", RW_SHOW_SECONDS},
    {"optimisations", "optimisations", RW_SHOW_PLAIN},
    {"optimising_seconds", "optimising", RW_SHOW_SECONDS}};

const rw_heading rw_search_run_headings[RW_SEARCH_RUN_COLUMNS] = {
    {"trace", "trace", RW_SHOW_PLAIN},
    {"partition", "partition", RW_SHOW_PLAIN},
    {"ranks", "ranks", RW_SHOW_PLAIN},
    {"vectors", "vectors", RW_SHOW_PLAIN},
    {"search_seconds", "search", RW_SHOW_SECONDS},
    {"load_balance", "balance", RW_SHOW_PERCENT},
    {"settled_seconds", "settled at", RW_SHOW_SECONDS},
    {"search_objective", NULL, RW_SHOW_PLAIN},
    {"objective", "objective", RW_SHOW_PLAIN},
    {"largest_acf_error", "worst lag off", RW_SHOW_PLAIN}};

const rw_heading rw_search_distribution_headings[RW_SEARCH_DISTRIBUTION_COLUMNS] = {
    {"statistic", "statistic", RW_SHOW_PLAIN},
    {"empirical", "data", RW_SHOW_PLAIN},
    {"model", "model", RW_SHOW_PLAIN}};

void rw_search_fill_distribution(rw_table *table, const rw_search *search) {
    for (size_t i = 0; i < json_array_size(search->distribution); i++)
        for (size_t j = 0; j < RW_SEARCH_DISTRIBUTION_COLUMNS; j++) {
            json_t *cell = json_object_get(json_array_get(search->distribution, i),
                                           rw_search_distribution_headings[j].key);
            rw_table_value(table, cell ? json_incref(cell) : json_null());
        }
}

void rw_search_fill_loads(rw_table *table, const rw_search *search) {
    for (uint32_t rank = 0; rank < search->ranks; rank++) {
        const rw_search_load *load = &search->loads[rank];
        rw_table_count(table, rank);
        rw_table_tally(table, load->vectors);
        rw_table_real(table, load->searching);
        rw_table_real(table, load->finished);
        rw_table_tally(table, load->optimisations);
        rw_table_real(table, load->optimising);
    }
}

bool rw_search_fill_runs(rw_table *table, rw_trace *const *traces, size_t count, rw_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        rw_search search;
        ok = rw_search_read(&search, traces[i], error);
        rw_table_text(table, rw_trace_path(traces[i]));
        rw_table_text(table, search.partition);
        rw_table_count(table, search.ranks);
        rw_table_tally(table, search.vectors);
        const double values[] = {search.search_seconds,   search.balance,   search.settled,
                                 search.search_objective, search.objective, search.worst_miss};
        for (size_t j = 0; j < RW_LENGTH(values); j++)
            rw_table_real(table, values[j]);
        rw_search_free(&search);
    }
    return ok;
}

static void add_convergence(const rw_search *search, rw_output *output) {
    static const rw_heading headings[] = {{"seconds", "at", RW_SHOW_SECONDS},
                                          {"position", "position", RW_SHOW_PLAIN},
                                          {"rank", "rank", RW_SHOW_EXACT},
                                          {"objective", "objective", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "convergence", "Improvements, the latest first",
                                      headings, RW_LENGTH(headings));
    rw_table_limit(table, SHOWN_RECORDS);
    for (size_t i = search->record_count; i-- > 0;) {
        const rw_search_record *record = &search->records[i];
        rw_table_real(table, record->seconds);
        rw_table_tally(table, record->position);
        rw_table_tally(table, record->rank == RW_NO_INDEX ? (double)NAN : record->rank);
        rw_table_real(table, record->objective);
    }
}

static void add_fit(const rw_search *search, rw_output *output) {
    static const rw_heading headings[] = {{"lag", "lag", RW_SHOW_PLAIN},
                                          {"empirical", "data", RW_SHOW_PLAIN},
                                          {"model", "model", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "acf", search->model.count ? "Fitted autocorrelation" : NULL,
                        headings, RW_LENGTH(headings));
    for (size_t t = 0; t < search->model.count; t++) {
        rw_table_count(table, t + 1);
        rw_table_real(table, search->empirical.values[t]);
        rw_table_real(table, search->model.values[t]);
    }
    if (search->distribution)
        rw_search_fill_distribution(rw_output_table(output, "distribution", "Fitted distribution",
                                                    rw_search_distribution_headings,
                                                    RW_SEARCH_DISTRIBUTION_COLUMNS),
                                    search);
}

static void add_search(const rw_search *search, rw_output *output) {
    if (search->verdict)
        rw_output_sentence(output, "verdict", false, "%s", search->verdict);
    rw_output_tally(output, "vectors", "vectors", search->vectors);
    rw_output_text(output, "partition", search->partition ? "partition" : NULL, search->partition);
    rw_output_known(output, "search_seconds", "global search", RW_SHOW_SECONDS,
                    search->search_seconds);
    rw_output_known(output, "load_balance", "load balance", RW_SHOW_PERCENT, search->balance);
    rw_output_known(output, "search_objective", "search objective", RW_SHOW_PLAIN,
                    search->search_objective);
    rw_output_known(output, "objective", "objective", RW_SHOW_PLAIN, search->objective);
    rw_output_known(output, "settled_seconds", "within 1% of it at", RW_SHOW_SECONDS,
                    search->settled);
    if (isnan(search->objective))
        rw_output_sentence(
            output, "unfinished", false,
            "The search did not finish, so there is no fitted model. The trace covers %s vectors.",
            rw_say_count(search->covered).text);
    rw_table *table = rw_output_table(output, "search_load", "The search's load",
                                      rw_search_load_headings, RW_SEARCH_LOAD_COLUMNS);
    rw_table_limit(table, SHOWN_RANKS);
    rw_search_fill_loads(table, search);
    add_convergence(search, output);
    add_fit(search, output);
}

bool rw_search_summary(rw_trace *trace, rw_output *output, rw_error *error) {
    rw_search search;
    const bool ok = rw_search_read(&search, trace, error);
    if (ok)
        add_search(&search, output);
    rw_search_free(&search);
    return ok;
}

bool rw_search_compare(rw_trace *const *traces, size_t count, rw_output *output, rw_error *error) {
    rw_table *table = rw_output_table(output, "searches", "The searches", rw_search_run_headings,
                                      RW_SEARCH_RUN_COLUMNS);
    return rw_search_fill_runs(table, traces, count, error);
}
