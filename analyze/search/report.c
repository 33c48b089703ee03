/* A search in the report. */
#include "analyze/search/search.h"
#include "analyze/words.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 1000, MOST_BARS = 64 };

static const double poor_balance = 0.9;

static const rw_plot convergence_plot = {"The best objective so far",
                                         {"wall time", RW_SHOW_SECONDS, .from_zero = true},
                                         {"objective", .log = true},
                                         .half = true};
static const rw_plot acf_plot = {"Autocorrelation",
                                 {"lag", .from_zero = true},
                                 {"autocorrelation", .from_zero = true},
                                 .half = true};

/* A long list is thinned, and keeps its last. */
static void draw_convergence(rw_page *page, const char *name, const rw_search *search) {
    double x[MOST_POINTS], y[MOST_POINTS];
    const size_t all = search->record_count, count = all < MOST_POINTS ? all : MOST_POINTS;
    for (size_t i = 0; i < count; i++) {
        const rw_search_record *record = &search->records[(i + 1) * all / count - 1];
        x[i] = record->seconds;
        y[i] = record->objective;
    }
    rw_page_curve(page, &(rw_curve){name, RW_STEPS, count, x, .y = y});
}

static void draw_acf(rw_page *page, const char *name, const rw_search_list *acf, bool of_data) {
    double lags[MOST_POINTS];
    const size_t count = acf->count < MOST_POINTS ? acf->count : MOST_POINTS;
    for (size_t t = 0; t < count; t++)
        lags[t] = (double)(t + 1);
    rw_page_curve(page, &(rw_curve){name, of_data ? RW_DOTS : RW_LINE, count, lags, acf->values,
                                    .reference = of_data});
}

static void draw_percentiles(rw_page *page, const char *name, const rw_search_list *percentiles,
                             bool of_data) {
    double shares[MOST_POINTS];
    for (size_t i = 0; i < percentiles->count; i++)
        shares[i] = (double)i / (double)(percentiles->count - 1);
    rw_page_curve(page, &(rw_curve){name, of_data ? RW_DOTS : RW_LINE, percentiles->count,
                                    percentiles->values, shares, .reference = of_data});
}

static void show_distributions(rw_page *page, const rw_search *search) {
    const rw_search_list *data = &search->empirical_percentiles;
    if (data->count < 2 || data->count > MOST_POINTS) {
        rw_page_missing(page, "The trace holds no distributions; fit again to compare them.");
        return;
    }
    const bool wide = data->values[0] > 0 && data->values[data->count - 1] > 100 * data->values[0];
    rw_page_plot(page, &(rw_plot){"Distribution",
                                  {"value", .log = wide},
                                  {"share of values up to it", RW_SHOW_PERCENT, .from_zero = true},
                                  .half = true});
    draw_percentiles(page, "data", data, true);
    draw_percentiles(page, "model", &search->model_percentiles, false);
    rw_search_fill_distribution(rw_page_table(page, "The two distributions",
                                              rw_search_distribution_headings,
                                              RW_SEARCH_DISTRIBUTION_COLUMNS),
                                search);
}

static void show_fit(rw_page *page, const rw_search *search) {
    rw_page_section(page, "Convergence and fit");
    rw_page_headline(page, "vectors", RW_SHOW_PLAIN, search->vectors);
    rw_page_headline(page, "objective after the search", RW_SHOW_PLAIN, search->search_objective);
    rw_page_headline(page, "objective after optimising", RW_SHOW_PLAIN, search->objective);
    if (search->record_count) {
        rw_page_plot(page, &convergence_plot);
        draw_convergence(page, "objective", search);
    } else {
        rw_page_missing(page, "The trace holds no improvements of the objective.");
    }
    if (!search->worst_lag) {
        rw_page_missing(page, "The search did not finish, so there is no fitted autocorrelation.");
        return;
    }
    rw_page_plot(page, &acf_plot);
    draw_acf(page, "data", &search->empirical, true);
    draw_acf(page, "model", &search->model, false);
    if (search->verdict)
        rw_page_remark(page, RW_FINDING, "%s", search->verdict);
    show_distributions(page, search);
}

static void draw_loads(rw_page *page, const rw_search *search) {
    static const char *const stages[] = {"global search", "local optimisation"};
    rw_words names[MOST_BARS];
    const char *categories[MOST_BARS];
    double seconds[MOST_BARS][2];
    for (uint32_t rank = 0; rank < search->ranks; rank++) {
        names[rank] = rw_say_count(rank);
        categories[rank] = names[rank].text;
        seconds[rank][0] = search->loads[rank].searching;
        seconds[rank][1] = search->loads[rank].optimising;
    }
    rw_page_bars(page, &(rw_bars){"Work of each rank's threads",
                                  "rank",
                                  {"time", RW_SHOW_SECONDS, .from_zero = true},
                                  categories,
                                  search->ranks,
                                  stages,
                                  RW_LENGTH(stages),
                                  .values = seconds[0]});
}

static void show_balance(rw_page *page, const rw_search *search) {
    rw_page_section(page, "Load balance");
    if (search->ranks <= MOST_BARS)
        draw_loads(page, search);
    rw_search_fill_loads(
        rw_page_table(page, "The search's load", rw_search_load_headings, RW_SEARCH_LOAD_COLUMNS),
        search);
    if (search->ranks == 1 || isnan(search->balance))
        return;
    rw_page_remark(page, RW_FINDING,
                   "The search's load balance is %s: that is the ranks' mean work beside that of "
                   "rank %u, the slowest.",
                   rw_say_percent(search->balance).text, search->slowest);
    if (search->balance < poor_balance && search->partition &&
        strcmp(search->partition, "segment") == 0)
        rw_page_remark(page, RW_ADVICE,
                       "Try --partition interleave: vectors near good models are abandoned late, "
                       "and one segment can hold most of them.");
}

bool rw_search_report(rw_trace *trace, rw_page *page, rw_error *error) {
    rw_search search;
    const bool ok = rw_search_read(&search, trace, error);
    if (ok) {
        show_fit(page, &search);
        show_balance(page, &search);
    }
    rw_search_free(&search);
    return ok;
}

static bool same_data(const rw_search *a, const rw_search *b) {
    return a->empirical.count == b->empirical.count &&
           memcmp(a->empirical.values, b->empirical.values, a->empirical.count * sizeof(double)) ==
               0;
}

static void draw_together(rw_page *page, rw_trace *const *traces, const rw_search *searches,
                          size_t count) {
    rw_page_plot(page, &convergence_plot);
    for (size_t i = 0; i < count; i++)
        draw_convergence(page, rw_trace_path(traces[i]), &searches[i]);
    for (size_t i = 1; i < count; i++)
        if (!same_data(&searches[0], &searches[i])) {
            rw_page_text(page, "The searches fitted different data or lags, so their objectives "
                               "are not comparable.");
            return;
        }
    rw_page_plot(page, &acf_plot);
    draw_acf(page, "data", &searches[0].empirical, true);
    for (size_t i = 0; i < count; i++)
        draw_acf(page, rw_trace_path(traces[i]), &searches[i].model, false);
}

bool rw_search_report_comparison(rw_trace *const *traces, size_t count, rw_page *page,
                                 rw_error *error) {
    rw_page_section(page, "The searches");
    rw_table *table = rw_page_table(page, "Balance, convergence and fit", rw_search_run_headings,
                                    RW_SEARCH_RUN_COLUMNS);
    rw_search *searches = rw_alloc(count, sizeof *searches, error);
    bool ok = searches && rw_search_fill_runs(table, traces, count, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = rw_search_read(&searches[i], traces[i], error);
    if (ok)
        draw_together(page, traces, searches, count);
    for (size_t i = 0; searches && i < count; i++)
        rw_search_free(&searches[i]);
    free(searches);
    return ok;
}
