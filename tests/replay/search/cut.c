#include "replay/search/partition.h"
#include "replay/study/balance.h"
#include "tests/support/graphs.h"

#include <criterion/criterion.h>
#include <math.h>

enum { MOST_LPS = 12 }; /* of a random graph */

static rw_traffic traffic_of(const rw_graph *graph) {
    const rw_platform platform = rw_preset(0);
    rw_traffic traffic;
    rw_error error;
    cr_assert(rw_traffic_build(&traffic, graph, graph->count, &platform, &error));
    return traffic;
}

Test(partition, traffic_equals_a_count_of_every_pair) {
    for (uint64_t seed = 0; seed < 100; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 300);
        rw_traffic traffic = traffic_of(&graph);
        int messages[MOST_LPS][MOST_LPS] = {0};
        double work_ns[MOST_LPS] = {0};
        for (uint32_t e = 0; e < graph.count; e++) {
            const uint32_t lp = graph.lp[e], parent = graph.parent[e];
            work_ns[lp] += graph.wall_ns ? fmax(graph.wall_ns[e], 1) : 1000;
            if (parent != RW_NO_INDEX && graph.lp[parent] != lp) {
                messages[lp][graph.lp[parent]]++;
                messages[graph.lp[parent]][lp]++;
            }
        }
        for (uint32_t lp = 0; lp < graph.lps; lp++) {
            for (size_t at = traffic.first[lp]; at < traffic.first[lp + 1]; at++) {
                const rw_traffic_edge *channel = &traffic.channels[at];
                cr_assert(channel->urgency > 0 && channel->urgency <= channel->messages);
                messages[lp][channel->lp] -= (int)channel->messages;
            }
            for (int phase = 0; phase < RW_PHASES; phase++)
                work_ns[lp] -= traffic.work_ns[lp * RW_PHASES + phase];
            cr_assert_float_eq(work_ns[lp], 0, 1e-6);
        }
        cr_assert_arr_eq(messages, ((int[MOST_LPS][MOST_LPS]){0}), sizeof messages);
        rw_traffic_free(&traffic);
        rw_graph_free(&graph);
    }
}

Test(partition, every_cut_uses_all_ranks_and_repeats) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 200);
        rw_traffic traffic = traffic_of(&graph);
        const uint32_t ranks = 1 + seed / 4 % graph.lps, groups = 1 + seed % 3;
        const rw_recipe recipe = {0.5, seed & 1, seed & 2, (int)seed};
        rw_mapping cuts[2];
        rw_occupancy occupancy;
        rw_error error;
        for (int i = 0; i < 2; i++)
            cr_assert(rw_cut_ranks(&cuts[i], &traffic, ranks, &recipe, &error) &&
                      rw_cut_groups(&cuts[i], &traffic, groups, &recipe, &error));
        for (uint32_t lp = 0; lp < graph.lps; lp++)
            cr_assert(cuts->lp_rank[lp] < ranks && cuts->lp_group[lp] < groups);
        cr_assert(rw_mapping_occupancy(cuts, &occupancy, &error));
        cr_assert_eq(occupancy.empty_ranks, 0, "seed %d", (int)seed);
        cr_assert(rw_mapping_equal(&cuts[0], &cuts[1]));
        rw_mapping_free(&cuts[0]);
        rw_mapping_free(&cuts[1]);
        rw_traffic_free(&traffic);
        rw_graph_free(&graph);
    }
}

/* A ring of four LPs. 0-1 and 2-3 carry more messages; 1-2 and 3-0 have less lookahead. */
Test(partition, the_recipe_decides_between_messages_and_lookahead) {
    enum { EVENTS = 2 * 10 * 10 };
    static const uint32_t from[] = {0, 0, 0, 2, 2, 2, 1, 1, 3, 3};
    rw_vtime vtime[EVENTS];
    uint32_t lp[EVENTS], parent[EVENTS];
    for (uint32_t e = 0; e < EVENTS; e += 2) {
        lp[e] = from[e / 2 % 10];
        lp[e + 1] = (lp[e] + 1) % 4;
        vtime[e] = 1000.0 * e;
        vtime[e + 1] = vtime[e] + (lp[e] % 2 ? 1 : 100);
        parent[e] = RW_NO_INDEX;
        parent[e + 1] = e;
    }
    rw_traffic traffic = traffic_of(&(rw_graph){EVENTS, 4, vtime, lp, .parent = parent});
    for (int urgency = 0; urgency <= 1; urgency++) {
        rw_mapping mapping;
        rw_error error;
        cr_assert(
            rw_cut_ranks(&mapping, &traffic, 2, &(rw_recipe){urgency, .bisects = true}, &error));
        cr_assert_eq(mapping.lp_rank[1], mapping.lp_rank[urgency ? 2 : 0]);
        cr_assert_neq(mapping.lp_rank[1], mapping.lp_rank[urgency ? 0 : 2]);
        rw_mapping_free(&mapping);
    }
    rw_traffic_free(&traffic);
}

/* Four squares of 8 by 8 cut 64 of the 512 channels of a torus of 16 by 16. */
Test(partition, finds_the_squares_of_a_shuffled_torus) {
    rw_graph graph = rw_test_torus_graph(16, 20000);
    rw_mapping blocks = rw_test_block_mapping(graph.lps, 4);
    rw_platform platform;
    rw_error error;
    cr_assert(rw_platform_load(&platform, "ross", &error));
    const rw_study study = {&graph, &blocks, &platform, 3, .threads = 1};
    const rw_config config = rw_baseline(&platform).config;
    rw_partition partition;
    rw_balance balance;
    cr_assert(rw_partition_find(&partition, &study, &config, &(rw_goal){0}, 8, &error) &&
              rw_balance_of(&balance, &study, partition.chosen->mapping, &error));
    cr_assert_lt(balance.remote_share, 1.25 * 64 / 512);
    cr_assert_lt(balance.imbalance, 1.05);
    cr_assert_gt(partition.chosen->speedup.median, 1.5);
    cr_assert_gt(partition.held_out_speedup, 1.5);
    rw_partition_free(&partition);
    rw_mapping_free(&blocks);
    rw_graph_free(&graph);
}

Test(partition, never_replays_slower_than_blocks) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 300);
        rw_mapping blocks = rw_test_block_mapping(graph.lps, 1 + seed % graph.lps);
        const rw_platform platform = rw_preset(seed % rw_preset_count());
        const rw_study study = {&graph, &blocks, &platform, 3, seed, .threads = 1};
        rw_estimate runs[] = {rw_baseline(&platform), rw_baseline(&platform)};
        rw_partition partition;
        rw_error error;
        runs[0].config.groups = runs[1].config.groups = seed % 3;
        cr_assert(rw_partition_find(&partition, &study, &runs->config, &(rw_goal){0}, 4, &error));
        runs[1].mapping = partition.chosen->mapping;
        cr_assert(rw_study_run(&study, runs, 2, &error));
        cr_assert_leq(runs[1].seconds.median, runs[0].seconds.median, "seed %d", (int)seed);
        rw_partition_free(&partition);
        rw_mapping_free(&blocks);
        rw_graph_free(&graph);
    }
}
