/* Pauses of a recorded run, as when its process was stopped. A rerun would not have them. */
#ifndef RW_REPLAY_GRAPH_PAUSES_H
#define RW_REPLAY_GRAPH_PAUSES_H

#include "replay/graph/graph.h"

/* A pause outlasts a time slice of the operating system, and takes so many times as long as its
 * like usually do. Where there are many, they are a cost of the model. */
#define RW_SHORTEST_PAUSE_NS 50e6
enum { RW_PAUSE_FACTOR = 1000, RW_TOO_MANY_PAUSES = 16 };

/* librewarp-ross leaves them out as it records, and a replay has none. */
static inline bool rw_may_hold_pauses(const rw_trace *trace) {
    return !json_object_get(rw_trace_about(trace)->run, "pause_seconds") &&
           !rw_trace_is_replayed(trace);
}

/* Gives the executions that paused the mean duration of the others, and says so in the trace's
 * notes. */
void rw_graph_remove_pauses(rw_graph *graph, rw_trace *trace);

#endif
