/* The report's section on rollbacks, and on who is to blame for them. */
#include "analyze/report/sections.h"

#include "analyze/blame/tables.h"
#include "analyze/blame/verdict.h"
#include "analyze/kinds.h"
#include "analyze/report/flows.h"

#include <math.h>

enum { ROWS = 6 };

static void show_headlines(const rw_summary *summary, const rw_blame *blame, rw_page *page) {
    rw_page_headline(page, "stragglers", RW_SHOW_PLAIN, blame->stragglers);
    rw_page_headline(page, "secondary rollbacks", RW_SHOW_PLAIN, summary->rollbacks.secondary);
    rw_page_headline(page, "antimessages", RW_SHOW_PLAIN, summary->antimessages);
    rw_page_headline(page, "mean length", RW_SHOW_PLAIN, summary->rollbacks.mean_length);
    rw_page_headline(page, "greatest length", RW_SHOW_PLAIN, summary->rollbacks.max_length);
    rw_page_headline(page, "time wasted", RW_SHOW_SECONDS, blame->seconds);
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

static void show_blame(const rw_subject *subject, const rw_blame *blame, rw_page *page) {
    rw_blame_verdict verdict;
    rw_blame_judge(&verdict, blame, subject->trace);
    show_headlines(subject->summary, blame, page);
    draw_matrices(subject, blame, page);
    rw_page_remark(page, RW_FINDING, "%s", verdict.cause);
    if (verdict.waiting[0])
        rw_page_remark(page, RW_FINDING, "%s", verdict.waiting);
    if (verdict.advice[0])
        rw_page_remark(page, RW_ADVICE, "%s", verdict.advice);
}

bool rw_report_blame(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!rw_trace_kind_of(subject->trace)->optimistic)
        return true;
    rw_page_section(page, "Rollbacks and blame");
    const char *obstacle = rw_blame_obstacle(subject->trace);
    if (obstacle) {
        rw_page_missing(page, "This trace has no blame to assign: %s.", obstacle);
        return true;
    }
    rw_blame blame;
    if (!rw_blame_make(&blame, subject->trace, ROWS, error))
        return false;
    if (blame.by[RW_BY_LP].count == 0)
        rw_page_missing(page, "Nothing was rolled back. To see rollbacks, record a run on several "
                              "ranks with " RW_HOW_TO_RECORD ".");
    else if (blame.untraced == blame.rolled_back)
        rw_page_missing(page, "This trace does not say what caused its rollbacks. Record each with "
                              "its cause, with " RW_HOW_TO_RECORD ".");
    else
        show_blame(subject, &blame, page);
    draw_lengths(&subject->summary->rollbacks, page);
    for (int which = 0; which < RW_BLAME_TABLES; which++) {
        const rw_blame_table *form = &rw_blame_tables[which];
        if (rw_blame_table_size(which, &blame))
            rw_blame_table_fill(
                which, &blame, subject->trace, ROWS,
                rw_page_table(page, form->title, form->headings, form->heading_count));
    }
    rw_blame_free(&blame);
    return true;
}
