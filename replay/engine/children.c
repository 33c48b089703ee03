/* Gives each node its children. A thread has the parents in its own range of events, and looks for
 * their children in that range and all later ones. Whether an event has none, one or several cannot
 * be predicted, so the loops decide that without a branch. */
#include "replay/engine/children.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/parts.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK = 1 << 12 };

typedef struct {
    rw_layout *layout;
    const uint32_t *position_of;
    uint32_t blocks;
    uint32_t *least_parent; /* by block of events */
} family;

typedef struct {
    uint32_t begin, end;  /* blocks */
    uint32_t start, room; /* of its lists */
} range;

static uint32_t first_of(const family *f, uint32_t block) {
    return block < f->blocks ? block * BLOCK : f->layout->graph->count;
}

static void find_least_parents(const family *f, range own) {
    const uint32_t *parent = f->layout->graph->parent;
    for (uint32_t block = own.begin; block < own.end; block++) {
        const uint32_t end = first_of(f, block + 1);
        uint32_t least = RW_NO_INDEX;
#pragma omp simd reduction(min : least)
        for (uint32_t e = first_of(f, block); e < end; e++)
            least = parent[e] < least ? parent[e] : least;
        f->least_parent[block] = least;
    }
}

/* `yes` where `condition` is 1, and `no` where it is 0. */
static inline uint32_t choose(uint32_t condition, uint32_t yes, uint32_t no) {
    return no ^ ((yes ^ no) & -condition);
}

/* Gives a node its only child, or else the count of several beside RW_MORE_CHILDREN. Returns the
 * least delay between ranks. A node is fetched when its own event passes, in order, so that its
 * children find it in the cache. */
static rw_vtime count_children(const family *f, range *own, const uint32_t *lp_rank) {
    const rw_graph graph = *f->layout->graph;
    const uint32_t from = first_of(f, own->begin), to = first_of(f, own->end);
    const uint32_t *position_of = f->position_of;
    rw_node *nodes = f->layout->nodes;
    uint32_t room = 0;
    rw_vtime lookahead = INFINITY;
    for (uint32_t block = own->begin; block < f->blocks; block++) {
        const uint32_t end = f->least_parent[block] < to ? first_of(f, block + 1) : 0;
        for (uint32_t e = first_of(f, block); e < end; e++) {
            const uint32_t parent = graph.parent[e];
            __builtin_prefetch(&nodes[position_of[e]]);
            if (parent - from >= to - from)
                continue;
            uint32_t *child = &nodes[position_of[parent]].child;
            const uint32_t any = *child != 0, several = *child >> 31;
            room += 2 * any - several;
            *child = choose(several, *child + 1, choose(any, RW_MORE_CHILDREN | 2, position_of[e]));
            if (lookahead > 0 && graph.vtime[e] - graph.vtime[parent] < lookahead &&
                lp_rank[graph.lp[e]] != lp_rank[graph.lp[parent]])
                lookahead = graph.vtime[e] - graph.vtime[parent];
        }
    }
    own->room = room;
    return lookahead;
}

/* While a list fills, its node points at the next entry, and its last entry holds its start. What
 * concerns no list goes to a scrap of memory. */
static void list_children(const family *f, range own) {
    enum { SCRAP = 64 };
    const uint32_t *parent = f->layout->graph->parent, *position_of = f->position_of;
    const uint32_t from = first_of(f, own.begin), to = first_of(f, own.end);
    rw_node *nodes = f->layout->nodes;
    uint32_t scrap[2 * SCRAP] = {0}, start = own.start;
    uint32_t *const lists[] = {scrap, f->layout->children};
    for (uint32_t block = own.begin; block < f->blocks; block++) {
        const uint32_t first = first_of(f, block), end = first_of(f, block + 1);
        for (uint32_t e = first; e < end && block < own.end; e++) {
            uint32_t *child = &nodes[position_of[e]].child;
            const uint32_t several = *child >> 31, count = *child & ~RW_MORE_CHILDREN & -several;
            lists[several][choose(several, start + count - 1, SCRAP)] = start;
            *child = choose(several, RW_MORE_CHILDREN | start, *child);
            start += count;
        }
        for (uint32_t e = first; e < end && f->least_parent[block] < to; e++) {
            if (parent[e] - from >= to - from)
                continue;
            uint32_t *child = &nodes[position_of[parent[e]]].child;
            const uint32_t held = *child, several = held >> 31;
            uint32_t *entry = &lists[several][choose(several, held & ~RW_MORE_CHILDREN, e % SCRAP)];
            const uint32_t last = *entry != 0;
            *child = choose(several, choose(last, RW_MORE_CHILDREN | *entry, held + 1), held);
            *entry = position_of[e] | (RW_MORE_CHILDREN & (last - 1));
        }
    }
}

static void find_children(const family *f, range *ranges, int threads, const uint32_t *lp_rank) {
#pragma omp parallel for num_threads(threads)
    for (int t = 0; t < threads; t++) {
        ranges[t].begin = rw_part_begin(f->blocks, t, threads);
        ranges[t].end = rw_part_begin(f->blocks, t + 1, threads);
        find_least_parents(f, ranges[t]);
    }
    rw_vtime lookahead = INFINITY;
#pragma omp parallel for num_threads(threads) reduction(min : lookahead)
    for (int t = 0; t < threads; t++)
        lookahead = fmin(lookahead, count_children(f, &ranges[t], lp_rank));
    f->layout->lookahead = lookahead;
}

static bool list_all(const family *f, range *ranges, int threads, rw_error *error) {
    uint32_t end = 1; /* no list starts at 0 */
    for (int t = 0; t < threads; end += ranges[t++].room)
        ranges[t].start = end;
    if (!(f->layout->children = rw_alloc_paged(end, sizeof *f->layout->children, error)))
        return false;
#pragma omp parallel for num_threads(threads)
    for (int t = 0; t < threads; t++)
        if (ranges[t].room)
            list_children(f, ranges[t]);
    return true;
}

bool rw_layout_children(rw_layout *layout, const uint32_t *position_of, const uint32_t *lp_rank,
                        int threads, rw_error *error) {
    family f = {layout, position_of, .blocks = (layout->graph->count + BLOCK - 1) / BLOCK};
    range *ranges = rw_alloc((size_t)threads, sizeof *ranges, error);
    f.least_parent = rw_alloc(f.blocks, sizeof *f.least_parent, error);
    if (ranges && f.least_parent)
        find_children(&f, ranges, threads, lp_rank);
    const bool ok = ranges && f.least_parent && list_all(&f, ranges, threads, error);
    free(ranges);
    free(f.least_parent);
    return ok;
}
