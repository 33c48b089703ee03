#include "tests/support/wild.h"

#include "common/random.h"
#include "formats/cells.h"
#include "formats/memory_trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LPS = 5, RANKS = 3 };

/* Benchmarks link this file too, and have no Criterion. */
#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s fails: ", __FILE__, __LINE__, #condition);                  \
            fprintf(stderr, __VA_ARGS__);                                                          \
            fputc('\n', stderr);                                                                   \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

static rw_cell wild_cell(rw_random *random, rw_column_id id) {
    static const double reals[] = {-0.0, 5e-324, 1e300, -1e300, INFINITY, NAN};
    static const int64_t walls[] = {0, -7, INT64_MAX, INT64_MIN + 1};
    const bool extreme = rw_random_below(random, 16) == 0;
    const uint32_t pick = rw_random_below(random, 12);
    if (rw_random_below(random, 16) == 0)
        return rw_columns[id].absent;
    switch (rw_columns[id].type) {
    case RW_U8:
        return (rw_cell){.U8 = pick};
    case RW_U32:
        return (rw_cell){.U32 = extreme ? UINT32_MAX - 1 : pick};
    case RW_U64:
        return (rw_cell){.U64 = rw_mix(rw_random_bits(random)) >> pick * 5};
    case RW_I64:
        return (rw_cell){.I64 = extreme ? walls[pick % 4] : rw_random_below(random, 1000000)};
    default:
        return (rw_cell){.F64 = extreme ? reals[pick % 6] : 100 * rw_random_uniform(random)};
    }
}

static void add_wild_row(rw_trace *trace, rw_random *random, rw_table_id table,
                         rw_column_set columns, size_t rows) {
    static const rw_trace_info bounds = {.lps = LPS, .ranks = RANKS};
    rw_cell cells[RW_COLUMN_COUNT];
    rw_block row = {.table = table, .rows = rows};
    rw_error error;
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (!(columns & RW_COLUMN(id)))
            continue;
        rw_block alone = {.table = table, .rows = 1};
        row.column[id] = alone.column[id] = &cells[id];
        do
            cells[id] = wild_cell(random, id);
        while (!rw_block_check(&alone, &bounds, &error));
    }
    REQUIRE(rw_trace_append(trace, &row, &error), "%s", error.message);
}

static rw_trace *blank_trace(uint64_t seed) {
    rw_trace_info info = {.lps = LPS};
    uint32_t lp_rank[LPS] = {0, 2, 1, 2, 0};
    char *names[LPS] = {"plain", "", "\"q\"\n\\", "Z\xc3\xbcrich \xf0\x9f\x9b\xab", "%s"};
    char *hosts[RANKS] = {"one", "one", "two"};
    rw_wall offsets[RANKS] = {0, -INT64_MAX, 12345};
    if (seed % 4 != 3)
        info = (rw_trace_info){NULL,
                               LPS,
                               RANKS,
                               lp_rank,
                               seed % 3 ? lp_rank : NULL,
                               seed % 5 ? lp_rank : NULL,
                               seed % 2 ? NULL : names,
                               hosts,
                               offsets};
    info.run = json_pack("{sssfs{s[ibn]}}", "model", "wild", "end", 0.1, "parameters", "x", 1, 1);
    rw_error error;
    rw_trace *trace = rw_trace_new("wild", &info, &error);
    json_decref(info.run);
    REQUIRE(trace, "%s", error.message);
    return trace;
}

/* Every fourth seed has neither ranks nor wall times, like an imported event list. */
rw_trace *wild_trace(uint64_t seed, size_t rows) {
    const rw_column_set of_ranks = RW_COLUMN(RW_GVT_RANK) | RW_COLUMN(RW_WAIT_RANK) |
                                   RW_COLUMN(RW_TOTAL_RANK) | RW_COLUMN(RW_MARK_RANK);
    rw_trace *trace = blank_trace(seed);
    rw_random random = rw_random_seed(seed, 0);
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        rw_column_set columns = rw_table_columns(table);
        for (rw_column_id id = 0; seed && id < RW_COLUMN_COUNT; id++)
            if (rw_random_below(&random, 3) == 0 ||
                (seed % 4 == 3 && (of_ranks & RW_COLUMN(id) || rw_columns[id].type == RW_I64)))
                columns &= ~RW_COLUMN(id);
        const uint32_t fate = seed ? rw_random_below(&random, 6) : 2;
        if (fate == 0 || !columns)
            continue;
        add_wild_row(trace, &random, table, columns, 0);
        for (size_t row = 0; fate > 1 && row < rows + table; row++)
            add_wild_row(trace, &random, table, columns, 1);
    }
    return trace;
}

void require_same_rows(rw_trace *expected, rw_trace *found, rw_table_id table, uint64_t rows) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (rw_columns[id].table != table)
            continue;
        rw_error error;
        void *a = rw_trace_load(expected, id, &error), *b = rw_trace_load(found, id, &error);
        REQUIRE(a && b, "%s", error.message);
        REQUIRE(rw_trace_has(expected, RW_COLUMN(id)) == rw_trace_has(found, RW_COLUMN(id)) &&
                    memcmp(a, b, rows * rw_cell_size(rw_columns[id].type)) == 0,
                "%s.%s", rw_table_names[table], rw_columns[id].name);
        free(a);
        free(b);
    }
}

static bool same_bytes(const void *a, const void *b, size_t bytes) {
    return a && b ? memcmp(a, b, bytes) == 0 : a == b;
}

static bool same_texts(char *const *a, char *const *b, size_t count) {
    for (size_t i = 0; a && b && i < count; i++)
        if (strcmp(a[i], b[i]) != 0)
            return false;
    return !a == !b;
}

void require_same_trace(rw_trace *expected, rw_trace *found) {
    const rw_trace_info *a = rw_trace_about(expected), *b = rw_trace_about(found);
    REQUIRE(json_equal(a->run, b->run) && a->lps == b->lps && a->ranks == b->ranks, "the run");
    REQUIRE(same_bytes(a->lp_rank, b->lp_rank, a->lps * sizeof(uint32_t)) &&
                same_bytes(a->clock_offset, b->clock_offset, a->ranks * sizeof(rw_wall)),
            "the ranks");
    REQUIRE(same_bytes(a->lp_group, b->lp_group, a->lps * sizeof(uint32_t)) &&
                same_bytes(a->lp_type, b->lp_type, a->lps * sizeof(uint32_t)),
            "the groups and types");
    REQUIRE(same_texts(a->lp_names, b->lp_names, a->lps) &&
                same_texts(a->hosts, b->hosts, a->ranks),
            "the names");
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        REQUIRE(rw_trace_rows(expected, table) == rw_trace_rows(found, table), "%s",
                rw_table_names[table]);
        require_same_rows(expected, found, table, rw_trace_rows(expected, table));
    }
}

rw_trace *require_trace(const char *path) {
    rw_error error;
    rw_trace *trace = rw_trace_open(path, &error);
    REQUIRE(trace, "%s", error.message);
    return trace;
}
