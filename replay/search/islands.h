/* Small sets of LPs that send to no others. They need no cut, and METIS, which cannot coarsen them,
 * takes minutes over a million. */
#ifndef RW_REPLAY_SEARCH_ISLANDS_H
#define RW_REPLAY_SEARCH_ISLANDS_H

#include "replay/search/traffic.h"

/* Moves the LPs of islands that are small beside one of so many parts to the end of the list, with
 * each island's together. `joined` becomes the number of the others. */
bool rw_islands_set_aside(const rw_traffic *traffic, uint32_t *lps, uint32_t count, uint32_t parts,
                          uint32_t *joined, rw_error *error);

/* Gives those islands, whole, to the parts in which the joined LPs have left room. */
bool rw_islands_deal(const rw_traffic *traffic, const uint32_t *lps, uint32_t count,
                     uint32_t joined, uint32_t parts, uint32_t *lp_part, rw_error *error);

#endif
