#include "analyze/blame/tables.h"

#include "analyze/blame/parts.h"
#include "analyze/fields.h"

typedef struct {
    const rw_blame *blame;
    const rw_trace *trace;
    rw_table *table;
} sheet;

static void number_cell(const sheet *s, uint32_t number) {
    rw_table_tally(s->table, number == RW_NO_INDEX ? NAN : (double)number);
}

static void rank_cell(const sheet *s, uint32_t lp) {
    const rw_trace_info *info = rw_trace_about(s->trace);
    number_cell(s, info->lp_rank && lp < info->lps ? info->lp_rank[lp] : RW_NO_INDEX);
}

static void type_cell(const sheet *s, uint32_t type) {
    char buffer[RW_LP_NAME];
    rw_table_text(s->table,
                  type == RW_NO_INDEX ? NULL : rw_trace_type_name(s->trace, type, buffer));
}

static void site_cell(const sheet *s, uint32_t site) {
    char buffer[RW_LP_NAME];
    rw_table_text(s->table, rw_site_name(&s->blame->sites, site, buffer));
}

static void first_cell(const sheet *s, rw_blame_by by, uint32_t source) {
    if (by == RW_BY_SITE)
        site_cell(s, source);
    else if (by <= RW_BY_TYPE)
        type_cell(s, source);
    else if (by == RW_BY_RANK)
        number_cell(s, source);
    else if (by == RW_BY_PERIOD)
        rw_table_real(s->table, source == RW_NO_INDEX ? NAN : s->blame->period_start[source]);
    else
        rw_table_lp(s->table, s->trace, source);
}

/* Of periods, `destination` is the one after the last. */
static void second_cell(const sheet *s, rw_blame_by by, const rw_culprit *group) {
    if (by == RW_BY_LP)
        rank_cell(s, group->source);
    else if (by == RW_BY_TYPE_PAIR || by == RW_BY_CHANNEL || by == RW_BY_PERIOD)
        first_cell(s, by, group->destination);
}

static void last_cells(const sheet *s, rw_blame_by by, const rw_culprit *group) {
    if (by == RW_BY_LP) {
        rw_table_tally(s->table, group->began);
        rw_table_real(s->table, group->event_seconds);
        rw_table_real(s->table, group->slowness);
        type_cell(s, group->from_type);
    } else if (by != RW_BY_CHANNEL) {
        rw_table_real(s->table, group->message_share);
        rw_table_real(s->table, group->least_delay);
        rw_table_real(s->table, group->median_delay);
    }
    if (by != RW_BY_SITE)
        return;
    const uint32_t at = rw_site_index(&s->blame->sites, group->source);
    const rw_site *site = at == RW_NO_INDEX ? NULL : &s->blame->sites.site[at];
    type_cell(s, group->from_type);
    type_cell(s, group->to_type);
    rw_table_text(s->table, site ? site->function : NULL);
    rw_table_text(s->table, site ? site->file : NULL);
    number_cell(s, site && site->line ? site->line : RW_NO_INDEX);
}

/* `name`, unless it is NULL, takes the place of the first cell. */
static void group_row(const sheet *s, rw_blame_by by, const rw_culprit *group, const char *name) {
    const bool counted = !isnan(s->blame->stragglers);
    if (name)
        rw_table_text(s->table, name);
    else
        first_cell(s, by, group->source);
    second_cell(s, by, group);
    rw_table_tally(s->table, group->wasted);
    rw_table_real(s->table, rw_blame_share(s->blame, group));
    rw_table_real(s->table, group->seconds);
    rw_table_tally(s->table, counted ? group->stragglers : NAN);
    rw_table_tally(s->table, counted ? group->rollbacks : NAN);
    last_cells(s, by, group);
}

static rw_culprit sum_of(const rw_culprit *groups, size_t count) {
    rw_culprit sum = rw_new_culprit(RW_NO_INDEX, RW_NO_INDEX);
    sum.message_share = 0;
    sum.median_delay = count == 1 ? groups->median_delay : NAN;
    for (const rw_culprit *each = groups; each < groups + count; each++) {
        sum.stragglers += each->stragglers;
        sum.rollbacks += each->rollbacks;
        sum.began += each->began;
        sum.wasted += each->wasted;
        sum.seconds += each->seconds;
        sum.message_share += each->message_share;
        sum.least_delay = fmin(sum.least_delay, each->least_delay);
    }
    return sum;
}

static void fill_groups(const sheet *s, rw_blame_by by, size_t rows) {
    const rw_culprits *list = &s->blame->by[by];
    for (size_t i = 0; i < list->count && i < rows; i++)
        group_row(s, by, &list->items[i], NULL);
    if (list->count <= rows)
        return;
    char name[96];
    snprintf(name, sizeof name, "(%zu more)", list->count - rows);
    const rw_culprit others = sum_of(list->items + rows, list->count - rows);
    group_row(s, by, &others, name);
}

static void fill_periods(const sheet *s, size_t rows) {
    const rw_culprits *list = &s->blame->by[RW_BY_PERIOD];
    const uint32_t count = s->blame->period_count, shown = rows < count ? (uint32_t)rows : count;
    for (uint32_t row = 0; row < shown; row++) {
        const uint32_t from = row * count / shown, to = (row + 1) * count / shown;
        rw_culprit joined = sum_of(list->items + from, to - from);
        joined.source = from;
        joined.destination = to;
        group_row(s, RW_BY_PERIOD, &joined, NULL);
    }
    if (list->count > count)
        group_row(s, RW_BY_PERIOD, &list->items[count], NULL);
}

static void fill_awaited(const sheet *s, bool types, size_t rows) {
    const rw_awaited_list *list = types ? &s->blame->awaited_types : &s->blame->awaited_ranks;
    for (size_t i = 0; i < list->count; i++) {
        const struct rw_awaited *each = &list->items[i];
        if (i >= rows && each->id != RW_NO_INDEX)
            continue;
        if (each->id == RW_NO_INDEX)
            rw_table_text(s->table, types ? "(outside events)" : "(all waited)");
        else
            first_cell(s, types ? RW_BY_TYPE : RW_BY_RANK, each->id);
        rw_table_real(s->table, each->seconds);
        rw_table_real(s->table, each->seconds / s->blame->waiting_seconds);
    }
}

static void cascade_row(const sheet *s, const rw_cascade *cascade) {
    rw_table_lp(s->table, s->trace, cascade->source);
    rw_table_lp(s->table, s->trace, cascade->destination);
    rw_table_real(s->table, cascade->vtime);
    rw_table_real(s->table,
                  cascade->wall_start == RW_NO_WALL ? NAN : rw_seconds(cascade->wall_start));
    rw_table_count(s->table, cascade->wasted);
    rw_table_count(s->table, cascade->rollbacks);
    rw_table_count(s->table, cascade->depth);
    rw_table_real(s->table, cascade->delay);
    site_cell(s, cascade->site);
}

static void victim_row(const sheet *s, const rw_lp_count *victim) {
    rw_table_lp(s->table, s->trace, victim->lp);
    rank_cell(s, victim->lp);
    rw_table_count(s->table, victim->count);
    rw_table_real(s->table, (double)victim->count / s->blame->rolled_back);
}

void rw_blame_table_fill(int which, const rw_blame *blame, const rw_trace *trace, size_t rows,
                         rw_table *table) {
    const sheet s = {blame, trace, table};
    if (which == RW_BY_PERIOD)
        fill_periods(&s, rows);
    else if (which < RW_BY_COUNT)
        fill_groups(&s, (rw_blame_by)which, rows);
    else if (which == RW_BLAME_CASCADES)
        for (size_t i = 0; i < blame->worst_count && i < rows; i++)
            cascade_row(&s, &blame->worst[i]);
    else if (which == RW_BLAME_VICTIMS)
        for (size_t i = 0; i < blame->victims.count && i < rows; i++)
            victim_row(&s, &blame->victims.items[i]);
    else
        fill_awaited(&s, which == RW_BLAME_AWAITED_TYPES, rows);
}

size_t rw_blame_table_size(int which, const rw_blame *blame) {
    if (which < RW_BY_COUNT)
        return blame->untraced == blame->rolled_back ? 0 : blame->by[which].count;
    return which == RW_BLAME_CASCADES        ? blame->worst_count
           : which == RW_BLAME_VICTIMS       ? blame->victims.count
           : which == RW_BLAME_AWAITED_RANKS ? blame->awaited_ranks.count
                                             : blame->awaited_types.count;
}
