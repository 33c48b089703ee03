/* The report's sections on the run as a whole, and on where its time went. */
#include "analyze/report/sections.h"

#include "analyze/kinds.h"
#include "analyze/words.h"
#include "common/text.h"

#include <math.h>

enum { MOST_BARS = 32, MOST_ROWS = 1024, SENTENCE = 1024 };

/* Smaller shares of the time are left out of the findings. */
#define LEAST_SHARE 0.05
#define NOTABLE_RECORDING 0.1

static void describe_run(const rw_trace *trace, rw_page *page) {
    static const char *const keys[] = {"simulator", "model", "policy", "cancellation"};
    char text[SENTENCE] = "";
    for (size_t i = 0; i < RW_LENGTH(keys); i++) {
        const char *value = rw_trace_text(trace, keys[i], NULL);
        if (value)
            rw_append(text, sizeof text, "; %s: %s", keys[i], rw_say_name(value).text);
    }
    const char *key, *separator = "; parameters: ";
    json_t *value;
    json_object_foreach(json_object_get(rw_trace_about(trace)->run, "parameters"), key, value) {
        if (!json_is_number(value) && !json_is_string(value))
            continue;
        rw_append(text, sizeof text, "%s%s=%s", separator, rw_say_name(key).text,
                  json_is_string(value) ? rw_say_name(json_string_value(value)).text
                                        : rw_say(json_number_value(value), RW_SHOW_EXACT).text);
        separator = ", ";
    }
    rw_page_text(page, "Trace: %s%s.", rw_trace_path(trace), text);
}

static void say_totals(const rw_subject *subject, rw_page *page) {
    const rw_summary *summary = subject->summary;
    const uint32_t ranks = rw_trace_about(subject->trace)->ranks;
    const bool events = !isnan(summary->all.committed);
    const double count = events ? summary->all.committed : summary->messages;
    char text[SENTENCE] = "";
    if (isnan(count))
        return;
    if (rw_trace_is_replayed(subject->trace))
        rw_append(text, sizeof text, "This run is a replay, not a measurement. ");
    rw_append(text, sizeof text,
              events ? "The run committed %s event%s" : "The trace has %s message%s",
              rw_say_count(count).text, count == 1 ? "" : "s");
    if (ranks)
        rw_append(text, sizeof text, " on %s rank%s", rw_say_count(ranks).text,
                  ranks > 1 ? "s" : "");
    if (!isnan(summary->seconds))
        rw_append(text, sizeof text, " in %s", rw_say_seconds(summary->seconds).text);
    if (summary->all.rolled_back > 0)
        rw_append(text, sizeof text,
                  ". It rolled back %s more, so %s of its executions were wasted",
                  rw_say_count(summary->all.rolled_back).text,
                  rw_say_percent(1 - summary->efficiency).text);
    else if (summary->all.rolled_back == 0 && rw_trace_kind_of(subject->trace)->optimistic)
        rw_append(text, sizeof text, ", and rolled none back");
    rw_page_remark(page, RW_VERDICT, "%s.", text);
}

/* From the replay that the recommendation starts from, so that the two agree. */
static void say_speedup(const rw_advice *advice, rw_page *page) {
    const rw_estimate *run = &advice->recommendation.advice.from;
    const double speedup = rw_sequential_speedup(run);
    if (run->ranks < 2 || !(speedup > 0))
        return;
    rw_page_remark(page, RW_VERDICT,
                   "Replayed on %s ranks of the platform '%s', with no trace being written, it "
                   "takes %s: %.2f times as %s as a sequential run.",
                   rw_say_count(run->ranks).text, rw_say_name(advice->study->platform->name).text,
                   rw_say_seconds(run->seconds.median).text, fmax(speedup, 1 / speedup),
                   speedup < 1 ? "long" : "fast");
}

bool rw_report_overview(const rw_subject *subject, rw_page *page, rw_error *error) {
    (void)error;
    const rw_summary *summary = subject->summary;
    const rw_trace_info *info = rw_trace_about(subject->trace);
    const bool optimistic = rw_trace_kind_of(subject->trace)->optimistic;
    rw_page_section(page, "The run");
    rw_page_headline(page, "committed events", RW_SHOW_PLAIN, summary->all.committed);
    rw_page_headline(page, "rolled back", RW_SHOW_PLAIN,
                     optimistic ? summary->all.rolled_back : NAN);
    rw_page_headline(page, "efficiency", RW_SHOW_PERCENT, optimistic ? summary->efficiency : NAN);
    rw_page_headline(page, "run time", RW_SHOW_SECONDS, summary->seconds);
    rw_page_headline(page, "events a second", RW_SHOW_PLAIN, summary->event_rate);
    rw_page_headline(page, "messages", RW_SHOW_PLAIN, summary->messages);
    rw_page_headline(page, "ranks", RW_SHOW_PLAIN, info->ranks ? (double)info->ranks : NAN);
    rw_page_headline(page, "LPs", RW_SHOW_PLAIN, info->lps);
    describe_run(subject->trace, page);
    say_totals(subject, page);
    if (subject->advice)
        say_speedup(subject->advice, page);
    return true;
}

/* With many ranks, each bar is the mean of some neighbours. */
static void draw_shares(const rw_summary *summary, rw_page *page) {
    const uint32_t each = (summary->ranks + MOST_BARS - 1) / MOST_BARS;
    double shares[MOST_BARS][RW_USE_COUNT] = {{0}};
    char labels[MOST_BARS][32];
    const char *names[MOST_BARS];
    size_t count = 0;
    for (uint32_t first = 0; first < summary->ranks; first += each, count++) {
        const uint32_t end = first + each < summary->ranks ? first + each : summary->ranks;
        for (uint32_t rank = first; rank < end; rank++)
            for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
                shares[count][use] += rw_summary_share(&summary->rank[rank], use) / (end - first);
        snprintf(labels[count], sizeof labels[count], end - first > 1 ? "ranks %u-%u" : "rank %u",
                 first, end - 1);
        names[count] = labels[count];
    }
    rw_page_bars(page, &(rw_bars){"Each rank's time",
                                  NULL,
                                  {"share of wall time", RW_SHOW_PERCENT, false, true},
                                  names,
                                  count,
                                  rw_time_use_names,
                                  RW_USE_COUNT,
                                  shares[0],
                                  false});
}

static void list_ranks(const rw_subject *subject, rw_page *page) {
    const uint32_t ranks = rw_trace_about(subject->trace)->ranks;
    const size_t most = MOST_ROWS / subject->chapters;
    rw_heading headings[RW_RANK_COLUMNS];
    rw_summary_rank_headings(subject->trace, headings);
    rw_table *table = rw_page_table(page, "Ranks", headings, RW_RANK_COLUMNS);
    for (uint32_t rank = 0; rank < ranks && rank < most; rank++)
        rw_summary_rank_row(subject->summary, &subject->loads, subject->trace, rank, table);
    rw_report_cut(subject, page, most, ranks, "rewarp-analyze summary", "per_rank");
}

static void say_shares(const rw_summary *summary, rw_page *page) {
    char text[SENTENCE] = "";
    bool said[RW_USE_COUNT] = {false};
    for (int round = 0; round < RW_USE_COUNT; round++) {
        rw_time_use largest = RW_USE_COUNT;
        double share = LEAST_SHARE;
        for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
            if (!said[use] && rw_summary_share(&summary->all, use) >= share)
                share = rw_summary_share(&summary->all, largest = use);
        if (largest == RW_USE_COUNT)
            break;
        said[largest] = true;
        rw_append(text, sizeof text, "%s%s %s", round ? ", " : "", rw_say_percent(share).text,
                  largest == RW_USE_OTHER ? "not accounted for" : rw_time_use_names[largest]);
    }
    if (text[0])
        rw_page_remark(page, RW_VERDICT, "Where the ranks' time went: %s.", text);
}

bool rw_report_shares(const rw_subject *subject, rw_page *page, rw_error *error) {
    (void)error;
    const rw_summary *summary = subject->summary;
    rw_page_section(page, "Time shares");
    if (summary->all.total_seconds > 0) {
        draw_shares(summary, page);
        say_shares(summary, page);
    } else {
        rw_page_missing(page,
                        "This trace does not say how long anything took. Record the durations "
                        "of executions, rollbacks and waits, with " RW_HOW_TO_RECORD ".");
    }
    if (summary->all.total_seconds > 0 || summary->all.committed > 0)
        list_ranks(subject, page);
    return true;
}

static void list_loads(const rw_subject *subject, const rw_load_table *form, size_t all,
                       rw_page *page) {
    const size_t rows = rw_report_rows(subject);
    form->fill(&subject->loads, subject->trace, rows,
               rw_page_table(page, form->title, form->headings, form->heading_count));
    rw_report_cut(subject, page, rows, all, "rewarp-analyze summary", form->key);
}

bool rw_report_loads(const rw_subject *subject, rw_page *page, rw_error *error) {
    (void)error;
    if (!rw_trace_kind_of(subject->trace)->optimistic || !(subject->loads.all.committed > 0))
        return true;
    rw_page_section(page, "Who does the work");
    list_loads(subject, &rw_loads_by_type, subject->loads.types, page);
    list_loads(subject, &rw_loads_by_lp, subject->loads.lps, page);
    return true;
}

bool rw_report_costs(const rw_subject *subject, rw_page *page, rw_error *error) {
    const double recording = rw_summary_share(&subject->summary->all, RW_USE_RECORDING);
    rw_output *result = rw_output_new();
    rw_summary_advise(subject->summary, subject->trace, subject->summary->has_graph, result);
    const json_t *costs = json_object_get(rw_output_json(result), "advice");
    for (size_t i = 0; i < json_array_size(costs); i++)
        rw_page_remark(page, RW_FINDING, "%s", json_string_value(json_array_get(costs, i)));
    const bool ok = rw_output_json(result) || rw_fail(error, "out of memory");
    rw_output_free(result);
    if (recording >= NOTABLE_RECORDING)
        rw_page_remark(
            page, RW_CAVEAT,
            "Writing the trace took %s of the ranks' time; the run would be faster without it.",
            rw_say_percent(recording).text);
    return ok;
}
