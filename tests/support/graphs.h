/* Seeded event graphs for tests and benchmarks. They end the program when memory runs out. */
#ifndef RW_TESTS_SUPPORT_GRAPHS_H
#define RW_TESTS_SUPPORT_GRAPHS_H

#include "replay/graph/graph.h"
#include "replay/graph/mapping.h"

/* Of any shape: few or many LPs, wide fan-outs, late initial events, and where the seed is a
 * multiple of 3, ties and zero delays. */
rw_graph rw_test_random_graph(uint64_t seed, uint32_t most_events);

/* PHOLD with an event for each LP, a lookahead of 0.1 and a mean delay of 1. */
rw_graph rw_test_phold_graph(uint32_t lps, double remote, uint32_t events);

/* The same on a torus, where each event goes to a neighbour. The LPs are numbered at random, so
 * blocks are as bad a mapping as any. */
rw_graph rw_test_torus_graph(uint32_t side, uint32_t events);

rw_mapping rw_test_block_mapping(uint32_t lps, uint32_t ranks);

#endif
