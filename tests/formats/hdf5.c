/* HDF5 traces: round trips, and files that are cut off or damaged. */
#include "common/random.h"
#include "formats/writer.h"
#include "tests/formats/sample.h"

#include <stdlib.h>
#include <unistd.h>

#define ALL_COLUMNS (~(rw_column_set)0)

TestSuite(hdf5, .init = scratch_begin, .fini = scratch_end);

static const char *written(rw_trace *trace, bool compress) {
    rw_error error = {0};
    const char *path = scratch_path("whole.h5");
    const rw_write_options options = {.replace = true, .compress = compress};
    cr_assert(rw_trace_write(trace, path, options, &error), "%s", error.message);
    return path;
}

static bool same_info(const rw_trace_info *a, const rw_trace_info *b) {
    bool same = json_equal(a->run, b->run) && a->lps == b->lps && a->ranks == b->ranks &&
                a->lp_names && a->lp_group && a->lp_type && a->hosts && a->clock_offset;
    for (uint32_t lp = 0; same && lp < a->lps; lp++)
        same = a->lp_rank[lp] == b->lp_rank[lp] && a->lp_group[lp] == b->lp_group[lp] &&
               a->lp_type[lp] == b->lp_type[lp] && strcmp(a->lp_names[lp], b->lp_names[lp]) == 0;
    for (uint32_t r = 0; same && r < a->ranks; r++)
        same = a->clock_offset[r] == b->clock_offset[r] && strcmp(a->hosts[r], b->hosts[r]) == 0;
    return same;
}

Test(hdf5, nothing_is_lost_at_any_length) {
    const size_t lengths[] = {1, 16384, 16385, 33000};
    for (size_t i = 0; i < RW_LENGTH(lengths); i++) {
        rw_trace *trace = sample_trace(i, lengths[i]);
        rw_trace *back = require_trace(written(trace, i == 2));
        sample_same_columns(back, trace, ALL_COLUMNS);
        cr_assert(same_info(rw_trace_about(back), rw_trace_about(trace)));
        cr_assert_eq(rw_trace_notes(back)->count, 0);
        rw_trace_close(back);
        rw_trace_close(trace);
    }
}

Test(hdf5, an_empty_table_differs_from_one_that_was_not_recorded) {
    rw_error error;
    const char *path = scratch_path("t.h5");
    rw_writer *writer =
        rw_writer_create(path, &(rw_trace_info){.lps = 1}, (rw_write_options){0}, &error);
    const uint32_t lp = 0;
    cr_assert(
        rw_writer_append(writer, &(rw_block){RW_ROLLBACKS, .column = {[RW_RB_LP] = &lp}}, &error));
    cr_assert_neq(access(path, F_OK), 0, "the file appeared before it was whole");
    cr_assert(rw_writer_finish(writer, &error));
    rw_trace *trace = require_trace(path);
    cr_assert(rw_trace_has(trace, RW_COLUMN(RW_RB_LP)) && rw_trace_rows(trace, RW_ROLLBACKS) == 0);
    cr_assert(!rw_trace_has(trace, RW_COLUMN(RW_EXEC_LP)));
    rw_trace_close(trace);
}

/* Either a one-line error that names the file, or rows that are all right. True for the latter. */
static bool is_intact_or_refused(const char *path, rw_trace *whole, size_t *executions) {
    rw_error error = {0};
    rw_trace *part = rw_trace_open(path, &error);
    const bool marked = part && json_object_del(rw_trace_about(part)->run, "unfinished") == 0;
    const bool intact = part && sample_is_prefix(part, whole, &error) &&
                        same_info(rw_trace_about(part), rw_trace_about(whole));
    cr_assert(intact || (strstr(error.message, path) && !strchr(error.message, '\n')),
              "wrong rows, or a poor message: %s", error.message);
    *executions = intact ? rw_trace_rows(part, RW_EXECUTIONS) : 0;
    for (rw_table_id table = 0; intact && table < RW_TABLE_COUNT; table++)
        cr_assert(rw_trace_rows(part, table) == rw_trace_rows(whole, table) ||
                  (marked && sample_noted(part, "cut off")));
    rw_trace_close(part);
    return intact;
}

Test(hdf5, a_file_that_is_cut_off_gives_its_intact_part) {
    rw_trace *trace = sample_trace(1, 40000);
    const char *path = written(trace, false);
    size_t size, executions;
    free(sample_bytes(path, &size));
    rw_random random = rw_random_seed(1, 0);
    for (size_t length = size - 1; length > 0;
         length = length * (70 + rw_random_below(&random, 30)) / 100) {
        cr_assert_eq(truncate(path, (off_t)length), 0);
        is_intact_or_refused(path, trace, &executions);
        if (length > size / 2)
            cr_assert_geq(executions, 32768, "at %zu of %zu bytes", length, size);
    }
    rw_trace_close(trace);
}

/* The trace is tiny, so that most of the damage hits metadata. */
Test(hdf5, damage_is_never_read_as_data) {
    enum { ROUNDS = 150 };
    rw_trace *trace = sample_trace(2, 20);
    size_t refused = 0, size, executions;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        if (round % (ROUNDS / 2) == 0)
            written(trace, round > 0);
        unsigned char *bytes = sample_bytes(scratch_path("whole.h5"), &size);
        rw_random random = rw_random_seed(2, round);
        const size_t at = rw_random_below(&random, round % 3 ? (uint32_t)size : 2000);
        const size_t length = 1 + rw_random_below(&random, round % 2 ? 1 : 64);
        for (size_t i = at; i < at + length && i < size; i++)
            bytes[i] ^= (unsigned char)(1 + rw_random_below(&random, 254));
        refused += !is_intact_or_refused(scratch_file("bad.h5", bytes, size), trace, &executions);
        free(bytes);
    }
    cr_assert_gt(refused, ROUNDS / 3);
    rw_trace_close(trace);
}
