#include "analyze/report/rollbacks.h"

#include "analyze/words.h"
#include "common/sort.h"
#include "common/text.h"

#include <math.h>

enum { MOST_MARKS = 64, MOST_LISTED = 8, DETAILS = 8192 };

#define SAY(text, ...) rw_append((text), DETAILS, __VA_ARGS__)

typedef struct {
    const rw_linked_rollback *rollback;
    const rw_linked_rollback *listed[MOST_LISTED]; /* the start of its cascade, in order */
    size_t count;
} mark;

static bool is_within(const rw_subject *subject, const rw_linked_rollback *rollback, double from,
                      double to) {
    return rollback->wall_start != RW_NO_WALL && rw_seconds(rollback->wall_start) >= from &&
           rw_seconds(rollback->wall_start) <= to && isfinite(rollback->vtime) &&
           rollback->length > 0 && rollback->lp < rw_trace_about(subject->trace)->lps;
}

const rw_linked_rollback *rw_longest_rollback(const rw_subject *subject, double from, double to) {
    const rw_cascades *cascades = &subject->blame.cascades;
    const rw_linked_rollback *longest = NULL;
    for (size_t i = 0; i < cascades->rollback_count; i++) {
        const rw_linked_rollback *each = &cascades->rollbacks[i];
        if ((!longest || each->length > longest->length) && is_within(subject, each, from, to))
            longest = each;
    }
    return longest;
}

/* Returns how many rollbacks the window has. */
static size_t choose_marks(const rw_subject *subject, double from, double to, mark *marks,
                           size_t *count) {
    const rw_cascades *cascades = &subject->blame.cascades;
    const size_t most = subject->chapters > 4 ? MOST_MARKS / 8 : MOST_MARKS / subject->chapters;
    const rw_linked_rollback *first[MOST_MARKS], *longest[MOST_MARKS] = {0};
    size_t all = 0;
    for (size_t i = 0; i < cascades->rollback_count; i++) {
        const rw_linked_rollback *each = &cascades->rollbacks[i];
        if (!is_within(subject, each, from, to))
            continue;
        const double place = (rw_seconds(each->wall_start) - from) / (to - from) * (double)most;
        const size_t part = (size_t)fmin(place, (double)most - 1);
        if (!longest[part] || each->length > longest[part]->length)
            longest[part] = each;
        if (all < most)
            first[all] = each;
        all++;
    }
    for (size_t i = 0; i < most && i < all; i++)
        if (all <= most || longest[i])
            marks[(*count)++] = (mark){.rollback = all <= most ? first[i] : longest[i]};
    return all;
}

static bool comes_before(const rw_linked_rollback *a, const rw_linked_rollback *b) {
    return a->depth != b->depth ? a->depth < b->depth : a->wall_start < b->wall_start;
}

static void list_in(mark *m, const rw_linked_rollback *member) {
    size_t at = m->count;
    m->count += m->count < MOST_LISTED;
    for (; at > 0 && comes_before(member, m->listed[at - 1]); at--)
        if (at < MOST_LISTED)
            m->listed[at] = m->listed[at - 1];
    if (at < MOST_LISTED)
        m->listed[at] = member;
}

static void say_lp(char *text, const rw_trace *trace, uint32_t lp) {
    const rw_trace_info *info = rw_trace_about(trace);
    if (lp >= info->lps) {
        SAY(text, "an unknown LP");
        return;
    }
    SAY(text, "LP %s", rw_say_lp(trace, lp).text);
    if (info->lp_type)
        SAY(text, " (%s)", rw_say_type(trace, info->lp_type[lp]).text);
    if (info->lp_rank)
        SAY(text, " on rank %u", info->lp_rank[lp]);
}

static rw_words say_vtime(rw_vtime vtime) {
    rw_words words;
    snprintf(words.text, sizeof words.text, "%.12g", vtime);
    return words;
}

static void say_straggler(char *text, const rw_subject *subject, const rw_cascade *cascade) {
    char buffer[RW_LP_NAME];
    SAY(text, "\nStraggler: from ");
    say_lp(text, subject->trace, cascade->source);
    SAY(text, " to ");
    say_lp(text, subject->trace, cascade->destination);
    SAY(text, ", for virtual time %s", say_vtime(cascade->vtime).text);
    if (!isnan(cascade->delay))
        SAY(text, ", sent at virtual time %s", say_vtime(cascade->vtime - cascade->delay).text);
    if (cascade->site != RW_NO_INDEX)
        SAY(text, ", in %s", rw_site_name(&subject->blame.sites, cascade->site, buffer));
    SAY(text, ".");
}

static void say_cascade(char *text, const rw_trace *trace, const rw_cascade *cascade,
                        const mark *m) {
    SAY(text, "\nCascade: %s rollback%s, %u deep, undid %s event%s.",
        rw_say_count((double)cascade->rollbacks).text, cascade->rollbacks == 1 ? "" : "s",
        cascade->depth, rw_say_count((double)cascade->wasted).text,
        cascade->wasted == 1 ? "" : "s");
    for (size_t i = 0; m->count > 1 && i < m->count; i++) {
        const rw_linked_rollback *each = m->listed[i];
        SAY(text, "\n  depth %u: LP %s sent LP %s back to %s, undoing %u%s", each->depth,
            rw_say_lp(trace, each->sender).text, rw_say_lp(trace, each->lp).text,
            say_vtime(each->vtime).text, each->length, each == m->rollback ? " (this one)" : "");
    }
    if (cascade->rollbacks > m->count)
        SAY(text, "\n  and %s more", rw_say_count((double)(cascade->rollbacks - m->count)).text);
}

static void add_details(const rw_subject *subject, const mark *m, rw_page *page) {
    const rw_linked_rollback *rollback = m->rollback;
    const rw_cascade *cascade = &subject->blame.cascades.items[rollback->cascade];
    char text[DETAILS] = "";
    SAY(text, "At wall time %.9g s, ", rw_seconds(rollback->wall_start));
    say_lp(text, subject->trace, rollback->lp);
    SAY(text, " went back to virtual time %s, and undid %s event%s.",
        say_vtime(rollback->vtime).text, rw_say_count(rollback->length).text,
        rollback->length == 1 ? "" : "s");
    if (rollback->depth > 1) {
        SAY(text, "\nAntimessage: from ");
        say_lp(text, subject->trace, rollback->sender);
        SAY(text, ", at depth %u of the cascade.", rollback->depth);
    }
    if (cascade->destination == RW_NO_INDEX) {
        SAY(text, "\nThe trace does not say which straggler began it.");
    } else {
        say_straggler(text, subject, cascade);
        say_cascade(text, subject->trace, cascade, m);
    }
    rw_page_point_details(page, text);
}

static int earliest_first(const void *left, const void *right) {
    return RW_ORDER(((const mark *)left)->rollback->wall_start,
                    ((const mark *)right)->rollback->wall_start);
}

void rw_mark_rollbacks(const rw_subject *subject, double from, double to, rw_page *page) {
    const rw_cascades *cascades = &subject->blame.cascades;
    mark marks[MOST_MARKS];
    size_t count = 0;
    const size_t all = choose_marks(subject, from, to, marks, &count);
    if (count == 0)
        return;
    rw_sort(marks, count, sizeof *marks, earliest_first);
    for (size_t r = 0; r < cascades->rollback_count; r++)
        for (size_t i = 0; i < count; i++)
            if (cascades->rollbacks[r].cascade == marks[i].rollback->cascade)
                list_in(&marks[i], &cascades->rollbacks[r]);
    double x[MOST_MARKS], y[MOST_MARKS];
    char texts[MOST_MARKS][2 * sizeof(rw_words)], name[2 * sizeof(rw_words)] = "rollbacks";
    const char *labels[MOST_MARKS];
    for (size_t i = 0; i < count; i++) {
        const rw_linked_rollback *rollback = marks[i].rollback;
        x[i] = rw_seconds(rollback->wall_start);
        y[i] = rollback->vtime;
        snprintf(texts[i], sizeof texts[i], "rollback of length %u at LP %s", rollback->length,
                 rw_say_lp(subject->trace, rollback->lp).text);
        labels[i] = texts[i];
    }
    if (count < all)
        snprintf(name, sizeof name, "%zu long rollbacks of %s", count,
                 rw_say_count((double)all).text);
    rw_page_curve(page,
                  &(rw_curve){name, RW_CROSSES, count, x, y, .labels = labels, .reference = true});
    for (size_t i = 0; i < count; i++)
        add_details(subject, &marks[i], page);
}
