/* The last step of rw_layout_build. */
#ifndef RW_REPLAY_ENGINE_CHILDREN_H
#define RW_REPLAY_ENGINE_CHILDREN_H

#include "replay/engine/layout.h"

/* Sets each node's `child`, which is 0 so far, the lists in `children`, and the lookahead. */
bool rw_layout_children(rw_layout *layout, const uint32_t *position_of, const uint32_t *lp_rank,
                        int threads, rw_error *error);

#endif
