#include "replay/graph/graph.h"

#include "common/memory.h"
#include "common/paging.h"

#include <stdlib.h>
#include <string.h>

void rw_graph_free(rw_graph *graph) {
    if (graph->shared) {
        rw_ordered_release(graph->shared);
    } else {
        rw_free_paged(graph->vtime);
        rw_free_paged(graph->lp);
        rw_free_paged(graph->parent);
        rw_free_paged(graph->wall_ns);
        rw_free_paged(graph->site);
    }
    *graph = (rw_graph){0};
}

static void *copy_range(const void *array, uint32_t first, uint32_t count, size_t size,
                        rw_error *error) {
    void *copy = rw_alloc_paged(count, size, error);
    return copy ? memcpy(copy, (const char *)array + first * size, count * size) : NULL;
}

bool rw_graph_slice(rw_graph *slice, const rw_graph *graph, uint32_t first, uint32_t count,
                    rw_error *error) {
    *slice = (rw_graph){
        count,
        graph->lps,
        copy_range(graph->vtime, first, count, sizeof *graph->vtime, error),
        copy_range(graph->lp, first, count, sizeof *graph->lp, error),
        copy_range(graph->parent, first, count, sizeof *graph->parent, error),
        .wall_ns =
            graph->wall_ns ? copy_range(graph->wall_ns, first, count, sizeof(float), error) : NULL,
        .site =
            graph->site ? copy_range(graph->site, first, count, sizeof *graph->site, error) : NULL};
    if (!slice->vtime || !slice->lp || !slice->parent || (graph->wall_ns && !slice->wall_ns) ||
        (graph->site && !slice->site)) {
        rw_graph_free(slice);
        return false;
    }
    for (uint32_t e = 0; e < count; e++) {
        const uint32_t parent = slice->parent[e];
        slice->parent[e] = parent != RW_NO_INDEX && parent >= first ? parent - first : RW_NO_INDEX;
    }
    return true;
}

bool rw_graph_middle(rw_graph *slice, const rw_graph *graph, uint32_t most, rw_error *error) {
    *slice = (rw_graph){0};
    return most == 0 || graph->count <= most ||
           rw_graph_slice(slice, graph, (graph->count - most) / 2, most, error);
}

rw_vtime rw_graph_mean_delay(const rw_graph *graph) {
    enum { RUN = 1 << 11, RUNS = 1 << 6, LARGE = 1 << 20 };
    const uint32_t step = graph->count > LARGE ? graph->count / RUNS : RUN;
    double sum = 0, links = 0;
    for (uint32_t first = 0; first < graph->count; first += step)
        for (uint32_t e = first; e < graph->count && e < first + RUN; e++)
            if (graph->parent[e] != RW_NO_INDEX) {
                sum += graph->vtime[e] - graph->vtime[graph->parent[e]];
                links++;
            }
    return sum > 0 && sum < 1e300 ? sum / links : 1;
}
