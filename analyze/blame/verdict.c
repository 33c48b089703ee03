#include "analyze/blame/verdict.h"

#include "analyze/ratio.h"
#include "analyze/words.h"
#include "common/text.h"

/* A group stands out where its share of the waste exceeds its share of the messages by this. */
#define NOTABLE_EXCESS 0.15
/* A grouping that comes earlier in the list wins with this part of a later one's excess. */
#define CLOSE_ENOUGH 0.85
/* With more of the waste, slow LPs are taken as the reason for a late LP, period or rank. */
#define SLOW_SHARE 0.1
/* Less of the ranks' time is not worth a remark. */
#define NOTABLE_TIME 0.05

#define SAY(text, ...) rw_append((text), RW_VERDICT_TEXT, __VA_ARGS__)

typedef struct {
    rw_blame_by by;
    const rw_culprit *first, *last; /* they differ only for periods */
    double share, message_share, excess;
    double slow_lps; /* how many, where slowness is the cause */
} candidate;

/* Without a count of the messages, one of so many would have an equal part. */
static double even_share(rw_blame_by by, const rw_blame *blame, const rw_trace_info *info) {
    return 1 / (double)(by == RW_BY_LP     ? info->lps
                        : by == RW_BY_RANK ? info->ranks
                                           : blame->by[by].count);
}

static candidate candidate_of(rw_blame_by by, const rw_culprit *group, const rw_blame *blame,
                              const rw_trace_info *info) {
    const double share = rw_blame_share(blame, group), usual = group->message_share;
    return (candidate){by,    group, group,
                       share, usual, share - (isnan(usual) ? even_share(by, blame, info) : usual),
                       0};
}

static candidate worst_group(rw_blame_by by, const rw_blame *blame, const rw_trace_info *info) {
    const rw_culprits *list = &blame->by[by];
    candidate best = {.by = by};
    for (const rw_culprit *group = list->items; group < list->items + list->count; group++) {
        const candidate each = candidate_of(by, group, blame, info);
        if (group->source != RW_NO_INDEX && group->held_up == 0 && each.excess > best.excess)
            best = each;
    }
    return best;
}

/* The consecutive periods with the greatest excess, by Kadane's method. */
static candidate worst_periods(const rw_blame *blame) {
    const rw_culprit *periods = blame->by[RW_BY_PERIOD].items;
    candidate best = {.by = RW_BY_PERIOD}, open = best;
    for (uint32_t i = 0; i < blame->period_count; i++) {
        if (!(open.excess > 0))
            open = (candidate){RW_BY_PERIOD, .first = &periods[i]};
        open.last = &periods[i];
        open.share += rw_blame_share(blame, &periods[i]);
        open.message_share += periods[i].message_share;
        open.excess = open.share - open.message_share;
        best = open.excess > best.excess ? open : best;
    }
    return best;
}

/* Only the worst, where the others together did less than half as much harm. */
static candidate slow_lps(const rw_blame *blame) {
    const rw_culprits *lps = &blame->by[RW_BY_LP];
    candidate slow = {.by = RW_BY_LP};
    for (const rw_culprit *lp = lps->items; lp < lps->items + lps->count; lp++)
        if (lp->held_up > 0) {
            slow.first = slow.first && slow.first->held_up >= lp->held_up ? slow.first : lp;
            slow.slow_lps++;
            slow.share += rw_blame_share(blame, lp);
            slow.excess += lp->held_up / blame->rolled_back;
        }
    if (slow.first && 1.5 * slow.first->held_up / blame->rolled_back > slow.excess) {
        slow.slow_lps = 1;
        slow.share = rw_blame_share(blame, slow.first);
    }
    return slow;
}

/* For a run in which nothing stands out: the site, or else the types or the LP, with most waste. */
static candidate largest_group(const rw_blame *blame, const rw_trace_info *info) {
    const rw_culprits *sites = &blame->by[RW_BY_SITE];
    const rw_blame_by by = sites->count && sites->items->source != RW_NO_INDEX ? RW_BY_SITE
                           : blame->by[RW_BY_TYPE_PAIR].count > 1              ? RW_BY_TYPE_PAIR
                                                                               : RW_BY_LP;
    candidate largest = candidate_of(by, blame->by[by].items, blame, info);
    largest.excess = 0;
    return largest;
}

static candidate choose(const rw_blame *blame, const rw_trace_info *info) {
    const candidate slow = slow_lps(blame);
    const candidate all[] = {
        worst_group(RW_BY_SITE, blame, info), worst_group(RW_BY_TYPE_PAIR, blame, info),
        worst_group(RW_BY_TYPE, blame, info), slow,
        worst_group(RW_BY_LP, blame, info),   worst_periods(blame),
        worst_group(RW_BY_RANK, blame, info)};
    double most = 0;
    for (size_t i = 0; i < RW_LENGTH(all); i++)
        most = fmax(most, all[i].excess);
    for (size_t i = 0; i < RW_LENGTH(all); i++)
        if (all[i].excess >= fmax(CLOSE_ENOUGH * most, NOTABLE_EXCESS))
            return all[i].by >= RW_BY_LP && slow.excess > SLOW_SHARE ? slow : all[i];
    return slow.excess > SLOW_SHARE ? slow : largest_group(blame, info);
}

static void say_slowness(rw_blame_verdict *verdict, const candidate *slow, const rw_trace *trace) {
    const rw_culprit *lp = slow->first;
    char name[RW_VERDICT_TEXT] = "";
    SAY(name, "LP %s", rw_say_lp(trace, lp->source).text);
    if (lp->from_type != RW_NO_INDEX)
        SAY(name, " (%s)", rw_say_type(trace, lp->from_type).text);
    if (slow->slow_lps == 1)
        SAY(verdict->cause, "%s is slow", name);
    else
        SAY(verdict->cause, "%s LPs are slow, such as %s", rw_say_count(slow->slow_lps).text, name);
    SAY(verdict->cause, ": its events take %s, %s times as long as the median LP's. ",
        rw_say_seconds(lp->event_seconds).text, rw_say_roughly(lp->slowness).text);
    if (slow->slow_lps == 1) {
        SAY(verdict->cause, "It makes all of rank %u late, and so bears %s of the waste.",
            rw_trace_about(trace)->lp_rank[lp->source], rw_say_percent(slow->share).text);
        SAY(verdict->advice, "Make the events of %s cheaper, or split it.", name);
    } else {
        SAY(verdict->cause, "They make their ranks late, and so bear %s of the waste.",
            rw_say_percent(slow->share).text);
        SAY(verdict->advice, "Make the events of the slow LPs cheaper.");
    }
}

static void say_group(char *text, const candidate *c, const rw_blame *blame,
                      const rw_trace *trace) {
    const rw_culprit *group = c->first;
    char buffer[RW_LP_NAME];
    if (c->by == RW_BY_SITE)
        SAY(text, "sent in %s", rw_site_name(&blame->sites, group->source, buffer));
    else if (c->by == RW_BY_TYPE_PAIR)
        SAY(text, "from %s to %s", rw_say_type(trace, group->source).text,
            rw_say_type(trace, group->destination).text);
    else if (c->by == RW_BY_TYPE)
        SAY(text, "from %s", rw_say_type(trace, group->source).text);
    else if (c->by == RW_BY_LP)
        SAY(text, "from LP %s", rw_say_lp(trace, group->source).text);
    else if (c->by == RW_BY_RANK)
        SAY(text, "from rank %u", group->source);
    else
        SAY(text, "for virtual times from %s to %s",
            rw_say(blame->period_start[group->source], RW_SHOW_PLAIN).text,
            rw_say(blame->period_start[c->last->source + 1], RW_SHOW_PLAIN).text);
}

static void say_delays(rw_blame_verdict *verdict, const candidate *c, const rw_trace *trace) {
    const rw_culprit *group = c->first;
    if (c->by == RW_BY_SITE && group->from_type != RW_NO_INDEX && group->to_type != RW_NO_INDEX)
        SAY(verdict->cause, " They go from %s to %s.", rw_say_type(trace, group->from_type).text,
            rw_say_type(trace, group->to_type).text);
    if (isnan(group->median_delay))
        return;
    if (group->median_delay == 0)
        SAY(verdict->cause, " Most of those that came late were sent with no delay.");
    else
        SAY(verdict->cause,
            " Those that came late were sent with a delay of %s in the median, and %s at least.",
            rw_say(group->median_delay, RW_SHOW_PLAIN).text,
            rw_say(group->least_delay, RW_SHOW_PLAIN).text);
    if (c->excess > 0)
        SAY(verdict->advice,
            "A longer delay for these messages would spare rollbacks. It changes the model's "
            "results, and need not shorten the run.");
}

static void say_cause(rw_blame_verdict *verdict, const rw_blame *blame, const rw_trace *trace) {
    const candidate c = choose(blame, rw_trace_about(trace));
    const bool stands_out = c.excess >= NOTABLE_EXCESS;
    verdict->by = c.by;
    if (c.slow_lps > 0) {
        say_slowness(verdict, &c, trace);
        return;
    }
    SAY(verdict->cause, stands_out
                            ? "Messages "
                            : "No part of the model stands out. The most to blame are messages ");
    say_group(verdict->cause, &c, blame, trace);
    SAY(verdict->cause,
        isnan(blame->rolled_back) ? "%s are %s of the stragglers" : "%s began %s of the waste",
        stands_out ? "" : ", which", rw_say_percent(c.share).text);
    if (!isnan(c.message_share))
        SAY(verdict->cause, ", %s %s of the recorded messages",
            stands_out ? "though they are" : "and are", rw_say_percent(c.message_share).text);
    SAY(verdict->cause, ".");
    if (c.by <= RW_BY_TYPE)
        say_delays(verdict, &c, trace);
}

static void say_cost(char *text, const rw_blame *blame) {
    const double share = rw_ratio(blame->seconds, blame->rank_seconds);
    SAY(text, "%s events were rolled back.", rw_say_count(blame->rolled_back).text);
    if (!isnan(share))
        SAY(text, " Executing and undoing them took %s of the ranks' time.",
            rw_say_percent(share).text);
    if (blame->untraced > 0)
        SAY(text, " %s of them cannot be traced to a straggler.",
            rw_say_count(blame->untraced).text);
}

static void say_waiting(char *text, const rw_blame *blame, const rw_trace *trace) {
    const double total = blame->waiting_seconds, share = rw_ratio(total, blame->rank_seconds);
    const struct rw_awaited *rank = blame->awaited_ranks.items, *type = blame->awaited_types.items;
    if (!(share >= NOTABLE_TIME))
        return;
    SAY(text, "The ranks waited for %s of their time.", rw_say_percent(share).text);
    if (rank->id != RW_NO_INDEX &&
        rank->seconds / total > NOTABLE_EXCESS + 1.0 / rw_trace_about(trace)->ranks)
        SAY(text, " Rank %u caused %s of that waiting.", rank->id,
            rw_say_percent(rank->seconds / total).text);
    if (blame->awaited_types.count > 2 && type->seconds / total > NOTABLE_EXCESS)
        SAY(text, " Of all types, the events of %s kept them waiting longest (%s).",
            rw_say_type(trace, type->id).text, rw_say_percent(type->seconds / total).text);
}

static void say_lacks(char *text, const rw_trace *trace) {
    const bool sites = rw_trace_has(trace, RW_COLUMN(RW_MSG_SITE)),
               types = rw_trace_about(trace)->lp_type;
    if (!sites)
        SAY(text,
            "This trace does not record where messages were sent%s, so no line of the model can be "
            "named.",
            types ? "" : ", or the types of LPs");
}

void rw_blame_judge(rw_blame_verdict *verdict, const rw_blame *blame, const rw_trace *trace) {
    *verdict = (rw_blame_verdict){.by = RW_BY_COUNT};
    say_waiting(verdict->waiting, blame, trace);
    if (blame->rolled_back == 0 || blame->by[RW_BY_LP].count == 0) {
        SAY(verdict->cause, "Nothing was rolled back.");
    } else if (blame->by[RW_BY_LP].items->source == RW_NO_INDEX) {
        SAY(verdict->cause,
            "%s events were rolled back, but the trace does not say by which stragglers. Record "
            "each rollback with its cause, or ROSS's stragglers with --event-trace=2.",
            rw_say_count(blame->rolled_back).text);
    } else {
        say_cause(verdict, blame, trace);
        say_lacks(verdict->lacks, trace);
        if (!isnan(blame->rolled_back))
            say_cost(verdict->cost, blame);
    }
}
