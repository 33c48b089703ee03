#include "replay/graph/pauses.h"

void rw_graph_remove_pauses(rw_graph *graph, rw_trace *trace) {
    uint32_t long_ones[RW_TOO_MANY_PAUSES], count = 0;
    double others_ns = 0, removed_ns = 0;
    if (!graph->wall_ns || !rw_may_hold_pauses(trace))
        return;
    for (uint32_t e = 0; e < graph->count && count < RW_TOO_MANY_PAUSES; e++)
        if (graph->wall_ns[e] >= RW_SHORTEST_PAUSE_NS)
            long_ones[count++] = e;
    if (count == 0 || count == RW_TOO_MANY_PAUSES || graph->count < count + RW_TOO_MANY_PAUSES)
        return;
    for (uint32_t e = 0; e < graph->count; e++)
        others_ns += graph->wall_ns[e] < RW_SHORTEST_PAUSE_NS ? graph->wall_ns[e] : 0;
    const double usual_ns = others_ns / (graph->count - count);
    for (uint32_t i = 0; i < count; i++) {
        float *ns = &graph->wall_ns[long_ones[i]];
        if (*ns >= RW_PAUSE_FACTOR * usual_ns) {
            removed_ns += *ns;
            *ns = (float)usual_ns;
        }
    }
    if (removed_ns > 0)
        rw_note(rw_trace_notes(trace),
                "the estimates leave out %.3g s that the recorded run paused in executions",
                1e-9 * removed_ns);
}
