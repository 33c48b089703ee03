#include "replay/study/balance.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

bool rw_balance_of(rw_balance *balance, const rw_study *study, const rw_mapping *mapping,
                   rw_error *error) {
    const rw_graph *graph = study->graph;
    double *work_ns = rw_alloc(mapping->ranks, sizeof *work_ns, error);
    if (!work_ns)
        return false;
    double total = 0, most = 0, remote = 0;
    for (uint32_t e = 0; e < graph->count; e++) {
        const uint32_t rank = mapping->lp_rank[graph->lp[e]], parent = graph->parent[e];
        work_ns[rank] += rw_execution_ns(study->platform, graph, e);
        remote += parent != RW_NO_INDEX && mapping->lp_rank[graph->lp[parent]] != rank;
    }
    for (uint32_t rank = 0; rank < mapping->ranks; rank++) {
        total += work_ns[rank];
        most = fmax(most, work_ns[rank]);
    }
    *balance = (rw_balance){most * mapping->ranks / total, remote / graph->count};
    free(work_ns);
    return true;
}
