#include "replay/tune/prospects.h"

#include "common/text.h"
#include "replay/partition/partition.h"

#include <math.h>

enum { REPLICATIONS = 5, LEAST_EVENTS = 20000, LEAST_DEPTH = 8, RANK_CHANGES = 3 };

/* The executions, and the ranks' parts in GVT rounds, that one replay may take. */
#define MOST_STEPS 400e3

/* Factors on the baseline's figures. Infinite groups are as many as a search gives. */
static const struct {
    double groups, batch, gvt_interval;
} variations[] = {{1, 1, 1},    {INFINITY, 1, 1}, {4, 1, 1},    {1, 0.25, 1},      {1, 4, 1},
                  {1, 1, 0.25}, {1, 1, 4},        {1, 0.25, 4}, {INFINITY, 0.5, 4}};

typedef struct {
    rw_study study;
    rw_estimates runs; /* the baseline, its variations, and then those on other ranks */
    size_t varied;
    rw_mapping rescaled[RANK_CHANGES];
    double remapped_speedup;
} probe;

static uint32_t events_to_replay(const rw_study *study, const rw_estimate *baseline) {
    const rw_replay_result *median = &baseline->median;
    const double steps =
        (double)(median->committed + median->rolled_back + median->gvt_rounds * baseline->ranks);
    const double events = MOST_STEPS * (double)median->committed / steps;
    return (uint32_t)fmin(fmax(fmax(events, LEAST_EVENTS), (double)LEAST_DEPTH * study->graph->lps),
                          study->graph->count);
}

static uint32_t scaled(uint32_t value, double factor, uint32_t most) {
    return (uint32_t)fmax(1, fmin(round(value * factor), fmax(most, value)));
}

static bool list_variations(probe *p, const rw_config *base, rw_error *error) {
    rw_occupancy occupancy;
    bool ok = rw_mapping_occupancy(p->study.mapping, &occupancy, error);
    for (size_t i = 0; ok && i < RW_LENGTH(variations); i++) {
        rw_estimate setting = {.config = *base};
        rw_config *config = &setting.config;
        if (base->groups && rw_platform_regroups(p->study.platform))
            config->groups = scaled(base->groups, variations[i].groups,
                                    rw_most_groups(p->study.platform, occupancy.most_lps));
        config->batch = scaled(base->batch, variations[i].batch, RW_MAX_BATCH);
        config->gvt_interval = scaled(base->gvt_interval, variations[i].gvt_interval, RW_MAX_BATCH);
        ok = rw_estimates_add(&p->runs, &setting, error);
    }
    p->varied = p->runs.count;
    return ok;
}

static bool list_other_ranks(probe *p, const rw_config *base, rw_error *error) {
    const rw_mapping *own = p->study.mapping;
    const uint32_t counts[RANK_CHANGES] = {1, own->ranks > 3 ? own->ranks / 2 : 0, 2 * own->ranks};
    bool ok = true;
    for (size_t i = 0; ok && i < RANK_CHANGES; i++)
        if (counts[i] && counts[i] <= own->lps && counts[i] <= RW_MAX_RANKS)
            ok = rw_mapping_rescale(&p->rescaled[i], own, counts[i], error) &&
                 rw_estimates_add(&p->runs, &(rw_estimate){*base, .mapping = &p->rescaled[i]},
                                  error);
    return ok;
}

static bool try_cuts(probe *p, const rw_config *base, rw_error *error) {
    static const rw_recipe recipes[] = {RW_USUAL_RECIPE, {.bisects = true}};
    const rw_mapping *own = p->study.mapping;
    for (size_t i = 0; rw_can_cut() && own->ranks < own->lps && i < RW_LENGTH(recipes); i++) {
        const rw_candidate cut = {*own, .cuts_ranks = true, .rank_recipe = recipes[i],
                                  .estimate.config = *base};
        double speedup;
        if (!rw_partition_hold_out(&p->study, &cut, own, &speedup, error))
            return false;
        p->remapped_speedup = fmax(p->remapped_speedup, speedup);
    }
    return true;
}

static const rw_estimate *fastest_that_pays(const rw_estimate *runs, const rw_estimate *end) {
    const rw_estimate *fastest = NULL;
    for (const rw_estimate *run = runs; run < end; run++)
        if (rw_estimate_pays(run) && (!fastest || run->seconds.median < fastest->seconds.median))
            fastest = run;
    return fastest;
}

static void add_prospect(char list[RW_ADVICE_TEXT], const char *change, double speedup) {
    rw_append(list, RW_ADVICE_TEXT, *list ? "; %s, %.0f%% less" : "%s should take %.0f%% less time",
              change, 100 * (1 - 1 / speedup));
}

static void say(const probe *p, char advice[RW_ADVICE_TEXT]) {
    const rw_estimate *runs = p->runs.items;
    const rw_estimate *varied = fastest_that_pays(runs + 1, runs + p->varied);
    const rw_estimate *rescaled = fastest_that_pays(runs + p->varied, runs + p->runs.count);
    char list[RW_ADVICE_TEXT] = "", text[RW_SETTING_TEXT];
    if (varied)
        add_prospect(list, rw_estimate_flags(varied, runs, p->study.platform, text),
                     varied->speedup.median);
    if (p->remapped_speedup >= RW_LEAST_SPEEDUP)
        add_prospect(list, "a mapping from 'rewarp-replay partition'", p->remapped_speedup);
    if (rescaled) {
        snprintf(text, sizeof text, "a run on %u ranks", rescaled->ranks);
        add_prospect(list, rescaled->ranks == 1 ? "a sequential run" : text,
                     rescaled->speedup.median);
    }
    if (*list)
        rw_append(advice, RW_ADVICE_TEXT,
                  " Without a throttle, %s. 'rewarp-replay tune' searches such changes together.",
                  list);
    else
        rw_append(advice, RW_ADVICE_TEXT,
                  " A few other settings%s and numbers of ranks gained nothing; "
                  "'rewarp-replay tune' tries many more.",
                  rw_can_cut() ? ", mappings" : "");
}

bool rw_advise_prospects(const rw_study *study, const rw_estimate *baseline,
                         char advice[RW_ADVICE_TEXT], rw_error *error) {
    if (study->mapping->ranks == 1)
        return true;
    probe p = {.study = *study};
    rw_graph part = {0};
    const bool ready =
        rw_graph_middle(&part, study->graph, events_to_replay(study, baseline), error) &&
        list_variations(&p, &baseline->config, error) &&
        list_other_ranks(&p, &baseline->config, error);
    p.study.graph = part.count ? &part : study->graph;
    p.study.replications = REPLICATIONS;
    const bool ok = rw_study_agree(study, ready, error) && ready &&
                    rw_study_run(&p.study, p.runs.items, p.runs.count, error) &&
                    try_cuts(&p, &baseline->config, error);
    if (ok)
        say(&p, advice);
    for (size_t i = 0; i < RANK_CHANGES; i++)
        rw_mapping_free(&p.rescaled[i]);
    rw_estimates_free(&p.runs);
    rw_graph_free(&part);
    return ok;
}
