#include "replay/search/sample.h"

#include "common/memory.h"
#include "common/paging.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    USUAL_EVENTS = 96000,
    MOST_EVENTS = 500000,
    FEWEST_WINDOWS = 4, /* where the size allows */
    MOST_WINDOWS = 8,
    SHORTEST_WINDOW = 1024,
    EVENTS_A_RANK = 128 /* in a window */
};

/* Those that are pending in the middle of the run, as far as they come soon. */
static uint32_t pending_events(const rw_graph *graph) {
    const uint32_t middle = graph->count / 2;
    uint32_t pending = 0;
    for (uint32_t e = middle; e < graph->count && e < middle + MOST_EVENTS; e++)
        pending += graph->parent[e] < middle || graph->parent[e] == RW_NO_INDEX;
    return pending;
}

rw_sampling rw_sampling_for(const rw_graph *graph, uint32_t ranks) {
    const double for_ranks = fmax((double)EVENTS_A_RANK * ranks, SHORTEST_WINDOW);
    const double window = fmax(for_ranks, fmin(pending_events(graph), MOST_EVENTS / 2.0));
    const double wanted =
        fmax(fmin(fmax(FEWEST_WINDOWS * window, USUAL_EVENTS), MOST_EVENTS), window);
    const double events = fmin(wanted, floor(graph->count / 2.0));
    return (rw_sampling){(uint32_t)fmin(floor(events / window), MOST_WINDOWS), (uint32_t)events};
}

/* What to add to a window's times so that it follows the sample's last event. The gap is the
 * shortest delay that the window's start cuts, so that joining shortens no lookahead. */
static rw_vtime shift_for(const rw_graph *sample, const rw_graph *graph, uint32_t first,
                          uint32_t count) {
    if (sample->count == 0)
        return 0;
    rw_vtime gap = INFINITY;
    for (uint32_t e = first; e < first + count; e++)
        if (graph->parent[e] < first)
            gap = fmin(gap, graph->vtime[e] - graph->vtime[graph->parent[e]]);
    return fmin(sample->vtime[sample->count - 1] + (isfinite(gap) ? gap : 0) - graph->vtime[first],
                0);
}

/* An event whose parent was left out is sent by the latest event of that parent's LP in the earlier
 * windows, so it still crosses the same channel. `latest` has those, by LP. */
static void append_window(rw_graph *sample, const rw_graph *graph, uint32_t first, uint32_t count,
                          uint32_t *latest) {
    const rw_vtime shift = shift_for(sample, graph, first, count);
    const uint32_t start = sample->count;
    const rw_vtime earliest = start ? sample->vtime[start - 1] : -INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t parent = graph->parent[first + i];
        sample->vtime[start + i] = fmax(graph->vtime[first + i] + shift, earliest);
        sample->parent[start + i] = parent == RW_NO_INDEX ? RW_NO_INDEX
                                    : parent >= first     ? parent - first + start
                                                          : latest[graph->lp[parent]];
    }
    memcpy(sample->lp + start, graph->lp + first, count * sizeof *graph->lp);
    if (graph->wall_ns)
        memcpy(sample->wall_ns + start, graph->wall_ns + first, count * sizeof *graph->wall_ns);
    if (graph->site)
        memcpy(sample->site + start, graph->site + first, count * sizeof *graph->site);
    sample->count += count;
    for (uint32_t e = start; e < sample->count; e++)
        latest[sample->lp[e]] = e;
}

bool rw_sample_take(rw_graph *sample, const rw_graph *graph, rw_sampling sampling, bool odd,
                    uint32_t events, rw_error *error) {
    *sample = (rw_graph){0};
    if (!sampling.windows)
        return true;
    const uint32_t block = graph->count / (2 * sampling.windows);
    const uint32_t window = events / sampling.windows < block ? events / sampling.windows : block;
    const size_t size = (size_t)window * sampling.windows;
    uint32_t *latest = rw_alloc(graph->lps, sizeof *latest, error);
    sample->lps = graph->lps;
    const bool ok =
        latest && (sample->vtime = rw_alloc_paged(size, sizeof *sample->vtime, error)) &&
        (sample->lp = rw_alloc_paged(size, sizeof *sample->lp, error)) &&
        (sample->parent = rw_alloc_paged(size, sizeof *sample->parent, error)) &&
        (!graph->wall_ns || (sample->wall_ns = rw_alloc_paged(size, sizeof(float), error))) &&
        (!graph->site || (sample->site = rw_alloc_paged(size, sizeof *sample->site, error)));
    if (ok)
        memset(latest, 0xff, graph->lps * sizeof *latest);
    for (uint32_t i = 0; ok && i < sampling.windows; i++)
        append_window(sample, graph, (2 * i + odd) * block + (block - window) / 2, window, latest);
    free(latest);
    if (!ok)
        rw_graph_free(sample);
    return ok;
}
