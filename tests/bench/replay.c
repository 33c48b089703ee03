/* Times replays of a PHOLD graph of 8,192 LPs, or writes that graph as a ROSS event trace.
 *   replay time EVENTS RANKS POLICY THREADS REPLAYS   prints seconds and executions a replay
 *   replay write EVENTS FILE [phold|torus LPS]        of another size, or of a shuffled torus */
#include "common/text.h"
#include "replay/study/study.h"
#include "replay/throttle/throttle.h"
#include "tests/support/graphs.h"

#include <math.h>
#include <string.h>

enum { LPS = 8192, ROUNDS = 3 };

static uint32_t count_of(const char *text) {
    uint64_t value;
    return rw_parse_count(text, &value) ? (uint32_t)value : 1;
}

static bool write_ross_trace(const rw_graph *graph, const char *path, rw_error *error) {
    FILE *file = fopen(path, "wb");
    for (uint32_t e = 0; file && e < graph->count; e++) {
        const uint32_t parent = graph->parent[e] == RW_NO_INDEX ? e : graph->parent[e];
        const struct {
            uint32_t source, destination;
            float send, receive, wall;
            uint32_t bytes;
        } record = {graph->lp[parent],
                    graph->lp[e],
                    parent == e ? 0 : (float)graph->vtime[parent],
                    (float)graph->vtime[e],
                    0,
                    0};
        fwrite(&record, sizeof record, 1, file);
    }
    return (file && fclose(file) == 0) || rw_fail(error, "cannot write %s", path);
}

/* The best of a few rounds, since the machine's noise only ever adds. The layout is built once for
 * each round, on one thread, and counts in its time. */
static bool time_replays(const rw_graph *graph, char **argv, rw_error *error) {
    const rw_platform platform = rw_preset(0);
    const uint32_t replays = count_of(argv[3]);
    rw_mapping mapping = rw_test_block_mapping(LPS, count_of(argv[0]));
    rw_estimate estimate = rw_baseline(&platform);
    const rw_study study = {graph, &mapping, &platform, replays, .threads = count_of(argv[2])};
    bool ok = rw_spec_parse(&rw_policies, argv[1], &estimate.config.policy, error);
    double best = INFINITY;
    for (int round = 0; ok && round < ROUNDS; round++) {
        const rw_wall start = rw_wall_now();
        ok = rw_study_run(&study, &estimate, 1, error);
        best = fmin(best, rw_seconds(rw_wall_now() - start) / replays);
    }
    printf("%.6f %.0f\n", best, graph->count + estimate.rolled_back.median);
    rw_mapping_free(&mapping);
    return ok;
}

static rw_graph make_graph(int argc, char **argv) {
    const uint32_t events = count_of(argv[2]), lps = argc == 6 ? count_of(argv[5]) : LPS;
    return argc == 6 && strcmp(argv[4], "torus") == 0
               ? rw_test_torus_graph((uint32_t)sqrt(lps), events)
               : rw_test_phold_graph(lps, 0.25, events);
}

int main(int argc, char **argv) {
    const bool writes = argc > 1 && strcmp(argv[1], "write") == 0;
    if (writes ? argc != 4 && argc != 6 : argc != 7)
        return RW_USAGE;
    rw_graph graph = make_graph(argc, argv);
    rw_error error;
    const bool ok =
        writes ? write_ross_trace(&graph, argv[3], &error) : time_replays(&graph, argv + 3, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    rw_graph_free(&graph);
    return !ok;
}
