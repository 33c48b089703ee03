/* A mapping file may leave out the LPs that have no events. */
#ifndef RW_REPLAY_GRAPH_MAPPING_IDLE_H
#define RW_REPLAY_GRAPH_MAPPING_IDLE_H

#include "replay/graph/mapping.h"

/* Each such LP, whose rank is RW_NO_INDEX, joins the LP before it. */
bool rw_mapping_place_idle(rw_mapping *mapping, rw_trace *trace, rw_error *error);

#endif
