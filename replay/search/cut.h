/* Cuts the graph of LPs with METIS. One recipe gives one result. METIS has global state, so only
 * one thread may cut at a time. */
#ifndef RW_REPLAY_SEARCH_CUT_H
#define RW_REPLAY_SEARCH_CUT_H

#include "replay/graph/mapping.h"
#include "replay/search/traffic.h"

typedef struct {
    double urgency; /* its share of the channels' weight; the rest goes by their messages */
    bool by_phase;  /* balance the work of each phase, and not only the sum */
    bool bisects;   /* halve repeatedly, which gives neighbouring parts neighbouring numbers */
    int seed;
} rw_recipe;

/* False in a build without METIS, where both cuts below fail. */
bool rw_can_cut(void);

/* Fills a mapping of `ranks` ranks, none of them empty; there must be as many LPs. */
bool rw_cut_ranks(rw_mapping *mapping, const rw_traffic *traffic, uint32_t ranks,
                  const rw_recipe *recipe, rw_error *error);

/* Gives a mapping its own groups, by cutting each rank's LPs into so many. */
bool rw_cut_groups(rw_mapping *mapping, const rw_traffic *traffic, uint32_t groups,
                   const rw_recipe *recipe, rw_error *error);

#endif
