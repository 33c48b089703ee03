/* The report's section on rollbacks, and on who is to blame for them. */
#include "analyze/report/sections.h"

#include "analyze/blame/tables.h"
#include "analyze/blame/verdict.h"
#include "analyze/kinds.h"
#include "analyze/report/flows.h"
#include "analyze/report/vtime_axis.h"
#include "analyze/words.h"

#include <math.h>

enum { MOST_BARS = 10 };

static void show_headlines(const rw_summary *summary, const rw_blame *blame, rw_page *page) {
    rw_page_headline(page, "stragglers", RW_SHOW_PLAIN, blame->stragglers);
    rw_page_headline(page, "secondary rollbacks", RW_SHOW_PLAIN, summary->rollbacks.secondary);
    rw_page_headline(page, "antimessages", RW_SHOW_PLAIN, summary->antimessages);
    rw_page_headline(page, "mean length", RW_SHOW_PLAIN, summary->rollbacks.mean_length);
    rw_page_headline(page, "greatest length", RW_SHOW_PLAIN, summary->rollbacks.max_length);
    rw_page_headline(page, "time wasted, summed over ranks", RW_SHOW_SECONDS, blame->seconds);
}

static void draw_lengths(const rw_rollback_summary *rollbacks, rw_page *page) {
    char labels[RW_LENGTH_BINS][48];
    const char *names[RW_LENGTH_BINS];
    double counts[RW_LENGTH_BINS];
    size_t count = 0;
    for (size_t bin = rollbacks->bins[0] ? 0 : 1; bin < RW_LENGTH_BINS; bin++, count++) {
        const unsigned long long end = 1ULL << bin, from = end / 2;
        if (!((double)from <= rollbacks->max_length))
            break;
        snprintf(labels[count], sizeof labels[count], bin > 1 ? "%llu-%llu" : "%llu", from,
                 end - 1);
        names[count] = labels[count];
        counts[count] = (double)rollbacks->bins[bin];
    }
    rw_page_bars(page, &(rw_bars){"Lengths of rollbacks, in events undone",
                                  "events undone",
                                  {.label = "rollbacks"},
                                  names,
                                  count,
                                  NULL,
                                  1,
                                  counts,
                                  false});
}

static void draw_matrices(const rw_subject *subject, const rw_blame *blame, rw_page *page) {
    const bool weighed = !isnan(blame->rolled_back);
    rw_flows flows;
    rw_flows_start(&flows, subject->trace, subject->chapters, true);
    const rw_culprits *channels = &blame->by[RW_BY_CHANNEL];
    for (const rw_culprit *at = channels->items; at < channels->items + channels->count; at++)
        rw_flows_add(&flows, at->source, at->destination, weighed ? at->wasted : at->stragglers);
    rw_flows_draw(&flows, weighed ? "Blame: waste begun by stragglers" : "Blame: stragglers",
                  weighed ? "rolled-back events" : "stragglers", page);
}

static rw_axis share_axis(const rw_blame *blame) {
    return (rw_axis){isnan(blame->rolled_back) ? "share of the stragglers" : "share of the waste",
                     RW_SHOW_PERCENT, false, true};
}

/* The worst sites, or pairs of types. */
static void draw_groups(const rw_subject *subject, rw_blame_by by, const char *title,
                        rw_page *page) {
    const rw_blame *blame = &subject->blame;
    char labels[MOST_BARS][2 * sizeof(rw_words) + 4], buffer[RW_LP_NAME];
    const char *names[MOST_BARS];
    double shares[MOST_BARS];
    size_t count = 0;
    for (; count < MOST_BARS && count < blame->by[by].count; count++) {
        const rw_culprit *group = &blame->by[by].items[count];
        if (group->source == RW_NO_INDEX)
            snprintf(labels[count], sizeof labels[count], "(not known)");
        else if (by == RW_BY_SITE)
            snprintf(labels[count], sizeof labels[count], "%s",
                     rw_site_name(&blame->sites, group->source, buffer));
        else
            snprintf(labels[count], sizeof labels[count], "%s to %s",
                     rw_say_type(subject->trace, group->source).text,
                     rw_say_type(subject->trace, group->destination).text);
        names[count] = labels[count];
        shares[count] = rw_blame_share(blame, group);
    }
    rw_page_bars(page,
                 &(rw_bars){title, NULL, share_axis(blame), names, count, NULL, 1, shares, false});
}

static void draw_periods(const rw_subject *subject, rw_page *page) {
    const rw_blame *blame = &subject->blame;
    const size_t count = blame->period_count;
    double waste[RW_PERIODS + 1], messages[RW_PERIODS + 1];
    if (count < 2)
        return;
    for (size_t i = 0; i < count; i++) {
        const rw_culprit *period = &blame->by[RW_BY_PERIOD].items[i];
        waste[i] = waste[i + 1] = rw_blame_share(blame, period);
        messages[i] = messages[i + 1] = period->message_share;
    }
    rw_page_plot(page, &(rw_plot){"Blame over time",
                                  {.label = "virtual time (model units)"},
                                  {"each period's share", RW_SHOW_PERCENT, false, true},
                                  false});
    rw_follow_events(page, "x", &subject->workload.graph);
    rw_page_curve(page, &(rw_curve){share_axis(blame).label, RW_STEPS, count + 1,
                                    blame->period_start, .y = waste});
    if (!isnan(messages[0]))
        rw_page_curve(page, &(rw_curve){"share of the messages", RW_STEPS, count + 1,
                                        blame->period_start, messages, .reference = true});
}

static void show_blame(const rw_subject *subject, const rw_blame *blame, rw_page *page) {
    rw_blame_verdict verdict;
    rw_blame_judge(&verdict, blame, subject->trace);
    rw_page_remark(page, RW_VERDICT, "%s", verdict.cause);
    if (verdict.waiting[0])
        rw_page_remark(page, RW_FINDING, "%s", verdict.waiting);
    /* Where changes can be replayed, those that pay are named in its place. */
    if (verdict.advice[0] && !subject->advice && !subject->is_stand_in)
        rw_page_remark(page, RW_MODEL_CHANGE, "%s", verdict.advice);
    show_headlines(subject->summary, blame, page);
    if (verdict.lacks[0])
        rw_page_text(page, "%s", verdict.lacks);
    draw_groups(subject, RW_BY_SITE, "Blame by site: the lines that sent the stragglers", page);
    draw_groups(subject, RW_BY_TYPE_PAIR, "Blame by type: sender to receiver", page);
    draw_periods(subject, page);
    draw_matrices(subject, blame, page);
}

static void list_blame(const rw_subject *subject, int which, rw_page *page) {
    const rw_blame *blame = &subject->blame;
    const rw_blame_table *form = &rw_blame_tables[which];
    const size_t size = rw_blame_table_size(which, blame);
    const size_t rows = which == RW_BY_PERIOD ? RW_PERIODS + 1 : rw_report_rows(subject);
    if (size == 0)
        return;
    rw_blame_table_fill(which, blame, subject->trace, rows,
                        rw_page_table(page, form->title, form->headings, form->heading_count));
    rw_report_cut(subject, page, rows,
                  which == RW_BLAME_CASCADES && size == rows ? blame->cascades.count - 1 : size,
                  "rewarp-analyze blame", form->key);
}

bool rw_report_blame(const rw_subject *subject, rw_page *page, rw_error *error) {
    (void)error;
    const rw_blame *blame = &subject->blame;
    if (!rw_trace_kind_of(subject->trace)->optimistic)
        return true;
    rw_page_section(page, "Rollbacks and blame");
    const char *obstacle = rw_blame_obstacle(subject->trace);
    if (obstacle) {
        rw_page_missing(page, "This trace has no blame to assign: %s.", obstacle);
        return true;
    }
    if (blame->by[RW_BY_LP].count == 0)
        rw_page_missing(page, "Nothing was rolled back. To see rollbacks, record a run on several "
                              "ranks with " RW_HOW_TO_RECORD ".");
    else if (blame->untraced == blame->rolled_back)
        rw_page_missing(page, "This trace does not say what caused its rollbacks. Record each with "
                              "its cause, with " RW_HOW_TO_RECORD ".");
    else
        show_blame(subject, blame, page);
    draw_lengths(&subject->summary->rollbacks, page);
    for (int which = 0; which < RW_BLAME_TABLES; which++)
        list_blame(subject, which, page);
    return true;
}
