/* Blame as tables. */
#include "analyze/blame/blame.h"

#include "analyze/fields.h"

#include <math.h>

static void rank_cell(rw_table *table, const rw_trace *trace, uint32_t lp) {
    const rw_trace_info *info = rw_trace_about(trace);
    rw_table_tally(table, info->lp_rank && lp < info->lps ? (double)info->lp_rank[lp] : NAN);
}

static void waste_cells(rw_table *table, const rw_blame *blame, const rw_culprit *culprit) {
    const bool counted = !isnan(blame->stragglers);
    rw_table_tally(table, culprit->wasted);
    rw_table_real(table, rw_blame_share(blame, culprit));
    rw_table_real(table, culprit->seconds);
    rw_table_tally(table, counted ? culprit->stragglers : NAN);
    rw_table_tally(table, counted ? culprit->rollbacks : NAN);
}

/* The row for the entries past `rows`; its first two cells are names. */
static rw_culprit others_row(rw_table *table, const rw_blame *blame, const rw_culprit *list,
                             size_t rows, size_t count) {
    rw_culprit sum = {.event_seconds = NAN, .slowness = NAN};
    for (size_t i = rows; i < count; i++) {
        sum.stragglers += list[i].stragglers;
        sum.rollbacks += list[i].rollbacks;
        sum.began += list[i].began;
        sum.wasted += list[i].wasted;
        sum.seconds += list[i].seconds;
    }
    char name[96];
    snprintf(name, sizeof name, "(%zu more)", count - rows);
    rw_table_text(table, name);
    rw_table_text(table, NULL);
    waste_cells(table, blame, &sum);
    return sum;
}

static void lp_cells(rw_table *table, const rw_culprit *lp) {
    rw_table_tally(table, lp->began);
    rw_table_real(table, lp->event_seconds);
    rw_table_real(table, lp->slowness);
}

static void fill_lps(const rw_blame *blame, const rw_trace *trace, size_t rows, rw_table *table) {
    for (size_t i = 0; i < blame->lp_count && i < rows; i++) {
        const uint32_t lp = blame->lps[i].source;
        rw_table_lp(table, trace, lp);
        rank_cell(table, trace, lp);
        waste_cells(table, blame, &blame->lps[i]);
        lp_cells(table, &blame->lps[i]);
    }
    if (blame->lp_count > rows) {
        const rw_culprit others = others_row(table, blame, blame->lps, rows, blame->lp_count);
        lp_cells(table, &others);
    }
}

static void fill_channels(const rw_blame *blame, const rw_trace *trace, size_t rows,
                          rw_table *table) {
    for (size_t i = 0; i < blame->channel_count && i < rows; i++) {
        rw_table_lp(table, trace, blame->channels[i].source);
        rw_table_lp(table, trace, blame->channels[i].destination);
        waste_cells(table, blame, &blame->channels[i]);
    }
    if (blame->channel_count > rows)
        others_row(table, blame, blame->channels, rows, blame->channel_count);
}

static void fill_cascades(const rw_blame *blame, const rw_trace *trace, size_t rows,
                          rw_table *table) {
    for (size_t i = 0; i < blame->cascades.count && i < rows; i++) {
        const rw_cascade *cascade = &blame->cascades.items[i];
        rw_table_lp(table, trace, cascade->source);
        rw_table_lp(table, trace, cascade->destination);
        rw_table_real(table, cascade->vtime);
        rw_table_real(table,
                      cascade->wall_start == RW_NO_WALL ? NAN : rw_seconds(cascade->wall_start));
        rw_table_count(table, cascade->wasted);
        rw_table_count(table, cascade->rollbacks);
        rw_table_count(table, cascade->depth);
    }
}

static void fill_victims(const rw_blame *blame, const rw_trace *trace, size_t rows,
                         rw_table *table) {
    for (size_t i = 0; i < blame->victims.count && i < rows; i++) {
        const rw_lp_count *victim = &blame->victims.items[i];
        rw_table_lp(table, trace, victim->lp);
        rank_cell(table, trace, victim->lp);
        rw_table_count(table, victim->count);
        rw_table_real(table, (double)victim->count / blame->rolled_back);
    }
}

static size_t count_victims(const rw_blame *blame) {
    return blame->victims.count;
}

static size_t count_lps(const rw_blame *blame) {
    return blame->untraced == blame->rolled_back ? 0 : blame->lp_count;
}

static size_t count_channels(const rw_blame *blame) {
    return count_lps(blame) ? blame->channel_count : 0;
}

static size_t count_cascades(const rw_blame *blame) {
    return blame->cascades.count;
}

/* clang-format off */
#define WASTE_HEADINGS                                                                             \
    {"wasted", "events wasted", RW_SHOW_PLAIN},                                                    \
    {"share", "share", RW_SHOW_PERCENT},                                                           \
    {"seconds", "time wasted", RW_SHOW_SECONDS},                                                   \
    {"stragglers", "stragglers", RW_SHOW_PLAIN},                                                   \
    {"rollbacks", NULL, RW_SHOW_PLAIN}
/* clang-format on */

static const rw_heading lp_headings[] = {{"lp", "LP", RW_SHOW_PLAIN},
                                         {"rank", "rank", RW_SHOW_EXACT},
                                         WASTE_HEADINGS,
                                         {"began", "undone by them", RW_SHOW_PLAIN},
                                         {"event_seconds", "mean event", RW_SHOW_SECONDS},
                                         {"slowness", "of the median", RW_SHOW_FACTOR}};
static const rw_heading victim_headings[] = {{"lp", "LP", RW_SHOW_PLAIN},
                                             {"rank", "rank", RW_SHOW_EXACT},
                                             {"rolled_back", "rolled back", RW_SHOW_PLAIN},
                                             {"share", "share", RW_SHOW_PERCENT}};
static const rw_heading channel_headings[] = {
    {"source", "from LP", RW_SHOW_PLAIN}, {"destination", "to LP", RW_SHOW_PLAIN}, WASTE_HEADINGS};
static const rw_heading cascade_headings[] = {
    {"source", "from LP", RW_SHOW_PLAIN},       {"destination", "to LP", RW_SHOW_PLAIN},
    {"vtime", "virtual time", RW_SHOW_PLAIN},   {"wall_seconds", "wall time", RW_SHOW_SECONDS},
    {"wasted", "events wasted", RW_SHOW_PLAIN}, {"rollbacks", "rollbacks", RW_SHOW_PLAIN},
    {"depth", "depth", RW_SHOW_PLAIN}};

const rw_blame_table rw_blame_tables[RW_BLAME_TABLES] = {
    {"lps", "LPs, the most to blame first", lp_headings, RW_LENGTH(lp_headings), count_lps,
     fill_lps},
    {"channels", "Channels, the most to blame first", channel_headings, RW_LENGTH(channel_headings),
     count_channels, fill_channels},
    {"cascades", "The worst cascades", cascade_headings, RW_LENGTH(cascade_headings),
     count_cascades, fill_cascades},
    {"victims", "LPs that were rolled back most", victim_headings, RW_LENGTH(victim_headings),
     count_victims, fill_victims}};
