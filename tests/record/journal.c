/* Unfinished recordings: stopped by a size limit, cut anywhere, and corrupted. */
#include "formats/journal/layout.h"
#include "tests/support/scratch.h"
#include "tests/support/wild.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <rewarp/record.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* Three identifiers that cannot be packed, and next to nothing for the rest. */
enum { ROW_BYTES = 25, BLOCK_BYTES = ROW_BYTES * RW_JOURNAL_BLOCK };

TestSuite(journal, .init = scratch_begin, .fini = scratch_end);

/* With a `limit` of 0, the limit is met only while closing. */
static void record_until_full(const char *path, uint64_t rows, rlim_t limit) {
    rewarp_error error;
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = 1;
    options.replace = true;
    rewarp_recorder *recorder = rewarp_record_open(path, &options, &error);
    rewarp_record_set_text(recorder, "model", "count");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    if (limit)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, before.rlim_max});
    for (uint64_t i = 0; i < rows; i++) {
        rewarp_execution row = rewarp_new_execution();
        row.lp = 0;
        row.vtime = (double)i;
        row.id = row.event = row.parent = rw_mix(i);
        rewarp_record_execution(recorder, &row);
    }
    struct stat status;
    if (!limit && stat(path, &status) == 0)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){status.st_size + 5000, before.rlim_max});
    const bool noticed = rewarp_record_failed(recorder);
    const bool closed = rewarp_record_close(recorder, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    cr_assert(noticed == (limit > 0) && !closed);
    cr_assert(strstr(error.message, "File too large"), "%s", error.message);
}

static uint64_t intact_rows(const char *path) {
    rw_error error;
    rw_trace *trace = require_trace(path);
    cr_assert(strstr(rw_trace_notes(trace)->lines[0], "not closed"));
    const uint64_t rows = rw_trace_rows(trace, RW_EXECUTIONS);
    double *vtime = rw_trace_load(trace, RW_EXEC_VTIME, &error);
    for (uint64_t i = 0; i < rows; i++)
        if (vtime[i] != (double)i)
            cr_assert_fail("row %lu is wrong", i);
    cr_assert(rows == 0 || strcmp(rw_trace_text(trace, "model", ""), "count") == 0);
    free(vtime);
    rw_trace_close(trace);
    return rows;
}

Test(journal, keeps_what_fits_under_a_limit_or_before_a_cut) {
    const char *path = scratch_path("a.h5");
    record_until_full(path, 100000, 1000000);
    for (uint64_t size = 1000000; size > 15000; size -= 9973) {
        cr_assert_eq(truncate(path, (off_t)size), 0);
        cr_assert_geq(intact_rows(path) * ROW_BYTES + 2 * (uint64_t)BLOCK_BYTES, size * 4 / 5);
    }
}

Test(journal, keeps_all_rows_where_closing_fails) {
    const char *path = scratch_path("a.h5");
    for (uint64_t blocks = 1; blocks < 100; blocks += 60) {
        record_until_full(path, blocks * RW_JOURNAL_BLOCK, 0);
        cr_assert_eq(intact_rows(path), blocks * RW_JOURNAL_BLOCK);
        cr_assert_eq(scratch_entries(), 1);
    }
}

Test(journal, survives_corruption) {
    const char *path = scratch_path("a.h5");
    record_until_full(path, 20000, 300000);
    const int file = open(path, O_RDWR);
    unsigned refused = 0, shortened = 0;
    for (off_t offset = RW_JOURNAL_HEAD_AT; offset < 2 * RW_JOURNAL_PAGE + 100; offset++) {
        unsigned char original;
        cr_assert_eq(pread(file, &original, 1, offset), 1);
        if (original == 0 && offset % 16 != 3)
            continue;
        cr_assert_eq(pwrite(file, &(unsigned char){original ^ (rw_mix(offset) | 1)}, 1, offset), 1);
        rw_error error;
        rw_trace *trace = rw_trace_open(path, &error);
        cr_assert(trace || strstr(error.message, path), "%s", error.message);
        refused += !trace;
        if (trace) {
            shortened += rw_trace_rows(trace, RW_EXECUTIONS) == 0;
            free(rw_trace_load(trace, RW_EXEC_LP, &error));
        }
        rw_trace_close(trace);
        cr_assert_eq(pwrite(file, &original, 1, offset), 1);
    }
    close(file);
    cr_assert(refused > 0 && shortened > 0 && intact_rows(path) > 0);
}

/* Of two ranks that each logged the virtual times 0 to 299, and were killed. */
Test(journal, reads_versions_2_and_3) {
    for (int version = 2; version <= 3; version++) {
        rw_trace *trace = require_trace(version == 2 ? "tests/data/unfinished-2.h5"
                                                     : "tests/data/unfinished-3.h5");
        rw_error error;
        uint32_t *lp = rw_trace_load(trace, RW_EXEC_LP, &error), seen[2] = {0};
        double *vtime = rw_trace_load(trace, RW_EXEC_VTIME, &error);
        for (uint64_t i = 0; i < rw_trace_rows(trace, RW_EXECUTIONS); i++)
            cr_assert_eq(vtime[i], seen[lp[i]]++);
        cr_assert(seen[0] == 300 && seen[1] == 300);
        cr_assert_str_eq(rw_trace_text(trace, "simulator", ""), "counter");
        free(lp);
        free(vtime);
        rw_trace_close(trace);
    }
}

Test(journal, reads_version_1) {
    rw_trace *trace = require_trace("tests/data/unfinished-1.h5");
    rw_error error;
    uint64_t *event = rw_trace_load(trace, RW_EXEC_EVENT, &error);
    cr_assert(rw_trace_rows(trace, RW_EXECUTIONS) == 5 && event[4] == 40);
    cr_assert_str_eq(rw_trace_text(trace, "simulator", ""), "counter");
    cr_assert(json_is_true(json_object_get(rw_trace_about(trace)->run, "unfinished")));
    free(event);
    rw_trace_close(trace);
}
