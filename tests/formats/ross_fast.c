/* The fast reader against the plain one, which gets the same bytes through gzip. */
#include "common/random.h"
#include "formats/ross_fast/record.h"
#include "tests/support/graphs.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <omp.h>
#include <stdlib.h>
#include <zlib.h>

TestSuite(ross_fast, .init = scratch_begin, .fini = scratch_end);

typedef struct {
    uint32_t ranks, round; /* ranks write their events of so many in turn */
    uint32_t payloads;     /* how many sizes there are */
    uint32_t dropped;      /* of 1,000 records */
    double start;          /* a late one makes single precision coarse */
} style;

static void write_both(const rw_graph *graph, style how, rw_random *random, const char *paths[2]) {
    gzFile files[] = {gzopen(paths[0], "wT"), gzopen(paths[1], "w1")};
    for (uint32_t first = 0; first < graph->count; first += how.round)
        for (uint32_t rank = 0; rank < how.ranks; rank++)
            for (uint32_t e = first; e < graph->count && e < first + how.round; e++) {
                const uint32_t parent = graph->parent[e], lp = graph->lp[e];
                if (lp % how.ranks != rank || rw_random_below(random, 1000) < how.dropped)
                    continue;
                struct {
                    rw_ross_record record;
                    uint64_t payload;
                } out = {{parent == RW_NO_INDEX ? lp : graph->lp[parent], lp,
                          parent == RW_NO_INDEX ? 0 : (float)(how.start + graph->vtime[parent]),
                          (float)(how.start + graph->vtime[e]), 1,
                          rw_random_below(random, how.payloads)},
                         rw_mix(e)};
                for (int i = 0; i < 2; i++)
                    gzwrite(files[i], &out, RW_ROSS_RECORD + out.record.payload);
            }
    gzclose(files[0]);
    gzclose(files[1]);
}

/* Does not depend on the order of the rows. */
static bool sum_messages(const rw_block *block, void *sum, rw_error *error) {
    (void)error;
    for (size_t i = 0; i < block->rows; i++) {
        const double send = ((const double *)block->column[RW_MSG_SEND_VTIME])[i];
        const double receive = ((const double *)block->column[RW_MSG_RECEIVE_VTIME])[i];
        *(uint64_t *)sum += rw_hash_pair(
            rw_hash_pair(((const uint32_t *)block->column[RW_MSG_SOURCE])[i], llround(send * 1e6)),
            rw_hash_pair(((const uint32_t *)block->column[RW_MSG_DESTINATION])[i],
                         llround(receive * 1e6)));
    }
    return true;
}

/* Returns whether the fast reader took the file. */
static bool expect_alike(const char *paths[2], uint64_t seed) {
    rw_trace *traces[2];
    rw_graph graphs[2];
    uint64_t sums[2] = {0};
    rw_error error = {0};
    for (int i = 0; i < 2; i++)
        cr_assert((traces[i] = rw_trace_open(paths[i], &error)) &&
                      rw_trace_scan(traces[i], RW_MESSAGES, rw_table_columns(RW_MESSAGES),
                                    sum_messages, &sums[i], &error) &&
                      rw_graph_build(&graphs[i], traces[i], RW_NO_INDEX, &error),
                  "%s", error.message);
    const bool fast = traces[0]->ordered;
    const size_t count = graphs[0].count;
    cr_assert(!traces[1]->ordered && count == graphs[1].count && sums[0] == sums[1] &&
                  traces[0]->columns == traces[1]->columns && graphs[0].lps == graphs[1].lps &&
                  json_equal(traces[0]->info.run, traces[1]->info.run) &&
                  traces[0]->notes.count == traces[1]->notes.count,
              "seed %lu", seed);
    for (size_t i = 0; i < traces[0]->notes.count; i++)
        cr_expect_str_eq(strstr(traces[0]->notes.lines[i], ".bin"),
                         strstr(traces[1]->notes.lines[i], ".bin"));
    rw_trace_close(traces[0]); /* which the graph outlives */
    rw_trace_close(traces[1]);
    cr_expect(!memcmp(graphs[0].vtime, graphs[1].vtime, count * sizeof(rw_vtime)) &&
                  !memcmp(graphs[0].lp, graphs[1].lp, count * sizeof(uint32_t)) &&
                  !memcmp(graphs[0].parent, graphs[1].parent, count * sizeof(uint32_t)),
              "seed %lu", seed);
    rw_graph_free(&graphs[0]);
    rw_graph_free(&graphs[1]);
    return fast;
}

Test(ross_fast, gives_the_plain_readers_graph_on_any_number_of_threads) {
    enum { CASES = 60 };
    const char *paths[] = {scratch_path("fast.bin"), scratch_path("plain.bin")};
    int taken = 0;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        rw_random random = rw_random_seed(seed, 3);
        rw_graph graph = rw_test_random_graph(seed, seed % 4 ? 500 : 20000);
        const style how = {1 + rw_random_below(&random, 3), 1 + rw_random_below(&random, 300),
                           1 + 8 * rw_random_below(&random, 2), 30 * rw_random_below(&random, 2),
                           rw_random_below(&random, 2) ? 0 : exp2(rw_random_below(&random, 30))};
        write_both(&graph, how, &random, paths);
        omp_set_num_threads(1 + (int)rw_random_below(&random, 4));
        taken += expect_alike(paths, seed);
        rw_graph_free(&graph);
    }
    cr_expect_geq(taken, CASES * 3 / 4);
}

/* Each payload is a run of records, so a thread that begins inside one guesses wrongly. */
Test(ross_fast, a_payload_that_looks_like_records_is_skipped) {
    enum { EVENTS = 101, INSIDE = 200 };
    const char *path = scratch_path("nested.bin");
    FILE *file = fopen(path, "wb");
    for (int i = 0; i < EVENTS * (INSIDE + 1); i++) {
        const int event = i / (INSIDE + 1);
        const uint32_t payload = i % (INSIDE + 1) ? 0 : INSIDE * RW_ROSS_RECORD;
        fwrite(&(rw_ross_record){0, 0, (float)event, (float)event + 1, 1, payload}, RW_ROSS_RECORD,
               1, file);
    }
    fclose(file);
    omp_set_num_threads(2);
    rw_trace *trace = rw_trace_open(path, &(rw_error){0});
    cr_assert(trace && trace->ordered);
    cr_expect_eq(trace->ordered->count, EVENTS);
    rw_trace_close(trace);
}
