/* Ranks that a file lists without their LPs, as METIS does. The list follows the LPs' order, which
 * an event list does not fix: we put lp2 before lp10, and warped2 after it. Where that matters, the
 * list's heading must say which order it has. */
#ifndef RW_REPLAY_GRAPH_MAPPING_LIST_H
#define RW_REPLAY_GRAPH_MAPPING_LIST_H

#include "replay/graph/mapping.h"

typedef struct {
    uint32_t *ranks;
    size_t count;
    const char *path, *heading;
} rw_rank_list;

/* Sets the ranks of the LPs that the list reaches. Only the list of a trace's LPs, and not that of
 * a model's, for which `trace` is NULL, may have more: those without events. */
bool rw_mapping_take_list(rw_mapping *mapping, rw_rank_list list, const rw_trace *trace,
                          rw_error *error);

#endif
