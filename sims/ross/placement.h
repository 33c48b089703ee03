/* The ranks and KPs that a mapping and a number of KPs give the LPs of a ROSS model. */
#ifndef RW_SIMS_ROSS_PLACEMENT_H
#define RW_SIMS_ROSS_PLACEMENT_H

#include "replay/graph/mapping.h"
#include "sims/ross/roster.h"

typedef struct {
    const rw_mapping *mapping; /* without LPs, they stay on their ranks */
    uint32_t ranks;
    uint32_t groups;       /* KPs on each rank; 0: one for each LP */
    uint32_t model_groups; /* those that the roster has, in the same terms */
    bool deals;            /* LPs to KPs in turn, where the roster does not show the rule */
} rw_ross_placement;

/* Changes the roster's ranks and groups, and says whether any is now another. The mapping's own
 * groups count if there are `groups` of them; otherwise KPs are formed as the model forms them. */
bool rw_ross_place(rw_ross_roster *roster, const rw_ross_placement *placement, bool *changed,
                   rw_error *error);

#endif
