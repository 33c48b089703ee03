/* A mapping in a configuration file: the list of the LPs' ranks. */
#ifndef RW_REPLAY_GRAPH_MAPPING_JSON_H
#define RW_REPLAY_GRAPH_MAPPING_JSON_H

#include "replay/graph/mapping.h"

/* The caller owns the reference. */
json_t *rw_mapping_to_json(const rw_mapping *mapping);
bool rw_mapping_from_json(rw_mapping *mapping, const json_t *list, rw_error *error);

#endif
