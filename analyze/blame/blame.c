#include "analyze/blame/blame.h"

#include "analyze/blame/delays.h"
#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "common/keyed.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An LP is slow from this many times the median LP's mean execution. */
#define SLOW_FACTOR 2.0

enum { LOOK_AHEAD = 8 };

_Static_assert(sizeof(rw_culprit) <= RW_LARGEST_ITEM && sizeof(rw_cascade) <= RW_LARGEST_ITEM,
               "both are ranked by rw_sort_first");

typedef struct {
    rw_keyed lps, channels;
} rankings;

static bool only_stragglers(const rw_trace *trace) {
    return strcmp(rw_trace_kind_of(trace)->name, "stragglers") == 0;
}

const char *rw_blame_obstacle(const rw_trace *trace) {
    if (!rw_trace_kind_of(trace)->optimistic)
        return "it is not of an optimistic simulation, so nothing in it rolls back";
    if (only_stragglers(trace) || rw_trace_has(trace, RW_COLUMN(RW_RB_LP)) ||
        rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE)))
        return NULL;
    return "it records neither rollbacks nor undone events; record them with 'rewarp-sim timewarp "
           "--trace' or librewarp-record, or ROSS's stragglers with --event-trace=2";
}

static bool add_to(rw_keyed *map, const rw_culprit *part, uint32_t destination, rw_error *error) {
    rw_culprit *sum = rw_keyed_at(map, rw_pair_key(part->source, destination), error);
    if (!sum)
        return false;
    sum->source = part->source;
    sum->destination = destination;
    sum->stragglers += part->stragglers;
    sum->rollbacks += part->rollbacks;
    sum->wasted = sum->began += part->began;
    sum->held_up += part->held_up;
    sum->event_seconds = sum->slowness = NAN;
    sum->seconds += part->seconds;
    return true;
}

static bool add(rankings *sums, const rw_culprit *part, rw_error *error) {
    const uint32_t destination = part->source == RW_NO_INDEX ? RW_NO_INDEX : part->destination;
    return add_to(&sums->lps, part, RW_NO_INDEX, error) &&
           add_to(&sums->channels, part, destination, error);
}

static bool visit_stragglers(const rw_block *block, void *context, rw_error *error) {
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    for (size_t i = 0; i < block->rows; i++)
        if (!add(context, &(rw_culprit){source[i], destination[i], 1, NAN, NAN, .seconds = NAN},
                 error))
            return false;
    return true;
}

static bool add_cascades(rankings *sums, const rw_cascades *cascades, rw_error *error) {
    for (size_t i = 0; i < cascades->count; i++) {
        const rw_cascade *each = &cascades->items[i];
        if (cascades->count - i > LOOK_AHEAD)
            rw_keyed_expect(&sums->channels,
                            rw_pair_key(each[LOOK_AHEAD].source, each[LOOK_AHEAD].destination));
        const rw_culprit part = {each->source,
                                 each->destination,
                                 i + 1 < cascades->count,
                                 (double)each->rollbacks,
                                 (double)each->wasted,
                                 .seconds = each->seconds};
        if ((each->rollbacks || each->wasted) && !add(sums, &part, error))
            return false;
    }
    return true;
}

/* What cannot be traced comes last, however much it is. */
static int worst_culprit_first(const void *left, const void *right) {
    const rw_culprit *a = left, *b = right;
    int order = RW_ORDER(a->source == RW_NO_INDEX, b->source == RW_NO_INDEX);
    order = order ? order : RW_ORDER(b->wasted, a->wasted);
    order = order ? order : RW_ORDER(b->stragglers, a->stragglers);
    return order ? order
                 : RW_ORDER(rw_pair_key(a->source, a->destination),
                            rw_pair_key(b->source, b->destination));
}

static int worst_cascade_first(const void *left, const void *right) {
    const rw_cascade *a = left, *b = right;
    return a->wasted != b->wasted ? RW_ORDER(b->wasted, a->wasted) : RW_ORDER(a->vtime, b->vtime);
}

typedef struct {
    double began, seconds, held_up;
} rank_waste;

static bool add_slow_lps(rw_keyed *lps, const rw_lp_delay *delays, uint32_t count,
                         rw_error *error) {
    for (uint32_t lp = 0; lp < count; lp++) {
        const rw_lp_delay *delay = &delays[lp];
        if (!(delay->slowness >= SLOW_FACTOR && delay->charged > 0))
            continue;
        const rw_culprit part = {lp, .held_up = delay->charged * (1 - 1 / delay->slowness)};
        if (!add_to(lps, &part, RW_NO_INDEX, error))
            return false;
    }
    return true;
}

/* The senders of a rank give up equal parts. Rounding the running sum keeps the total exact. */
static void hand_over(rw_keyed *lps, const rw_lp_delay *delays, const uint32_t *lp_rank,
                      rank_waste *ranks) {
    rw_culprit *const first = lps->items;
    for (size_t i = 0; i < lps->count; i++)
        if (first[i].source != RW_NO_INDEX) {
            rank_waste *rank = &ranks[lp_rank[first[i].source]];
            rank->began += first[i].began;
            rank->seconds += first[i].seconds;
            rank->held_up += first[i].held_up;
        }
    double sum = 0;
    for (size_t i = 0; i < lps->count; i++) {
        rw_culprit *lp = &first[i];
        if (lp->source == RW_NO_INDEX)
            continue;
        const rank_waste *rank = &ranks[lp_rank[lp->source]];
        const double whole = fmax(fmax(rank->began, rank->held_up), 1), before = round(sum);
        const double kept = 1 - rank->held_up / whole, taken = lp->held_up / whole;
        lp->held_up = taken * rank->began;
        sum += kept * lp->began + lp->held_up;
        lp->wasted = round(sum) - before;
        lp->seconds = kept * lp->seconds + taken * rank->seconds;
        lp->event_seconds = rw_ratio(delays[lp->source].seconds, delays[lp->source].executions);
        lp->slowness = delays[lp->source].slowness;
    }
}

static bool charge_slow_lps(rw_keyed *lps, const rw_cascades *cascades, rw_trace *trace,
                            rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    rw_lp_delay *delays = rw_delays_charge(cascades, trace, error);
    rank_waste *ranks = rw_alloc(info->ranks, sizeof *ranks, error);
    const bool ok = delays && ranks && add_slow_lps(lps, delays, info->lps, error);
    if (ok)
        hand_over(lps, delays, info->lp_rank, ranks);
    free(delays);
    free(ranks);
    return ok;
}

static void rank_cascades(rw_cascades *cascades, size_t ranked) {
    size_t kept = 0;
    for (size_t i = 0; i < cascades->count; i++)
        if (cascades->items[i].source != RW_NO_INDEX)
            cascades->items[kept++] = cascades->items[i];
    cascades->count = kept;
    rw_sort_first(cascades->items, kept, sizeof *cascades->items, worst_cascade_first, ranked);
}

static bool gather(rw_blame *blame, rankings *sums, rw_trace *trace, rw_error *error) {
    if (only_stragglers(trace)) {
        blame->rolled_back = blame->untraced = blame->seconds = NAN;
        return rw_trace_scan(trace, RW_MESSAGES,
                             RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION),
                             visit_stragglers, sums, error);
    }
    if (!rw_trace_has(trace, RW_COLUMN(RW_RB_LP)))
        blame->stragglers = NAN;
    return rw_cascades_find(&blame->cascades, trace, error) &&
           add_cascades(sums, &blame->cascades, error) &&
           rw_rank_lps(&blame->victims, blame->cascades.suffered, rw_trace_about(trace)->lps,
                       error) &&
           (!rw_delays_known(trace) || charge_slow_lps(&sums->lps, &blame->cascades, trace, error));
}

static void add_up(rw_blame *blame) {
    for (size_t i = 0; i < blame->lp_count; i++) {
        const rw_culprit *lp = &blame->lps[i];
        blame->rolled_back += lp->wasted;
        blame->untraced += lp->source == RW_NO_INDEX ? lp->wasted : 0;
        blame->seconds += lp->seconds;
        blame->stragglers += lp->stragglers;
    }
}

bool rw_blame_make(rw_blame *blame, rw_trace *trace, size_t ranked, rw_error *error) {
    *blame = (rw_blame){0};
    const char *obstacle = rw_blame_obstacle(trace);
    if (obstacle)
        return rw_fail(error, "%s: no blame to assign: %s", rw_trace_path(trace), obstacle);
    rankings sums = {{.item_size = sizeof(rw_culprit)}, {.item_size = sizeof(rw_culprit)}};
    const bool ok = gather(blame, &sums, trace, error);
    blame->lps = rw_keyed_release(&sums.lps, &blame->lp_count);
    blame->channels = rw_keyed_release(&sums.channels, &blame->channel_count);
    if (!ok) {
        rw_blame_free(blame);
        return false;
    }
    rw_sort(blame->lps, blame->lp_count, sizeof(rw_culprit), worst_culprit_first);
    rw_sort_first(blame->channels, blame->channel_count, sizeof(rw_culprit), worst_culprit_first,
                  ranked);
    rank_cascades(&blame->cascades, ranked);
    add_up(blame);
    return true;
}

double rw_blame_share(const rw_blame *blame, const rw_culprit *culprit) {
    return isnan(blame->rolled_back) ? rw_ratio(culprit->stragglers, blame->stragglers)
                                     : rw_ratio(culprit->wasted, blame->rolled_back);
}

void rw_blame_free(rw_blame *blame) {
    free(blame->lps);
    free(blame->channels);
    free(blame->victims.items);
    rw_cascades_free(&blame->cascades);
    *blame = (rw_blame){0};
}
