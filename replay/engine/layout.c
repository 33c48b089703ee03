#include "replay/engine/layout.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/parts.h"
#include "replay/engine/children.h"

#include <stdlib.h>

/* From here on, no two of a rank's events share a cache line of the graph. */
enum { MANY_RANKS = 16 };

typedef struct {
    uint32_t lps, lps_seen;
    uint32_t first_group, groups;
} rank_tally;

/* An LP's group within its rank, where `rank` has counted the LPs before it. */
static uint32_t local_group(const rw_mapping *mapping, rw_grouping grouping, const rank_tally *rank,
                            uint32_t lp) {
    if (grouping.per_rank == 0)
        return rank->lps_seen;
    if (mapping->lp_group && mapping->groups == grouping.per_rank)
        return mapping->lp_group[lp];
    if (grouping.round_robin)
        return rank->lps_seen % grouping.per_rank;
    /* Rounded up as in ROSS, so that 20 LPs make 10 groups where 16 are asked for. */
    return rank->lps_seen / ((rank->lps - 1) / grouping.per_rank + 1);
}

static void group_within_ranks(uint32_t *lp_group, const rw_mapping *mapping, rw_grouping grouping,
                               rank_tally *tally) {
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        tally[mapping->lp_rank[lp]].lps++;
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        rank_tally *rank = &tally[mapping->lp_rank[lp]];
        lp_group[lp] = local_group(mapping, grouping, rank, lp);
        rank->groups = lp_group[lp] < rank->groups ? rank->groups : lp_group[lp] + 1;
        rank->lps_seen++;
    }
}

bool rw_mapping_spell_groups(rw_mapping *mapping, rw_grouping grouping, rw_error *error) {
    rank_tally *tally = rw_alloc(mapping->ranks, sizeof *tally, error);
    uint32_t *lp_group = tally ? rw_alloc(mapping->lps, sizeof *lp_group, error) : NULL;
    if (lp_group) {
        group_within_ranks(lp_group, mapping, grouping, tally);
        free(mapping->lp_group);
        mapping->lp_group = lp_group;
        mapping->groups = grouping.per_rank;
    }
    free(tally);
    return lp_group != NULL;
}

static bool form_groups(rw_layout *layout, const rw_mapping *mapping, rw_grouping grouping,
                        rank_tally *tally, rw_error *error) {
    uint32_t *lp_group = layout->lp_group;
    group_within_ranks(lp_group, mapping, grouping, tally);
    for (rank_tally *rank = tally; rank < tally + layout->ranks; rank++) {
        rank->first_group = layout->groups;
        if (__builtin_add_overflow(layout->groups, rank->groups, &layout->groups))
            return rw_fail(error, "the ranks have too many groups; number each rank's from 0");
    }
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        lp_group[lp] += tally[mapping->lp_rank[lp]].first_group;
    return true;
}

/* Each thread takes a part of the events. It has a counter for each rank, and a last one for the
 * initial events: first of how many it has, and then of where it puts the next. */
typedef struct {
    rw_layout *layout;
    const uint32_t *lp_rank;
    int threads;
    uint32_t *counters, *position_of;
} placing;

/* With room to keep the threads off each other's cache lines. */
static size_t counter_stride(const rw_layout *layout) {
    return layout->ranks + 32U;
}

static uint32_t *counters_of(const placing *p, int thread) {
    return p->counters + (size_t)thread * counter_stride(p->layout);
}

static void count_part(const placing *p, int thread) {
    const rw_graph graph = *p->layout->graph;
    const uint32_t *lp_rank = p->lp_rank, end = rw_part_begin(graph.count, thread + 1, p->threads);
    uint32_t *counters = counters_of(p, thread), roots = 0;
    for (uint32_t e = rw_part_begin(graph.count, thread, p->threads); e < end; e++) {
        counters[lp_rank[graph.lp[e]]]++;
        roots += graph.parent[e] == RW_NO_INDEX;
    }
    counters[p->layout->ranks] = roots;
}

/* Turns the threads' counts into their starts, from `first` on, and returns the end. */
static uint32_t share_out(const placing *p, uint32_t counter, uint32_t first) {
    for (int thread = 0; thread < p->threads; thread++) {
        uint32_t *own = &counters_of(p, thread)[counter];
        first += *own;
        *own = first - *own;
    }
    return first;
}

static bool index_ranks(rw_layout *layout, rw_error *error) {
    while (layout->positions >> layout->rank_shift > 16 * (uint64_t)layout->ranks + 1024)
        layout->rank_shift++;
    const uint32_t last = (layout->positions - 1) >> layout->rank_shift;
    layout->rank_from = rw_alloc(last + 1U, sizeof *layout->rank_from, error);
    for (uint32_t i = 0, rank = 0; layout->rank_from && i <= last; i++) {
        while (i << layout->rank_shift >= layout->first_position[rank + 1])
            rank++;
        layout->rank_from[i] = rank;
    }
    return layout->rank_from != NULL;
}

static bool reserve_positions(const placing *p, rw_error *error) {
    rw_layout *layout = p->layout;
    uint32_t *first = layout->first_position;
#pragma omp parallel for num_threads(p->threads)
    for (int thread = 0; thread < p->threads; thread++)
        count_part(p, thread);
    first[0] = RW_FIRST_POSITION;
    for (uint32_t rank = 0; rank < layout->ranks; rank++)
        first[rank + 1] = share_out(p, rank, first[rank]) + 1;
    layout->root_count = share_out(p, layout->ranks, 0);
    layout->positions = first[layout->ranks];
    layout->nodes =
        rw_alloc_paged(layout->positions + RW_PREFETCH_DISTANCE, sizeof *layout->nodes, error);
    layout->roots = rw_alloc_paged(layout->root_count, sizeof *layout->roots, error);
    if (!layout->nodes || !layout->roots)
        return false;
    if (layout->ranks >= MANY_RANKS && layout->groups <= UINT16_MAX + 1 &&
        !(layout->group = rw_alloc_paged(layout->positions, sizeof *layout->group, error)))
        return false;
    for (uint32_t rank = 0; rank < layout->ranks; rank++)
        layout->nodes[first[rank + 1] - 1].event = layout->graph->count;
    return index_ranks(layout, error);
}

static void assign_positions(const placing *p, int thread) {
    const rw_layout layout = *p->layout;
    const rw_graph graph = *layout.graph;
    const uint32_t *lp_rank = p->lp_rank, end = rw_part_begin(graph.count, thread + 1, p->threads);
    uint32_t *next = counters_of(p, thread), *position_of = p->position_of;
    for (uint32_t e = rw_part_begin(graph.count, thread, p->threads); e < end; e++) {
        const uint32_t position = position_of[e] = next[lp_rank[graph.lp[e]]]++;
        layout.nodes[position] = (rw_node){.event = e};
        if (layout.group)
            layout.group[position] = (uint16_t)layout.lp_group[graph.lp[e]];
        if (graph.parent[e] == RW_NO_INDEX)
            layout.roots[next[layout.ranks]++] = position;
    }
}

bool rw_layout_build(rw_layout *layout, const rw_graph *graph, const rw_mapping *mapping,
                     rw_grouping grouping, rw_error *error) {
    *layout = (rw_layout){.graph = graph,
                          .ranks = mapping->ranks,
                          .first_position =
                              rw_alloc(mapping->ranks + 1U, sizeof *layout->first_position, error),
                          .lp_group = rw_alloc(mapping->lps, sizeof *layout->lp_group, error)};
    placing p = {layout, mapping->lp_rank, rw_threads_for(graph->count),
                 .position_of = rw_alloc_paged(graph->count, sizeof *p.position_of, error)};
    p.counters = rw_alloc((size_t)p.threads * counter_stride(layout), sizeof *p.counters, error);
    rank_tally *tally = rw_alloc(mapping->ranks, sizeof *tally, error);
    bool ok = layout->first_position && layout->lp_group && p.position_of && p.counters && tally &&
              form_groups(layout, mapping, grouping, tally, error) && reserve_positions(&p, error);
#pragma omp parallel for num_threads(p.threads)
    for (int thread = 0; thread < (ok ? p.threads : 0); thread++)
        assign_positions(&p, thread);
    ok = ok && rw_layout_children(layout, p.position_of, p.lp_rank, p.threads, error);
    free(tally);
    free(p.counters);
    rw_free_paged(p.position_of);
    if (!ok)
        rw_layout_free(layout);
    return ok;
}

void rw_layout_free(rw_layout *layout) {
    free(layout->first_position);
    free(layout->rank_from);
    free(layout->lp_group);
    rw_free_paged(layout->nodes);
    rw_free_paged(layout->group);
    rw_free_paged(layout->children);
    rw_free_paged(layout->roots);
    *layout = (rw_layout){0};
}
