/* Cascades summed by their straggler's site, types, LPs, period and rank. */
#include "analyze/blame/parts.h"

#include "common/keyed.h"
#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

enum { LOOK_AHEAD = 8 };
#define NO_GROUP UINT64_MAX

typedef struct {
    rw_blame *blame;
    const rw_senders *senders;
    const rw_trace_info *info;
    rw_blame_by by;
    rw_keyed groups;
    uint32_t *group_of; /* each cascade's, or RW_NO_INDEX for one that is in none */
} grouper;

/* Without messages, equal stretches of the virtual time in which there were stragglers. */
static void cut_periods(rw_blame *blame, const rw_senders *senders) {
    rw_vtime first = NAN, last = NAN;
    for (size_t i = 0; i < blame->cascades.count; i++)
        if (isfinite(blame->cascades.items[i].vtime)) {
            first = fmin(first, blame->cascades.items[i].vtime);
            last = fmax(last, blame->cascades.items[i].vtime);
        }
    const size_t count = rw_lower_bound_real(senders->vtimes, senders->vtime_count, INFINITY);
    if (isnan(first))
        return;
    blame->period_start[blame->period_count++] = count ? fmin(first, senders->vtimes[0]) : first;
    for (size_t i = 1; i < RW_PERIODS; i++) {
        const rw_vtime start = count ? senders->vtimes[i * count / RW_PERIODS]
                                     : first + (last - first) * (double)i / RW_PERIODS;
        if (start > blame->period_start[blame->period_count - 1])
            blame->period_start[blame->period_count++] = start;
    }
    blame->period_start[blame->period_count] =
        count ? fmax(last, senders->vtimes[count - 1]) : last;
}

static uint32_t period_of(const rw_blame *blame, rw_vtime vtime) {
    if (!isfinite(vtime))
        return RW_NO_INDEX;
    const size_t at = rw_lower_bound_real(blame->period_start, blame->period_count, vtime);
    return (uint32_t)at - (at == blame->period_count || blame->period_start[at] > vtime);
}

static uint64_t key_of_kind(const grouper *g, const rw_message_kind *kind) {
    if (g->by != RW_BY_SITE)
        return rw_pair_key(kind->from_type, g->by == RW_BY_TYPE ? RW_NO_INDEX : kind->to_type);
    const uint32_t named = rw_site_index(&g->blame->sites, kind->site);
    return rw_pair_key(named == RW_NO_INDEX ? kind->site : g->blame->sites.id[named], RW_NO_INDEX);
}

static uint64_t key_of(const grouper *g, const rw_cascade *cascade) {
    if (cascade->source == RW_NO_INDEX)
        return NO_GROUP;
    switch (g->by) {
    case RW_BY_LP:
        return rw_pair_key(cascade->source, RW_NO_INDEX);
    case RW_BY_CHANNEL:
        return rw_pair_key(cascade->source, cascade->destination);
    case RW_BY_PERIOD:
        return rw_pair_key(period_of(g->blame, cascade->vtime), RW_NO_INDEX);
    case RW_BY_RANK:
        return rw_pair_key(g->info->lp_rank[cascade->source], RW_NO_INDEX);
    default:
        return key_of_kind(g,
                           &(rw_message_kind){cascade->site, rw_type_of(g->info, cascade->source),
                                              rw_type_of(g->info, cascade->destination), 0});
    }
}

static rw_culprit *group_at(grouper *g, uint64_t key, rw_error *error) {
    const size_t before = g->groups.count;
    rw_culprit *group = rw_keyed_at(&g->groups, key, error);
    if (group && g->groups.count > before)
        *group = rw_new_culprit((uint32_t)(key >> 32), (uint32_t)key);
    return group;
}

static bool sum_cascades(grouper *g, rw_error *error) {
    const rw_cascades *cascades = &g->blame->cascades;
    for (uint32_t period = 0; g->by == RW_BY_PERIOD && period < g->blame->period_count; period++)
        if (!group_at(g, rw_pair_key(period, RW_NO_INDEX), error))
            return false;
    for (size_t i = 0; i < cascades->count; i++) {
        const rw_cascade *each = &cascades->items[i];
        if (g->by == RW_BY_CHANNEL && cascades->count - i > LOOK_AHEAD)
            rw_keyed_expect(&g->groups, key_of(g, each + LOOK_AHEAD));
        g->group_of[i] = RW_NO_INDEX;
        if (!each->rollbacks && !each->wasted)
            continue;
        rw_culprit *sum = group_at(g, key_of(g, each), error);
        if (!sum)
            return false;
        const uint32_t from = rw_type_of(g->info, each->source),
                       to = rw_type_of(g->info, each->destination);
        sum->from_type = sum->stragglers == 0 || sum->from_type == from ? from : RW_NO_INDEX;
        sum->to_type = sum->stragglers == 0 || sum->to_type == to ? to : RW_NO_INDEX;
        sum->stragglers += i + 1 < cascades->count;
        sum->rollbacks += (double)each->rollbacks;
        sum->wasted = sum->began += (double)each->wasted;
        sum->seconds += each->seconds;
        if (isfinite(each->delay))
            g->group_of[i] = (uint32_t)(sum - (rw_culprit *)g->groups.items);
    }
    return true;
}

/* Lays the delays out group by group, as a counting sort does. */
static bool measure_delays(const grouper *g, rw_error *error) {
    const rw_cascades *cascades = &g->blame->cascades;
    size_t *end = rw_alloc(g->groups.count + 1, sizeof *end, error);
    rw_vtime *delays = end ? rw_alloc(cascades->count, sizeof *delays, error) : NULL;
    for (size_t i = 0; delays && i < cascades->count; i++)
        if (g->group_of[i] != RW_NO_INDEX)
            end[g->group_of[i] + 1]++;
    for (size_t i = 1; delays && i < g->groups.count; i++)
        end[i] += end[i - 1];
    for (size_t i = 0; delays && i < cascades->count; i++)
        if (g->group_of[i] != RW_NO_INDEX)
            delays[end[g->group_of[i]]++] = cascades->items[i].delay;
    for (size_t i = 0, begin = 0; delays && i < g->groups.count; begin = end[i++]) {
        rw_culprit *group = (rw_culprit *)g->groups.items + i;
        if (end[i] == begin)
            continue;
        group->least_delay = gsl_stats_min(delays + begin, 1, end[i] - begin);
        group->median_delay =
            gsl_stats_select(delays + begin, 1, end[i] - begin, (end[i] - begin - 1) / 2);
    }
    const bool ok = delays != NULL;
    free(end);
    free(delays);
    return ok;
}

static void add_messages(const grouper *g, uint64_t key, double share) {
    rw_culprit *group = key == NO_GROUP ? NULL : rw_keyed_find(&g->groups, key);
    if (group)
        group->message_share = fmax(group->message_share, 0) + share;
}

static void weigh_messages(const grouper *g) {
    const rw_senders *senders = g->senders;
    const double each = 1 / (double)senders->messages;
    if (senders->messages == 0)
        return;
    for (size_t i = 0; g->by <= RW_BY_TYPE && i < senders->kind_count; i++)
        add_messages(g, key_of_kind(g, &senders->kinds[i]), each * (double)senders->kinds[i].count);
    for (uint32_t lp = 0; (g->by == RW_BY_LP || g->by == RW_BY_RANK) && lp < g->info->lps; lp++)
        add_messages(g, key_of(g, &(rw_cascade){.source = lp}), each * (double)senders->sent[lp]);
    for (size_t i = 0; g->by == RW_BY_PERIOD && i < senders->vtime_count; i++)
        add_messages(g, key_of(g, &(rw_cascade){.vtime = senders->vtimes[i]}),
                     1 / (double)senders->vtime_count);
}

static bool applies(rw_blame_by by, const rw_blame *blame, const rw_trace *trace) {
    const rw_trace_info *info = rw_trace_about(trace);
    return by == RW_BY_SITE     ? rw_trace_has(trace, RW_COLUMN(RW_MSG_SITE))
           : by <= RW_BY_TYPE   ? info->lp_type != NULL
           : by == RW_BY_PERIOD ? blame->period_count > 0
                                : by != RW_BY_RANK || info->lp_rank;
}

static bool group_by(grouper *g, rw_error *error) {
    const size_t cascades = g->blame->cascades.count;
    const bool are_many = g->by == RW_BY_LP || g->by == RW_BY_CHANNEL;
    g->group_of = rw_alloc(cascades, sizeof *g->group_of, error);
    const bool ok = g->group_of && sum_cascades(g, error) && (are_many || measure_delays(g, error));
    if (ok)
        weigh_messages(g);
    rw_culprits *list = &g->blame->by[g->by];
    list->items = rw_keyed_release(&g->groups, &list->count);
    free(g->group_of);
    return ok;
}

bool rw_blame_group(rw_blame *blame, const rw_senders *senders, const rw_trace *trace,
                    rw_error *error) {
    cut_periods(blame, senders);
    bool ok = true;
#pragma omp parallel for schedule(dynamic) if (blame->cascades.count > RW_WORTH_THREADS)
    for (int by = 0; by < RW_BY_COUNT; by++) {
        grouper g = {blame, senders, rw_trace_about(trace), (rw_blame_by)by,
                     .groups.item_size = sizeof(rw_culprit)};
        rw_error own;
        if (applies(g.by, blame, trace) && !group_by(&g, &own)) {
#pragma omp critical
            ok = false, *error = own;
        }
    }
    return ok;
}
