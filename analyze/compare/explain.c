#include "analyze/compare/explain.h"

#include "analyze/ratio.h"
#include "analyze/words.h"
#include "common/sort.h"
#include "common/text.h"

#include <math.h>

static const struct {
    rw_activity activity;
    const char *time, *count, *cost; /* waits have no count or cost worth telling apart */
} items[RW_BREAKDOWN_ITEMS] = {
    {RW_EXECUTING, "time in committed events", "committed events per rank", "the cost of an event"},
    {RW_UNDOING, "time in rolled-back events", "rolled-back events per rank",
     "the cost of a rolled-back event"},
    {RW_SENDING, "time sending", "messages sent per rank", "the cost of a send"},
    {RW_RECEIVING, "time receiving", "messages received per rank", "the cost of a receive"},
    {RW_POLLING, "time polling", "polls per rank", "the cost of a poll"},
    {RW_REDUCING, "time in GVT rounds", "GVT rounds", "the cost of a GVT round"},
    {RW_COLLECTING, "time collecting fossils", NULL, NULL},
    {RW_FORECASTING, "time forecasting", NULL, NULL},
    {RW_IDLE, "time blocked", NULL, NULL},
    {RW_RECORDING, "time recording the trace", NULL, NULL},
    {RW_ACTIVITY_COUNT, "time communicating", NULL, NULL}};

static double or_zero(double value) {
    return isnan(value) ? 0 : value;
}

rw_breakdown rw_breakdown_of(const rw_summary *summary, const rw_trace *trace) {
    const rw_rank_summary *all = &summary->all;
    const double ranks = rw_trace_about(trace)->ranks;
    rw_breakdown breakdown = {.seconds = summary->seconds};
    for (int id = 0; id < RW_ON_COMMUNICATION; id++)
        breakdown.on[id] = all->activity[items[id].activity];
    breakdown.on[RW_ON_COMMITTED].count = all->committed + or_zero(all->undecided);
    breakdown.on[RW_ON_COMMITTED].seconds -= or_zero(all->wasted_seconds);
    breakdown.on[RW_ON_WAITS].seconds = all->seconds[RW_USE_BLOCKING];
    breakdown.on[RW_ON_UNDONE] = (rw_effort){all->rolled_back, all->seconds[RW_USE_ROLLBACK]};
    for (int id = 0; id < RW_BREAKDOWN_ITEMS; id++)
        breakdown.on[id] = (rw_effort){rw_ratio(breakdown.on[id].count, ranks),
                                       rw_ratio(breakdown.on[id].seconds, ranks)};
    return breakdown;
}

static void add_factor(rw_explanation *result, rw_factor factor) {
    if (factor.seconds != 0)
        result->factors[result->count++] = factor;
}

static void split(rw_explanation *result, int id, rw_effort a, rw_effort b) {
    const double cost_a = rw_ratio(a.seconds, a.count), cost_b = rw_ratio(b.seconds, b.count);
    if (!items[id].count || isnan(cost_a) || isnan(cost_b)) {
        add_factor(result, (rw_factor){items[id].time, RW_SHOW_SECONDS, a.seconds, b.seconds,
                                       or_zero(b.seconds) - or_zero(a.seconds)});
        return;
    }
    add_factor(result, (rw_factor){items[id].count, RW_SHOW_PLAIN, a.count, b.count,
                                   (b.count - a.count) * (cost_a + cost_b) / 2});
    add_factor(result, (rw_factor){items[id].cost, RW_SHOW_SECONDS, cost_a, cost_b,
                                   (cost_b - cost_a) * (a.count + b.count) / 2});
}

static int most_added_first(const void *left, const void *right) {
    return RW_ORDER(((const rw_factor *)right)->seconds, ((const rw_factor *)left)->seconds);
}

static int most_saved_first(const void *left, const void *right) {
    return -most_added_first(left, right);
}

/* Rounds away what subtraction leaves behind. */
static double without_dust(double seconds) {
    return fabs(seconds) < 0.5e-9 ? 0 : seconds;
}

static bool is_itemised(const rw_breakdown *breakdown) {
    bool any = false;
    for (int id = 0; id < RW_BREAKDOWN_ITEMS; id++)
        any |= breakdown->on[id].seconds > 0;
    return any;
}

rw_explanation rw_explain(const rw_breakdown *before, const rw_breakdown *after) {
    rw_explanation result = {.seconds = after->seconds - before->seconds};
    if (isnan(result.seconds) || !is_itemised(before) || !is_itemised(after))
        return result;
    double rest_before = before->seconds, rest_after = after->seconds;
    for (int id = 0; id < RW_BREAKDOWN_ITEMS; id++) {
        split(&result, id, before->on[id], after->on[id]);
        rest_before -= or_zero(before->on[id].seconds);
        rest_after -= or_zero(after->on[id].seconds);
    }
    if (fabs(rest_after - rest_before) > 1e-9 * before->seconds)
        add_factor(&result,
                   (rw_factor){"time not accounted for", RW_SHOW_SECONDS, without_dust(rest_before),
                               without_dust(rest_after), rest_after - rest_before});
    rw_sort(result.factors, result.count, sizeof(rw_factor),
            result.seconds < 0 ? most_saved_first : most_added_first);
    return result;
}

static rw_words say_level(const rw_factor *factor, double value) {
    return rw_say(factor->show == RW_SHOW_PLAIN ? round(value) : value, factor->show);
}

static void say_factor(char *text, size_t size, const char *lead, const rw_factor *factor) {
    rw_append(text, size, "%s %s (%s against %s), which %s %s", lead, factor->name,
              say_level(factor, factor->after).text, say_level(factor, factor->before).text,
              factor->seconds > 0 ? "adds" : "saves", rw_say_seconds(fabs(factor->seconds)).text);
}

void rw_say_causes(char text[RW_CAUSES_TEXT], const rw_breakdown *before,
                   const rw_breakdown *after) {
    const rw_explanation why = rw_explain(before, after);
    const rw_factor *first = why.factors, *last = why.factors + (why.count ? why.count - 1 : 0);
    *text = '\0';
    if (why.count > 0)
        say_factor(text, RW_CAUSES_TEXT, " The chief cause is", first);
    if (why.count > 1 && first[1].seconds / first->seconds > 0.2)
        say_factor(text, RW_CAUSES_TEXT, "; next comes", first + 1);
    if (why.count > 1 && last->seconds / first->seconds < -0.2)
        say_factor(text, RW_CAUSES_TEXT, ". Against that stands", last);
    if (!is_itemised(before) || !is_itemised(after))
        rw_append(text, RW_CAUSES_TEXT, " To learn why, record in both where the ranks' time goes");
    if (*text)
        rw_append(text, RW_CAUSES_TEXT, ".");
}

void rw_explanations_table(const rw_breakdown *runs, const char *const *names, size_t count,
                           rw_output *output) {
    static const rw_heading headings[] = {
        {"name", "run", RW_SHOW_PLAIN},       {"factor", "factor", RW_SHOW_PLAIN},
        {"seconds", "adds", RW_SHOW_SECONDS}, {"share", "of the difference", RW_SHOW_PERCENT},
        {"before", NULL, RW_SHOW_PLAIN},      {"after", NULL, RW_SHOW_PLAIN},
        {NULL, "change", RW_SHOW_PLAIN}};
    bool any = false;
    for (size_t run = 1; run < count; run++)
        any |= rw_explain(&runs[0], &runs[run]).count > 0;
    rw_table *table = rw_output_table(output, "explanations",
                                      any ? "What explains the run time, for the mean rank" : NULL,
                                      headings, RW_LENGTH(headings));
    for (size_t run = 1; run < count; run++) {
        const rw_explanation why = rw_explain(&runs[0], &runs[run]);
        for (const rw_factor *factor = why.factors; factor < why.factors + why.count; factor++) {
            char change[2 * sizeof(rw_words) + 8];
            snprintf(change, sizeof change, "%s to %s", say_level(factor, factor->before).text,
                     say_level(factor, factor->after).text);
            rw_table_text(table, names[run]);
            rw_table_text(table, factor->name);
            rw_table_real(table, factor->seconds);
            rw_table_real(table, factor->seconds / why.seconds);
            rw_table_real(table, factor->before);
            rw_table_real(table, factor->after);
            rw_table_text(table, change);
        }
    }
}

void rw_explanations_say(const rw_breakdown *runs, const char *const *names, size_t count,
                         rw_output *output) {
    for (size_t run = 1; run < count; run++) {
        char causes[RW_CAUSES_TEXT];
        rw_say_causes(causes, runs, &runs[run]);
        rw_output_sentence(output, "findings", true, "%s takes %s, %s the %s of %s.%s",
                           rw_say_name(names[run]).text, rw_say_seconds(runs[run].seconds).text,
                           rw_say(rw_ratio(runs[run].seconds, runs->seconds), RW_SHOW_FACTOR).text,
                           rw_say_seconds(runs->seconds).text, rw_say_name(names[0]).text, causes);
    }
}
