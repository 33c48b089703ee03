/* The policy `trained` and its training, on a network whose packets return credits. */
#include "common/memory.h"
#include "replay/platform/config_file.h"
#include "replay/search/requests.h"
#include "replay/search/training.h"
#include "replay/throttle/pacer.h"
#include "tests/replay/engine/replaying.h"

enum { LPS = 64, PACKETS = 128 };
static const double CREDIT_DELAY = 0x1p-7;

/* Packets hop at random with delays from 1 to 2, and a share of the hops return a credit. */
static rw_graph network(uint32_t events, double credits, uint64_t seed) {
    rw_graph graph = rw_test_phold_graph(LPS, 0, events);
    rw_random random = rw_random_seed(seed, 0);
    struct {
        double vtime;
        uint32_t lp, parent;
    } pending[2 * PACKETS];
    for (uint32_t i = 0; i < 2 * PACKETS; i++)
        pending[i] = (__typeof__(*pending)){i < PACKETS ? rw_random_uniform(&random) : INFINITY,
                                            i % LPS, RW_NO_INDEX};
    for (uint32_t e = 0; e < events; e++) {
        uint32_t i = 0;
        for (uint32_t j = 1; j < 2 * PACKETS; j++)
            i = pending[j].vtime < pending[i].vtime ? j : i;
        const double now = graph.vtime[e] = pending[i].vtime;
        const uint32_t lp = graph.lp[e] = pending[i].lp,
                       parent = graph.parent[e] = pending[i].parent;
        pending[i].vtime = INFINITY;
        if (i >= PACKETS)
            continue;
        const uint32_t before = parent == RW_NO_INDEX ? lp : graph.lp[parent];
        uint32_t next = lp;
        while (next == lp || next == before)
            next = rw_random_below(&random, LPS);
        pending[i] = (__typeof__(*pending)){now + 1 + 0.99 * rw_random_uniform(&random), next, e};
        if (before != lp && rw_random_uniform(&random) < credits)
            pending[PACKETS + i] = (__typeof__(*pending)){now + CREDIT_DELAY, before, e};
    }
    return graph;
}

Test(trained, finds_the_requests_that_were_planted) {
    uint32_t types[LPS];
    for (uint32_t lp = 0; lp < LPS; lp++)
        types[lp] = lp % 2;
    rw_graph often = network(20000, 0.8, 1), seldom = network(20000, 0.3, 1);
    rw_replies replies;
    rw_error error;
    cr_assert(rw_find_requests(&replies, &often, types, &error) && replies.count == 4);
    for (const rw_request_class *c = replies.classes; c < replies.classes + 4; c++) {
        cr_expect(c->least_delay == 1 && c->most_delay == 2);
        cr_expect_float_eq(c->reply_delay, CREDIT_DELAY, 1e-9);
        cr_expect_float_eq(c->risk, 0.8, 0.04);
    }
    cr_assert(rw_find_requests(&replies, &seldom, NULL, &error) && replies.count == 0);
    rw_graph_free(&often);
    rw_graph_free(&seldom);
}

Test(trained, beats_horizon_on_a_longer_run_with_another_seed) {
    rw_graph graph = network(10000, 1, 1), longer = network(30000, 1, 2);
    rw_mapping mapping = rw_test_block_mapping(LPS, 16);
    rw_platform platform;
    rw_error error;
    cr_assert(rw_platform_load(&platform, "infiniband", &error));
    platform.machine.stall_interval_ns = 0;
    const rw_study study = {&graph, &mapping, &platform, .replications = 1, .threads = 1};
    const rw_estimate setting = rw_baseline(&platform);
    rw_training training;
    cr_assert(rw_train(&training, &study, &setting, &error) && training.pays);
    rw_estimate judged[] = {rw_setting_of(&training.runs[RW_UNDER_HORIZON]),
                            {.config = training.config}};
    const rw_study other = {&longer, &mapping, &platform, .replications = 1, .threads = 1};
    cr_assert(rw_study_run(&other, judged, 2, &error));
    cr_expect_gt(judged[1].speedup.median, 1.1, "%g", judged[1].speedup.median);
    rw_mapping_free(&mapping);
    rw_graph_free(&graph);
    rw_graph_free(&longer);
}

Test(trained, every_replay_ends_whatever_was_learnt) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        rw_graph graph = rw_test_random_graph(seed, 600);
        rw_platform platform = any_platform(seed);
        platform.setting.config.replies = (rw_replies){
            true, 1, {{.most_delay = 1e9, .reply_delay = (double)(seed % 2), .risk = 1}}};
        const char *policies[] = {"trained:rounds=interval,patience=1e9",
                                  "trained:reach=3,window=9",
                                  "trained:rounds=always,patience=0,margin=1"};
        const uint32_t ranks = graph.lps < 3 ? graph.lps : 3;
        cr_assert_eq(replay_on(&graph, ranks, &platform, policies[seed % 3], seed).committed,
                     graph.count);
        rw_graph_free(&graph);
    }
}

Test(trained, holds_an_lp_until_its_reply_comes_is_undone_or_lapses) {
    const rw_replies replies = {true, 1, {{0, 0, 1, 2, 0.5, 0.5}}};
    rw_throttle_setup setup = {.ranks = 2, .replies = &replies};
    rw_error error;
    cr_assert(
        rw_spec_parse(&rw_policies, "trained:reach=2,margin=1,patience=3", &setup.policy, &error));
    for (int end = 0; end < 4; end++) {
        rw_pacer pacer = {.throttle = rw_throttle_new(&setup, &error), .view.event_ns = 100};
        cr_assert(rw_pacer_send(&pacer, 7, (rw_sent){7, 9, 10, 11}, &error));
        cr_assert(rw_pacer_send(&pacer, 8, (rw_sent){8, 9, 10, 10.5}, &error)); /* no request */
        cr_expect_eq(rw_pacer_step(&pacer, 11.4, 7), RW_STEP_RUN);
        cr_expect_eq(rw_pacer_step(&pacer, 11.6, 7), RW_STEP_PASS_OVER);
        cr_expect_eq(rw_pacer_step(&pacer, 13.5, 8), RW_STEP_RUN);
        cr_expect_eq(rw_pacer_step(&pacer, 13.7, 8), RW_STEP_WAIT);
        pacer.view.lp = 7;
        if (end == 0)
            rw_pacer_arrival(&pacer, 1, 11, 11.7, &error);
        if (end == 1)
            rw_pacer_rollback(&pacer, 9, 7, 1, 1);
        if (end == 2)
            rw_pacer_gvt(&pacer, 10.6, NULL);
        pacer.view.now = end == 3 ? 310 : 10;
        rw_pacer_begin_loop(&pacer);
        cr_expect_eq(rw_pacer_step(&pacer, 11.6, 7), RW_STEP_RUN, "end %d", end);
        rw_throttle_free(pacer.throttle);
    }
}

Test(trained, its_configuration_is_stored_whole_and_checked) {
    rw_config_file file = {.config.forecaster = rw_spec_named(&rw_forecasters, "mean")},
                   copy = file;
    rw_error error;
    file.config.batch = file.config.gvt_interval = 1;
    cr_assert(rw_config_file_read(&file, "tests/data/config-v2-trained.json", &error), "%s",
              error.message);
    cr_assert(file.config.replies.count == 2 && file.config.replies.classes[1].to_type == 1);
    json_t *root = rw_config_file_to_json(&file);
    cr_assert(rw_config_file_from_json(&copy, root, &error) &&
              rw_config_equal(&copy.config, &file.config));
    json_object_del(json_array_get(json_object_get(root, "requests"), 0), "risk");
    cr_assert(!rw_config_file_from_json(&copy, root, &error) && strstr(error.message, "risk"));
    json_decref(root);
}
