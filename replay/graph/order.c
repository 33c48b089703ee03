#include "replay/graph/order.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/parts.h"

#include <stdlib.h>

typedef struct {
    uint64_t identifier;
    uint32_t depth; /* from 1; 0 until known */
    uint32_t event, parent;
} tied_event;

enum { ON_PATH = INT32_MAX, FEW = 24 };

static inline bool before(const tied_event *a, const tied_event *b) {
    return (a->depth < b->depth) | ((a->depth == b->depth) & (a->identifier < b->identifier));
}

static int compare_tied(const void *left, const void *right) {
    const tied_event *a = left, *b = right;
    return before(a, b) ? -1 : before(b, a) ? 1 : (a->event > b->event) - (a->event < b->event);
}

static void sort_tie(tied_event *tie, uint32_t size) {
    for (uint32_t i = 1; i < size; i++) {
        if (!before(&tie[i], &tie[i - 1]))
            continue;
        if (size > FEW) {
            qsort(tie, size, sizeof *tie, compare_tied);
            return;
        }
        const tied_event event = tie[i];
        uint32_t at = i;
        do
            tie[at] = tie[at - 1];
        while (--at > 0 && before(&event, &tie[at - 1]));
        tie[at] = event;
    }
}

/* The parent within the tie that begins at event `first`, or NULL. */
static tied_event *tied_parent(tied_event *tie, uint32_t first, const tied_event *event) {
    return event->parent != RW_NO_INDEX && event->parent >= first ? &tie[event->parent - first]
                                                                  : NULL;
}

/* Climbs to an event of known depth, then numbers the way back. */
static void find_depth(tied_event *tie, uint32_t first, tied_event *start, uint64_t *cut) {
    uint32_t depth = 0;
    for (tied_event *event = start; event;) {
        event->depth = ON_PATH;
        depth++;
        tied_event *parent = tied_parent(tie, first, event);
        if (parent && parent->depth == ON_PATH) {
            event->parent = RW_NO_INDEX;
            ++*cut;
        } else if (parent) {
            depth += parent->depth;
        }
        event = parent && !parent->depth ? parent : NULL;
    }
    for (tied_event *event = start; event && event->depth == ON_PATH;
         event = tied_parent(tie, first, event))
        event->depth = depth--;
}

/* One thread's. */
typedef struct {
    rw_graph *graph;
    const uint64_t *identifier;
    uint32_t *moved_to;
    tied_event *tie;
    size_t capacity;
    uint64_t cut;
} ordering;

static void cut_if_late(ordering *o, uint32_t event, uint32_t end) {
    uint32_t *parent = &o->graph->parent[event];
    if (*parent != RW_NO_INDEX && (*parent >= end || *parent == event)) {
        *parent = RW_NO_INDEX;
        o->cut++;
    }
}

static void order_tie(ordering *o, uint32_t first, uint32_t size) {
    tied_event *tie = o->tie;
    uint32_t *parent = o->graph->parent;
    for (uint32_t i = 0, e = first; i < size; i++, e++) {
        cut_if_late(o, e, first + size);
        tie[i] = (tied_event){o->identifier[e], parent[e] - first >= size, e, parent[e]};
    }
    for (uint32_t i = 0; i < size; i++)
        if (!tie[i].depth)
            find_depth(tie, first, &tie[i], &o->cut);
    sort_tie(tie, size);
    for (uint32_t i = 0, e = first; i < size; i++, e++) {
        o->moved_to[tie[i].event] = e;
        parent[e] = tie[i].parent;
    }
}

/* Takes the ties that begin from `begin` up to `stop`. */
static bool order_part(ordering *o, uint32_t begin, uint32_t stop, rw_error *error) {
    const rw_vtime *vtime = o->graph->vtime;
    while (begin > 0 && begin < stop && vtime[begin] == vtime[begin - 1])
        begin++;
    for (uint32_t first = begin, end; first < stop; first = end) {
        for (end = first + 1; end < o->graph->count && vtime[end] == vtime[first];)
            end++;
        o->moved_to[first] = first;
        if (end - first == 1)
            cut_if_late(o, first, end);
        else if (RW_RESERVE(o->tie, o->capacity, end - first, error))
            order_tie(o, first, end - first);
        else
            return false;
    }
    return true;
}

uint32_t *rw_order_ties(rw_graph *graph, const uint64_t *identifier, uint64_t *cut,
                        rw_error *error) {
    uint32_t *moved_to = rw_alloc_paged(graph->count, sizeof *moved_to, error);
    if (!moved_to)
        return NULL;
    const int threads = rw_threads_for(graph->count);
    bool ok = true;
    uint64_t cuts = 0;
#pragma omp parallel for num_threads(threads) reduction(& : ok) reduction(+ : cuts)
    for (int t = 0; t < threads; t++) {
        ordering own = {graph, identifier, .moved_to = moved_to};
        ok &= order_part(&own, rw_part_begin(graph->count, t, threads),
                         rw_part_begin(graph->count, t + 1, threads), &(rw_error){0});
        cuts += own.cut;
        free(own.tie);
    }
    if (!ok) {
        rw_error_set(error, RW_FAILED, "out of memory while ordering simultaneous events");
        rw_free_paged(moved_to);
        return NULL;
    }
#pragma omp parallel for num_threads(threads)
    for (uint32_t e = 0; e < graph->count; e++)
        if (graph->parent[e] != RW_NO_INDEX)
            graph->parent[e] = moved_to[graph->parent[e]];
    *cut = cuts;
    return moved_to;
}
