#include "replay/search/mappings.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EVENTS = 1000000 }; /* to cut by */

/* The LPs and channel ends that METIS is given for each of the usual cuts; it takes about a second
 * for a million. */
static const double size_of_a_cut = 1e5;

/* The most promising first, since a large model gets only a few. Further cuts repeat them with
 * other seeds. */
static const rw_recipe rank_recipes[] = {
    {.urgency = 0.7},
    {.urgency = 0},
    {.urgency = 0.7, .by_phase = true},
    {.urgency = 0.7, .bisects = true},
    {.urgency = 1},
    {.urgency = 0, .bisects = true},
    {.urgency = 1, .bisects = true},
    {.urgency = 0.7, .by_phase = true, .bisects = true},
};

static const rw_recipe group_recipes[] = {{.urgency = 1, .bisects = true},
                                          {.urgency = 0, .bisects = true}};

static bool is_alike(const rw_listed_mapping *listed, const rw_listed_mapping *other) {
    const rw_mapping *a = &listed->mapping, *b = &other->mapping;
    return other->cuts_groups ? rw_mapping_equal(a, b)
                              : a->ranks == b->ranks && memcmp(a->lp_rank, b->lp_rank,
                                                               a->lps * sizeof *a->lp_rank) == 0;
}

/* Takes the mapping over, and drops it where the list has its like. */
static const rw_mapping *enter(rw_mappings *list, rw_listed_mapping entry, rw_error *error) {
    rw_listed_mapping **end = &list->first;
    while (*end && !is_alike(*end, &entry))
        end = &(*end)->next;
    if (*end || !(*end = rw_alloc(1, sizeof entry, error))) {
        rw_mapping_free(&entry.mapping);
        return *end ? &(*end)->mapping : NULL;
    }
    entry.next = NULL;
    **end = entry;
    list->count++;
    return &(*end)->mapping;
}

const rw_mapping *rw_mappings_own(rw_mappings *list, const rw_mapping *run, uint32_t ranks,
                                  rw_error *error) {
    rw_listed_mapping entry = {.origin = RW_OWN_MAPPING};
    return rw_mapping_rescale(&entry.mapping, run, ranks, error) ? enter(list, entry, error) : NULL;
}

bool rw_mappings_add_rules(rw_mappings *list, const rw_mapping *own, rw_error *error) {
    for (rw_mapping_rule rule = RW_BLOCKS; rule <= RW_DEALT && own->ranks <= own->lps; rule++) {
        rw_listed_mapping entry = {.origin = RW_RULED_MAPPING};
        if (!rw_mapping_by_rule(&entry.mapping, own->lps, own->ranks, rule, error) ||
            !enter(list, entry, error))
            return false;
    }
    return true;
}

static bool find_traffic(rw_mappings *list, const rw_race *race, rw_error *error) {
    const rw_study *study = &race->heats[RW_WHOLE].study;
    rw_graph sample;
    if (list->traffic.lps ||
        !rw_sample_take(&sample, study->graph, race->sampling, false, MOST_EVENTS, error))
        return list->traffic.lps > 0;
    const rw_graph *graph = sample.count ? &sample : study->graph;
    const bool ok = rw_traffic_build(&list->traffic, graph, graph->count, study->platform, error);
    rw_graph_free(&sample);
    return ok;
}

bool rw_mappings_add_cuts(rw_mappings *list, const rw_race *race, const rw_mapping *own,
                          uint32_t cuts, uint32_t usual, rw_error *error) {
    for (const rw_listed_mapping *at = list->first; at; at = at->next)
        if (at->origin == RW_CUT_MAPPING && at->mapping.ranks == own->ranks)
            return true;
    if (!find_traffic(list, race, error))
        return false;
    const double size = (double)list->traffic.first[own->lps] + own->lps;
    cuts = cuts ? cuts : (uint32_t)fmin(ceil(usual * size_of_a_cut / size), usual);
    for (uint32_t i = 0; i < cuts; i++) {
        rw_listed_mapping entry = {.origin = RW_CUT_MAPPING,
                                   .recipe = rank_recipes[i % RW_LENGTH(rank_recipes)]};
        entry.recipe.seed = (int)i + 1;
        if (!rw_cut_ranks(&entry.mapping, &list->traffic, own->ranks, &entry.recipe, error) ||
            !enter(list, entry, error))
            return false;
    }
    return true;
}

bool rw_mappings_add_groups(rw_mappings *list, const rw_mapping *like, uint32_t groups,
                            rw_error *error) {
    for (size_t i = 0; i < RW_LENGTH(group_recipes); i++) {
        rw_listed_mapping entry = *rw_listing_of(like);
        entry.cuts_groups = true;
        if (!rw_mapping_copy(&entry.mapping, like, error))
            return false;
        if (!rw_cut_groups(&entry.mapping, &list->traffic, groups, &group_recipes[i], error)) {
            rw_mapping_free(&entry.mapping);
            return false;
        }
        if (!enter(list, entry, error))
            return false;
    }
    return true;
}

void rw_mappings_free(rw_mappings *list) {
    for (rw_listed_mapping *next; list->first; list->first = next) {
        next = list->first->next;
        rw_mapping_free(&list->first->mapping);
        free(list->first);
    }
    rw_traffic_free(&list->traffic);
}
