/* An event graph that one command keeps in a file for the next. The file names the trace's state
 * on disk, the branch and Rewarp's version, and is used only while all of them still hold. */
#ifndef RW_REPLAY_GRAPH_KEPT_H
#define RW_REPLAY_GRAPH_KEPT_H

#include "replay/graph/graph.h"

typedef struct {
    const char *path; /* of the kept graph */
    uint32_t branch;  /* as for rw_graph_build */
    bool writes;      /* a graph that is missing or out of date */
    /* What is kept with it, and is then the trace's `kept_fit`. It may return NULL. */
    json_t *(*fit)(rw_trace *trace, const rw_graph *graph);
} rw_keep_request;

/* Opens a trace whose graph, of that branch, rw_graph_build then has at no cost. Where the kept
 * graph serves, the trace's own file is read only once another column is scanned. A file at
 * `to_keep.path` that is no kept graph is refused. */
rw_trace *rw_trace_open_kept(const char *path, rw_keep_request to_keep, rw_error *error);

/* Notes as a kept graph holds them, and back. */
json_t *rw_kept_notes(const rw_notes *notes);
void rw_restore_notes(rw_notes *notes, const json_t *kept);

#endif
