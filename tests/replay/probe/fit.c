#include "replay/probe/fit.h"

#include <criterion/criterion.h>

static void fill(rw_probed_message *sizes, rw_link link) {
    for (int i = 0; i < RW_PROBED_SIZES; i++) {
        const double bytes = 32 << 2 * i, copy_ns = bytes * link.byte_ns;
        sizes[i] =
            (rw_probed_message){bytes, link.send_ns + copy_ns, link.receive_ns + copy_ns,
                                link.send_ns + link.latency_ns + link.receive_ns + 3 * copy_ns};
    }
}

static const rw_link node = {150, 100, 200, 0.1, 400}, network = {9000, 700, 600, 0.5, 12000};

static void assert_link(const rw_platform *platform, bool between_nodes, rw_link wanted) {
    const rw_link link = rw_machine_link(&platform->machine, between_nodes);
    cr_assert_arr_eq(&link, &wanted, sizeof link);
}

Test(probe, gives_back_the_costs_of_a_made_up_cluster) {
    rw_probe probe = {.ranks = 18, .nodes = 3, .ranks_per_node = 6, .cores = 8};
    fill(probe.within_node, node);
    fill(probe.between_nodes, network);
    const rw_probed_reduction reductions[] = {{2, 1, 400, 1, 1},
                                              {4, 1, 800, 1, 1},
                                              {6, 1, 1200, 1, 1},
                                              {12, 2, 13200, 1, 1},
                                              {18, 3, 25200, 50477, 77}};
    for (size_t i = 0; i < RW_LENGTH(reductions); i++)
        probe.reductions[probe.reduction_count++] = reductions[i];
    const rw_platform platform = rw_probe_fit(&probe);
    assert_link(&platform, false, node);
    assert_link(&platform, true, network);
    cr_assert_eq(rw_machine_reduce_ns(&platform.machine, 18), 25200);
    cr_assert_eq(platform.machine.nonblocking_factor, 2);
    cr_assert(platform.machine.gvt_ns == 77 && platform.machine.ranks_per_node == 6);
}

Test(probe, of_one_node_says_nothing_of_others) {
    rw_probe probe = {.ranks = 2,
                      .nodes = 1,
                      .ranks_per_node = 2,
                      .cores = 8,
                      .reductions = {{2, 1, 12000, 1, 1}},
                      .reduction_count = 1};
    fill(probe.within_node, network);
    const rw_platform platform = rw_probe_fit(&probe);
    assert_link(&platform, false, network);
    cr_assert(platform.machine.ranks_per_node == 0 && platform.machine.cores == 8);
    cr_assert_eq(platform.source[RW_NETWORK_LATENCY_NS], RW_ASSUMED);
}
