#include "analyze/blame/parts.h"

#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "common/keyed.h"
#include "common/memory.h"
#include "common/sort.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(rw_culprit) <= RW_LARGEST_ITEM && sizeof(rw_cascade) <= RW_LARGEST_ITEM,
               "both are ranked by rw_sort_first");

static bool only_stragglers(const rw_trace *trace) {
    return strcmp(rw_trace_kind_of(trace)->name, "stragglers") == 0;
}

const char *rw_blame_obstacle(const rw_trace *trace) {
    if (!rw_trace_kind_of(trace)->optimistic)
        return "it is not of an optimistic simulation, so nothing in it rolls back";
    if (only_stragglers(trace) || rw_trace_has(trace, RW_COLUMN(RW_RB_LP)) ||
        rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE)))
        return NULL;
    return "it records neither rollbacks nor undone events; record them with librewarp-ross, "
           "librewarp-record or rewarp-sim, or ROSS's stragglers with --event-trace=2";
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

static int longest_first(const void *left, const void *right) {
    const struct rw_awaited *a = left, *b = right;
    int order = RW_ORDER(a->id == RW_NO_INDEX, b->id == RW_NO_INDEX);
    order = order ? order : RW_ORDER(b->seconds, a->seconds);
    return order ? order : RW_ORDER(a->id, b->id);
}

/* Ranks those of `count` that have seconds, and adds the rest of `total`. */
static bool list_awaited(rw_awaited_list *list, const double *seconds, uint32_t count, double total,
                         rw_error *error) {
    list->items = rw_alloc((size_t)count + 1, sizeof *list->items, error);
    if (!list->items)
        return false;
    double rest = total;
    for (uint32_t id = 0; id < count; id++) {
        rest -= seconds[id];
        if (seconds[id] > 0)
            list->items[list->count++] = (struct rw_awaited){id, seconds[id]};
    }
    if (rest > 1e-9 * total)
        list->items[list->count++] = (struct rw_awaited){RW_NO_INDEX, rest};
    rw_sort(list->items, list->count, sizeof *list->items, longest_first);
    return true;
}

static bool charge_waiting(rw_blame *blame, const rw_charges *charges, const rw_trace_info *info,
                           rw_error *error) {
    const double total = blame->waiting_seconds = charges->waiting_seconds;
    if (!(total > 0))
        return true;
    if (!list_awaited(&blame->awaited_ranks, charges->rank_waiting, info->ranks, total, error))
        return false;
    if (!charges->lp || !info->lp_type)
        return true;
    double *seconds = rw_alloc(info->lps, sizeof *seconds, error);
    for (uint32_t lp = 0; seconds && lp < info->lps; lp++)
        seconds[info->lp_type[lp]] += charges->lp[lp].waiting_seconds;
    const bool ok =
        seconds && list_awaited(&blame->awaited_types, seconds, info->lps, total, error);
    free(seconds);
    return ok;
}

static bool charge(rw_blame *blame, rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    rw_charges charges = {0};
    const bool ok =
        rw_charges_make(&charges, &blame->cascades, trace, error) &&
        (!charges.lp || rw_blame_slow_lps(&blame->by[RW_BY_LP], charges.lp, info, error)) &&
        charge_waiting(blame, &charges, info, error) &&
        rw_rank_lps(&blame->victims, blame->cascades.suffered, info->lps, error);
    rw_charges_free(&charges);
    return ok;
}

static bool rank_cascades(rw_blame *blame, size_t ranked, rw_error *error) {
    const rw_cascades *cascades = &blame->cascades;
    const size_t wanted = ranked < cascades->count ? ranked : cascades->count;
    const size_t room = 2 * wanted + 1024;
    blame->worst = rw_alloc(room, sizeof *blame->worst, error);
    for (size_t i = 0; blame->worst && i < cascades->count; i++) {
        if (cascades->items[i].source != RW_NO_INDEX)
            blame->worst[blame->worst_count++] = cascades->items[i];
        if (blame->worst_count < room && i + 1 < cascades->count)
            continue;
        rw_sort_first(blame->worst, blame->worst_count, sizeof *blame->worst, worst_cascade_first,
                      wanted);
        blame->worst_count = blame->worst_count < wanted ? blame->worst_count : wanted;
    }
    return blame->worst != NULL;
}

static bool gather_all(rw_blame *blame, rw_trace *trace, size_t ranked, rw_error *error) {
    rw_senders senders = {0};
    if (!rw_trace_has(trace, RW_COLUMN(RW_RB_LP)))
        blame->stragglers = NAN;
    const bool ok = rw_cascades_find(&blame->cascades, trace, error) &&
                    rw_senders_count(&senders, &blame->cascades, trace, error) &&
                    rw_blame_group(blame, &senders, trace, error) && charge(blame, trace, error) &&
                    rank_cascades(blame, ranked, error);
    rw_senders_free(&senders);
    return ok;
}

static bool gather_stragglers(rw_blame *blame, rw_trace *trace, rw_error *error) {
    blame->rolled_back = blame->untraced = blame->seconds = blame->waiting_seconds = NAN;
    if (!rw_cascades_of_stragglers(&blame->cascades, trace, error) ||
        !rw_blame_group(blame, &(rw_senders){0}, trace, error))
        return false;
    for (const rw_culprits *list = blame->by; list < blame->by + RW_BY_COUNT; list++)
        for (size_t i = 0; i < list->count; i++)
            list->items[i].wasted = list->items[i].began = list->items[i].rollbacks = NAN;
    return true;
}

static void add_up(rw_blame *blame) {
    for (size_t i = 0; i < blame->by[RW_BY_LP].count; i++) {
        const rw_culprit *lp = &blame->by[RW_BY_LP].items[i];
        blame->rolled_back += lp->wasted;
        blame->untraced += lp->source == RW_NO_INDEX ? lp->wasted : 0;
        blame->seconds += lp->seconds;
        blame->stragglers += lp->stragglers;
    }
}

bool rw_blame_make(rw_blame *blame, rw_trace *trace, size_t ranked, rw_error *error) {
    const uint32_t ranks = rw_trace_about(trace)->ranks;
    *blame =
        (rw_blame){.rank_seconds = ranks ? ranks * rw_trace_number(trace, "seconds", NAN) : NAN};
    const char *obstacle = rw_blame_obstacle(trace);
    if (obstacle)
        return rw_fail(error, "%s: no blame to assign: %s", rw_trace_path(trace), obstacle);
    if (!rw_sites_load(&blame->sites, trace, error) ||
        !(only_stragglers(trace) ? gather_stragglers(blame, trace, error)
                                 : gather_all(blame, trace, ranked, error))) {
        rw_blame_free(blame);
        return false;
    }
    for (rw_blame_by by = 0; by < RW_BY_COUNT; by++)
        if (by != RW_BY_PERIOD)
            rw_sort_first(blame->by[by].items, blame->by[by].count, sizeof(rw_culprit),
                          worst_culprit_first, by == RW_BY_CHANNEL ? ranked : SIZE_MAX);
    add_up(blame);
    return true;
}

double rw_blame_share(const rw_blame *blame, const rw_culprit *culprit) {
    return isnan(blame->rolled_back) ? rw_ratio(culprit->stragglers, blame->stragglers)
                                     : rw_ratio(culprit->wasted, blame->rolled_back);
}

void rw_blame_free(rw_blame *blame) {
    for (rw_blame_by by = 0; by < RW_BY_COUNT; by++)
        free(blame->by[by].items);
    rw_sites_free(&blame->sites);
    free(blame->awaited_ranks.items);
    free(blame->awaited_types.items);
    free(blame->worst);
    free(blame->victims.items);
    rw_cascades_free(&blame->cascades);
    *blame = (rw_blame){0};
}
