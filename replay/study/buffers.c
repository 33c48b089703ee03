#include "replay/study/buffers.h"

#include "common/memory.h"
#include "common/paging.h"

#include <math.h>
#include <stdlib.h>

/* A real rank may run further ahead than any replay did, when the machine stalls another. */
static const double margin = 2;

/* ROSS keeps buffers for its posted receives and sends, and forces GVT before the last are gone. */
enum { RESERVE = 1024, ROUNDED_TO = 1000 };

/* An event is pending from its parent's execution to its own. Going backwards, it appears when it
 * runs, and those that appeared for a parent are gone before that parent runs. */
static bool count_pending(uint64_t *most, double *remote_share, const rw_graph *graph,
                          const rw_mapping *mapping, rw_error *error) {
    uint32_t *first_child = rw_alloc_paged(graph->count, sizeof *first_child, error);
    uint32_t *sibling = rw_alloc_paged(graph->count, sizeof *sibling, error);
    uint64_t *pending = rw_alloc(mapping->ranks, sizeof *pending, error);
    const bool ok = first_child && sibling && pending;
    double remote = 0;
    for (uint32_t e = graph->count; ok && e-- > 0;) {
        const uint32_t rank = mapping->lp_rank[graph->lp[e]], parent = graph->parent[e];
        for (uint32_t child = first_child[e]; child; child = sibling[child])
            pending[mapping->lp_rank[graph->lp[child]]]--;
        *most = ++pending[rank] > *most ? pending[rank] : *most;
        if (parent != RW_NO_INDEX) {
            sibling[e] = first_child[parent];
            first_child[parent] = e;
            remote += mapping->lp_rank[graph->lp[parent]] != rank;
        }
    }
    *remote_share = remote / graph->count;
    rw_free_paged(first_child);
    rw_free_paged(sibling);
    free(pending);
    return ok;
}

/* A model may allocate a fixed number on each rank, or share one among them. */
static double allocated(const rw_platform *platform, uint32_t ranks) {
    return platform->model.event_buffers * fmin(1, platform->setting.ranks / ranks);
}

bool rw_buffers_count(rw_buffers *buffers, const rw_study *study, const rw_estimate *replayed,
                      rw_error *error) {
    const rw_mapping *mapping = rw_study_mapping(study, replayed);
    double remote_share;
    *buffers = (rw_buffers){0};
    if (!count_pending(&buffers->pending, &remote_share, study->graph, mapping, error))
        return false;
    /* A sender keeps its copy of a remote event until the parent is committed. */
    const double ahead = (double)replayed->median.rank_peak_uncommitted * (1 + remote_share);
    const double needed = ceil((double)buffers->pending + margin * ahead + RESERVE);
    const double extra = fmax(0, needed - allocated(study->platform, mapping->ranks));
    buffers->needed = (uint64_t)needed;
    buffers->extra = (uint64_t)ceil(extra / ROUNDED_TO) * ROUNDED_TO;
    return true;
}
