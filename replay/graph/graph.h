/* The committed event graph of a trace. Events are numbered in an order in which a sequential
 * simulator could run them: by virtual time, then by depth in a chain of zero delays, then by
 * event identifier. So a parent comes before its children. Read-only once built, and shared. */
#ifndef RW_REPLAY_GRAPH_GRAPH_H
#define RW_REPLAY_GRAPH_GRAPH_H

#include "formats/ordered.h"
#include "formats/trace.h"

/* Committed ones; a trace may have any number of executions. */
enum { RW_MAX_EVENTS = 2000000000 };

typedef struct {
    uint32_t count, lps;
    rw_vtime *vtime; /* this and the other arrays are paged: see common/paging.h */
    uint32_t *lp;
    uint32_t *parent; /* RW_NO_INDEX for an initial event, or one whose parent was not recorded */
    float *wall_ns;   /* the duration of the committed execution; NULL where not recorded */
    rw_ordered_events *shared; /* which owns the arrays, where the graph does not */
    uint32_t *site; /* where it was scheduled, as the trace numbers that; NULL unless asked for */
} rw_graph;

/* Fails, saying why, for a trace without committed executions. Of a branching trace it takes one
 * branch, with RW_NO_INDEX the most probable. */
bool rw_graph_build(rw_graph *graph, rw_trace *trace, uint32_t branch, rw_error *error);
bool rw_graph_build_with_sites(rw_graph *graph, rw_trace *trace, uint32_t branch, rw_error *error);
void rw_graph_free(rw_graph *graph);

/* A copy of `count` consecutive events; those whose parent is earlier become initial events. */
bool rw_graph_slice(rw_graph *slice, const rw_graph *graph, uint32_t first, uint32_t count,
                    rw_error *error);

/* Copies the `most` events in the middle of a graph. The slice stays empty where that is all. */
bool rw_graph_middle(rw_graph *slice, const rw_graph *graph, uint32_t most, rw_error *error);

/* The mean virtual time from a parent to its child: the model's time scale. 1 where it has none.
 * Above a million events it is that of an even sample. */
rw_vtime rw_graph_mean_delay(const rw_graph *graph);

#endif
