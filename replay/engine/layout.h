/* An event graph laid out for replay on given ranks and groups. Each rank's events take
 * consecutive *positions* in the order of their timestamps, so "earlier" is a comparison of two
 * integers and a rank's pending events are a bitmap. Read-only once built: any number of replays
 * may share it. It borrows the graph. */
#ifndef RW_REPLAY_ENGINE_LAYOUT_H
#define RW_REPLAY_ENGINE_LAYOUT_H

#include "replay/graph/graph.h"
#include "replay/graph/mapping.h"

/* No event has a position below this, which leaves the small numbers for other meanings. */
enum { RW_FIRST_POSITION = 64 };

/* So many empty nodes follow the last position, for looking ahead. */
enum { RW_PREFETCH_DISTANCE = 8 };

/* In an entry of `children`, another follows. In a node, the rest is the index of its first. */
#define RW_MORE_CHILDREN (UINT32_C(1) << 31)

typedef struct {
    uint32_t child; /* the position of its only child, or 0 for none, or see above */
    uint32_t event; /* in the graph; the graph's count at the position after a rank's last event */
} rw_node;

typedef struct {
    const rw_graph *graph;
    uint32_t ranks, groups, positions;
    uint32_t *first_position; /* [ranks + 1]; a rank's last position holds no event */
    uint32_t *rank_from;      /* by position >> `rank_shift`: the first rank with such a position */
    int rank_shift;
    uint32_t *lp_group; /* [lps] */
    rw_node *nodes;     /* [positions] */
    /* By position, or NULL. On many ranks a rank's events lie far apart in the graph, and looking
     * up their LPs there would miss the cache each time. */
    uint16_t *group;
    uint32_t *children;
    uint32_t *roots; /* the positions of the initial events */
    uint32_t root_count;
    rw_vtime lookahead; /* the least delay between ranks; infinite where they never meet */
} rw_layout;

static inline uint32_t rw_group_at(const rw_layout *layout, uint32_t position) {
    if (layout->group)
        return layout->group[position];
    return layout->lp_group[layout->graph->lp[layout->nodes[position].event]];
}

static inline uint32_t rw_rank_at(const rw_layout *layout, uint32_t position) {
    uint32_t rank = layout->rank_from[position >> layout->rank_shift];
    while (position >= layout->first_position[rank + 1])
        rank++;
    return rank;
}

/* A walk over a node's children, the earliest first. */
typedef struct {
    uint32_t entry;
    const uint32_t *more;
} rw_children;

static inline rw_children rw_children_of(const rw_layout *layout, const rw_node *node) {
    if (!(node->child & RW_MORE_CHILDREN))
        return (rw_children){node->child, layout->children};
    const uint32_t *list = layout->children + (node->child & ~RW_MORE_CHILDREN);
    return (rw_children){*list, list + 1};
}

/* The next one's position, or 0 after the last. */
static inline uint32_t rw_next_child(rw_children *walk) {
    const uint32_t entry = walk->entry;
    walk->entry = entry & RW_MORE_CHILDREN ? *walk->more++ : 0;
    return entry & ~RW_MORE_CHILDREN;
}

/* A rank's LPs form `per_rank` groups; with 0, each LP is its own. The rule gives way to a
 * mapping that has that many groups of its own. */
typedef struct {
    uint32_t per_rank;
    bool round_robin; /* or else contiguous */
} rw_grouping;

/* Gives a mapping, as its own, the groups that a layout would form; `per_rank` is not 0. */
bool rw_mapping_spell_groups(rw_mapping *mapping, rw_grouping grouping, rw_error *error);

bool rw_layout_build(rw_layout *layout, const rw_graph *graph, const rw_mapping *mapping,
                     rw_grouping grouping, rw_error *error);
void rw_layout_free(rw_layout *layout);

#endif
