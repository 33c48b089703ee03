#include "tests/support/graphs.h"

#include "common/memory.h"
#include "common/random.h"

#include <stdlib.h>

static void *allocate(size_t count, size_t size) {
    rw_error error;
    void *block = rw_alloc(count, size, &error);
    if (!block)
        abort();
    return block;
}

static rw_graph empty_graph(uint32_t events, uint32_t lps) {
    return (rw_graph){events,
                      lps,
                      allocate(events, sizeof(rw_vtime)),
                      allocate(events, sizeof(uint32_t)),
                      allocate(events, sizeof(uint32_t)),
                      .wall_ns = NULL};
}

rw_graph rw_test_random_graph(uint64_t seed, uint32_t most_events) {
    rw_random random = rw_random_seed(seed, 1);
    const uint32_t events = 1 + rw_random_below(&random, most_events);
    rw_graph graph = empty_graph(events, 1 + rw_random_below(&random, 12));
    const uint32_t reach = 1 + rw_random_below(&random, 40);
    const double ties = seed % 3 ? 0 : rw_random_uniform(&random);
    const double roots = 0.2 * rw_random_uniform(&random);
    graph.wall_ns = seed % 2 ? allocate(graph.count, sizeof *graph.wall_ns) : NULL;
    for (uint32_t e = 0; e < graph.count; e++) {
        const bool tied = rw_random_uniform(&random) < ties;
        const uint32_t back = 1 + rw_random_below(&random, reach);
        graph.vtime[e] =
            (e ? graph.vtime[e - 1] : 0) + (tied ? 0 : rw_random_exponential(&random, 1));
        graph.lp[e] = rw_random_below(&random, graph.lps);
        graph.parent[e] = back > e || rw_random_uniform(&random) < roots ? RW_NO_INDEX : e - back;
        if (graph.wall_ns)
            graph.wall_ns[e] = (float)rw_random_exponential(&random, 500);
    }
    return graph;
}

typedef struct {
    rw_vtime vtime;
    uint32_t lp, parent;
} token;

static void sift_down(token *heap, uint32_t count, uint32_t at) {
    const token moved = heap[at];
    for (uint32_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].vtime < heap[child].vtime;
        if (heap[child].vtime >= moved.vtime)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

static uint32_t neighbour(uint32_t cell, uint32_t side, uint32_t direction) {
    const uint32_t step = direction & 1 ? 1 : side - 1, row = cell / side, column = cell % side;
    return direction & 2 ? (row + step) % side * side + column
                         : row * side + (column + step) % side;
}

/* With a `side`, tokens go to a neighbour, and otherwise anywhere. */
static rw_graph pass_tokens(uint32_t lps, double remote, uint32_t side, uint32_t events) {
    rw_random random = rw_random_seed(1, 1);
    rw_graph graph = empty_graph(events, lps);
    token *heap = allocate(lps, sizeof *heap);
    for (uint32_t lp = lps; lp-- > 0;) {
        heap[lp] = (token){0.1 + rw_random_exponential(&random, 0.9), lp, RW_NO_INDEX};
        sift_down(heap, lps, lp);
    }
    for (uint32_t e = 0; e < events; e++) {
        graph.vtime[e] = heap->vtime;
        graph.lp[e] = heap->lp;
        graph.parent[e] = heap->parent;
        heap->vtime += 0.1 + rw_random_exponential(&random, 0.9);
        heap->parent = e;
        if (rw_random_uniform(&random) < remote)
            heap->lp = side ? neighbour(heap->lp, side, rw_random_below(&random, 4))
                            : rw_random_below(&random, lps);
        sift_down(heap, lps, 0);
    }
    free(heap);
    return graph;
}

rw_graph rw_test_phold_graph(uint32_t lps, double remote, uint32_t events) {
    return pass_tokens(lps, remote, 0, events);
}

rw_graph rw_test_torus_graph(uint32_t side, uint32_t events) {
    const rw_graph graph = pass_tokens(side * side, 1, side, events);
    rw_random random = rw_random_seed(1, 2);
    uint32_t *number = allocate(graph.lps, sizeof *number);
    for (uint32_t cell = 0; cell < graph.lps; cell++) {
        const uint32_t other = rw_random_below(&random, cell + 1);
        number[cell] = number[other];
        number[other] = cell;
    }
    for (uint32_t e = 0; e < events; e++)
        graph.lp[e] = number[graph.lp[e]];
    free(number);
    return graph;
}

rw_mapping rw_test_block_mapping(uint32_t lps, uint32_t ranks) {
    const rw_mapping mapping = {lps, ranks, .lp_rank = allocate(lps, sizeof(uint32_t))};
    for (uint32_t lp = 0; lp < lps; lp++)
        mapping.lp_rank[lp] = (uint32_t)((uint64_t)lp * ranks / lps);
    return mapping;
}
