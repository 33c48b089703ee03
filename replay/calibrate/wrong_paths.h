/* What a parallel recording shows of wrong paths: the executions that a straggler to their own LP
 * undid, beside the committed executions of the same events. */
#ifndef RW_REPLAY_CALIBRATE_WRONG_PATHS_H
#define RW_REPLAY_CALIBRATE_WRONG_PATHS_H

#include "replay/graph/graph.h"
#include "replay/platform/platform.h"

/* Sets fixed_hit_rate, drawn_hit_rate and wrong_path_sends, each where the trace has enough. */
bool rw_measure_wrong_paths(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                            rw_error *error);

#endif
