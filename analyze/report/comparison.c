/* The sections that open a report on several runs. */
#include "analyze/report/sections.h"

#include "analyze/compare/compare.h"
#include "analyze/compare/explain.h"
#include "analyze/words.h"

#include <math.h>

enum { QUANTILES = 99, MOST_EXPLAINED = 4, MOST_FACTORS = 8 };

static void draw_times(const rw_profile *runs, size_t count, rw_page *page) {
    double seconds[RW_MAX_REPORT_TRACES][RW_USE_COUNT];
    const char *names[RW_MAX_REPORT_TRACES];
    size_t timed = 0;
    for (const rw_profile *run = runs; run < runs + count; run++) {
        const rw_summary *summary = &run->summary;
        if (isnan(summary->seconds))
            continue;
        for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
            seconds[timed][use] = rw_summary_share(&summary->all, use) * summary->seconds;
        if (isnan(summary->all.total_seconds))
            seconds[timed][RW_USE_OTHER] = summary->seconds;
        names[timed++] = run->name;
    }
    rw_page_bars(page, &(rw_bars){"Run time, and what the mean rank spent it on",
                                  NULL,
                                  {"wall time", RW_SHOW_SECONDS, false, true},
                                  names,
                                  timed,
                                  rw_time_use_names,
                                  RW_USE_COUNT,
                                  seconds[0],
                                  false});
    if (timed < count)
        rw_page_missing(page,
                        "Not every trace has wall times. Record them with " RW_HOW_TO_RECORD ".");
}

/* The factors that matter most, in either direction. */
static void draw_explanation(const rw_profile *first, const rw_profile *run, rw_page *page) {
    static const char *const parts[] = {"saves time", "adds time"};
    const rw_breakdown before = rw_breakdown_of(&first->summary, first->trace);
    const rw_breakdown after = rw_breakdown_of(&run->summary, run->trace);
    const rw_explanation why = rw_explain(&before, &after);
    const char *names[MOST_FACTORS];
    double seconds[MOST_FACTORS][2] = {{0}};
    size_t count = 0;
    for (size_t i = 0; i < why.count && count < MOST_FACTORS; i++) {
        size_t greater = 0;
        for (size_t other = 0; other < why.count; other++)
            greater += fabs(why.factors[other].seconds) > fabs(why.factors[i].seconds);
        if (greater >= MOST_FACTORS)
            continue;
        names[count] = why.factors[i].name;
        seconds[count++][why.factors[i].seconds > 0] = why.factors[i].seconds;
    }
    char title[3 * sizeof(rw_words)];
    snprintf(title, sizeof title, "%s against %s", rw_say_name(run->name).text,
             rw_say_name(first->name).text);
    rw_page_bars(page, &(rw_bars){title,
                                  NULL,
                                  {"change in run time", RW_SHOW_SECONDS, false, true},
                                  names,
                                  count,
                                  parts,
                                  2,
                                  seconds[0],
                                  false});
}

static void draw_distributions(const rw_profile *runs, size_t count, bool latencies,
                               const rw_plot *plot, rw_page *page) {
    size_t values = 0;
    for (size_t i = 0; i < count; i++)
        values += latencies ? runs[i].latencies.count : runs[i].increments.count;
    if (values == 0)
        return;
    rw_page_plot(page, plot);
    /* A run without values keeps its place in the legend, and so each run keeps its colour. */
    for (const rw_profile *run = runs; run < runs + count; run++) {
        const rw_sample *sample = latencies ? &run->latencies : &run->increments;
        double x[QUANTILES], y[QUANTILES];
        for (size_t i = 0; i < QUANTILES; i++)
            x[i] = rw_sample_quantile(sample, y[i] = (double)(i + 1) / (QUANTILES + 1));
        char name[2 * sizeof(rw_words)];
        snprintf(name, sizeof name, "%s%s", rw_say_name(run->name).text,
                 sample->count ? "" : " (none)");
        rw_page_curve(
            page,
            &(rw_curve){.name = name, .count = sample->count ? QUANTILES : 0, .x = x, .y = y});
    }
}

static void show_arrivals(const rw_profile *runs, size_t count, const rw_output *result,
                          rw_page *page) {
    const rw_axis share = {"share of arrivals at or below", RW_SHOW_PERCENT, false, true};
    const rw_axis increment = {runs->increments_in_seconds ? "increment (s)"
                                                           : "increment (model units)",
                               RW_SHOW_PLAIN, false, false};
    rw_page_section(page, "Costs and arrivals");
    rw_page_result(page, result, "costs", "Mean costs, and a sample of the latencies");
    draw_distributions(
        runs, count, false,
        &(rw_plot){"Timestamp increments of a sample of arrivals", increment, share, true}, page);
    draw_distributions(runs, count, true,
                       &(rw_plot){"Latency of a sample of remote messages",
                                  {"from send to arrival", RW_SHOW_SECONDS, true, false},
                                  share,
                                  true},
                       page);
    rw_page_result(page, result, "arrivals", "A sample of the timestamp increments");
}

/* A difference that may be only noise has no causes. */
static void show_causes(const rw_profile *runs, size_t count, const rw_output *result,
                        rw_page *page) {
    const json_t *groups = json_object_get(rw_output_json(result), "groups");
    rw_breakdown breakdowns[RW_MAX_REPORT_TRACES];
    const char *names[RW_MAX_REPORT_TRACES];
    size_t kept = 0;
    rw_page_section(page, "What explains the run time");
    for (size_t i = 0; i < count; i++) {
        breakdowns[kept] = rw_breakdown_of(&runs[i].summary, runs[i].trace);
        if (json_is_true(json_object_get(json_array_get(groups, i), "noise"))) {
            rw_page_text(page, "The difference of %s may be only noise, so no cause is given.",
                         rw_say_name(runs[i].name).text);
            continue;
        }
        if (i > 0 && kept <= MOST_EXPLAINED)
            draw_explanation(runs, &runs[i], page);
        names[kept++] = runs[i].name;
    }
    rw_output *causes = rw_output_new();
    rw_explanations_table(breakdowns, names, kept, causes);
    if (kept > 1 && json_array_size(json_object_get(rw_output_json(causes), "explanations")) == 0)
        rw_page_missing(
            page, "This takes two runs with time shares. Record them with " RW_HOW_TO_RECORD ".");
    rw_page_result(page, causes, "explanations",
                   "All factors, for the mean rank, against the first run");
    rw_output_free(causes);
}

static void show_result(const rw_profile *runs, size_t count, const rw_output *result,
                        rw_page *page) {
    rw_report_findings(page, RW_VERDICT, "", result);
    rw_page_section(page, "The runs side by side");
    rw_page_result(page, result, "traces", "Totals");
    draw_times(runs, count, page);
    rw_page_result(page, result, "shares", "Shares of the ranks' time");
    rw_page_result(page, result, "differences",
                   "The earliest committed event that differs, which may be only an effect");
    if (rw_kind_of_runs(runs, count)->report_comparison)
        return;
    show_causes(runs, count, result, page);
    show_arrivals(runs, count, result, page);
}

bool rw_report_comparison(const rw_profile *runs, size_t count, rw_page *page, rw_error *error) {
    rw_output *result = rw_output_new();
    const bool ok = rw_compare_runs(runs, count, result, error);
    if (ok)
        show_result(runs, count, result, page);
    rw_output_free(result);
    return ok;
}
