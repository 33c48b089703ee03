/* One rank's recorder: every column, the description, and what it refuses. */
#include "formats/format.h"
#include "formats/writer.h"
#include "record/cluster.h"
#include "tests/support/scratch.h"
#include "tests/support/wild.h"

#include <criterion/criterion.h>
#include <rewarp/record.h>
#include <sys/stat.h>
#include <unistd.h>

static rewarp_error error;

TestSuite(recorder, .init = scratch_begin, .fini = scratch_end);

static rewarp_recorder *start(const char *name, uint32_t tables, bool replace) {
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = 9;
    options.tables = tables;
    options.replace = replace;
    return rewarp_record_open(scratch_path(name), &options, &error);
}

static void log_event(rewarp_recorder *recorder, uint32_t lp, double vtime, uint64_t rollback) {
    rewarp_execution row = rewarp_new_execution();
    row.lp = lp;
    row.vtime = vtime;
    row.id = row.event = row.parent = 1;
    row.rollback = rollback;
    rewarp_record_execution(recorder, &row);
}

static double first_cell(rw_trace *trace, rw_column_id id) {
    rw_error reason;
    void *cells = rw_trace_load(trace, id, &reason);
    cr_assert(cells && rw_trace_has(trace, RW_COLUMN(id)), "%s", rw_columns[id].name);
    const rw_cell_type type = rw_columns[id].type;
    const double value = type == RW_U8    ? *(uint8_t *)cells
                         : type == RW_U32 ? *(uint32_t *)cells
                         : type == RW_F64 ? *(double *)cells
                                          : (double)*(int64_t *)cells;
    free(cells);
    return value;
}

#define LOG(table, ...)                                                                            \
    rewarp_record_##table(recorder, &(rewarp_##table){sizeof(rewarp_##table), __VA_ARGS__})

static void log_one_of_each(rewarp_recorder *recorder) {
    LOG(execution, .id = 10, .event = 11, .parent = 12, .lp = 3, .vtime = 14, .vtime_end = 15,
        .wall_start = 16, .wall_duration = 17, .fate = 2, .rollback = 19, .branch = 20, .site = 74,
        .state = 75);
    LOG(message, .event = 21, .sender = 22, .source = 4, .destination = 5, .send_vtime = 25,
        .receive_vtime = 26, .wall_send = 27, .wall_arrival = 28, .bytes = 29, .anti = 1,
        .rollback = 31, .branch = 32, .site = 76);
    LOG(rollback, .id = 33, .lp = 6, .vtime = 35, .wall_start = 36, .wall_duration = 37,
        .length = 38, .cause = 1, .cause_event = 40, .cause_lp = 7, .cause_rollback = 42);
    LOG(gvt, .rank = REWARP_NO_INDEX, .vtime = 44, .wall_start = 45, .wall_duration = 46);
    LOG(wait, .activity = REWARP_THROTTLED, .wall_start = 49, .wall_duration = 50);
    LOG(total, .activity = REWARP_UNDOING, .count = 53, .wall_duration = 54);
    LOG(branch, .id = 55, .parent = 56, .probability = 57, .vtime = 58, .wall = 59,
        .end = REWARP_BRANCH_PRUNED, .merged_into = 61);
    LOG(clone, .lp = 8, .branch = 63, .vtime = 64, .wall = 65, .bytes = 66);
    LOG(mark, .vtime = 69, .wall = 70, .value = 71);
    LOG(share, .id = 72, .branch = 73);
    LOG(unrestored, .execution = 77, .lp = 2, .vtime = 79, .site = 80, .handler = 81, .field = 82,
        .part = REWARP_PART_RANDOM, .offset = 84, .bytes = 85, .before = 86, .after = 87);
}

Test(recorder, fills_every_column_in_both_formats) {
    static const double expected[RW_COLUMN_COUNT] = {
        10, 11, 12, 3,  14, 15, 16, 17, 2,  19, 20, 74, 75, 21, 22, 4,  5,  25, 26, 27,
        28, 29, 1,  31, 32, 76, 33, 6,  35, 36, 37, 38, 1,  40, 7,  42, 0,  44, 45, 46,
        0,  8,  49, 50, 0,  4,  53, 54, 55, 56, 57, 58, 59, 3,  61, 8,  63, 64, 65, 66,
        0,  0,  69, 70, 71, 72, 73, 77, 2,  79, 80, 81, 82, 1,  84, 85, 86, 87};
    for (int otf2 = 0; otf2 < 2; otf2++) {
        const char *name = otf2 ? "a.otf2" : "a.h5";
        rewarp_recorder *recorder = start(name, 0, false);
        log_one_of_each(recorder);
        cr_assert(rewarp_record_close(recorder, &error), "%s", error.message);
        rw_trace *trace = require_trace(scratch_path(name));
        for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
            cr_assert_eq(first_cell(trace, id), expected[id], "column %d", id);
        cr_assert_eq(rw_trace_notes(trace)->count, 0);
        rw_trace_close(trace);
    }
    cr_assert_eq(scratch_entries(), 4);
}

Test(recorder, keeps_the_last_value_of_each_key) {
    rewarp_recorder *recorder = start("a.h5", 0, false);
    rewarp_record_set_real(recorder, "seconds", 1);
    rewarp_record_set_text(recorder, "model", "caf\xe9");
    rewarp_record_set_integer(recorder, "seed", INT64_MAX);
    rewarp_record_set_json(recorder, "parameters", "{\"a\": [1, true]}");
    rewarp_record_set_real(recorder, "end", INFINITY);
    rewarp_record_set_real(recorder, "seconds", 0.1);
    cr_assert(rewarp_record_close(recorder, &error));
    rw_trace *trace = require_trace(scratch_path("a.h5"));
    json_t *expected = json_pack("{sfsssIs{s[ib]}sn}", "seconds", 0.1, "model", "caf\xef\xbf\xbd",
                                 "seed", (json_int_t)INT64_MAX, "parameters", "a", 1, 1, "end");
    cr_assert(rw_trace_number(trace, "cores", 0) >= 1 &&
              rw_trace_number(trace, "reference_ns", 0) > 0);
    json_object_del(rw_trace_about(trace)->run, "cores");
    json_object_del(rw_trace_about(trace)->run, "reference_ns");
    cr_assert(json_equal(rw_trace_about(trace)->run, expected));
    json_decref(expected);
    rw_trace_close(trace);
}

Test(recorder, stores_only_what_was_set_or_declared) {
    rewarp_recorder *recorder = start("a.h5", REWARP_ROLLBACKS, false);
    log_event(recorder, 0, 1, REWARP_NO_ID);
    cr_assert(rewarp_record_close(recorder, &error));
    rw_trace *trace = require_trace(scratch_path("a.h5"));
    cr_assert(rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE) | rw_table_columns(RW_ROLLBACKS)));
    cr_assert(!(trace->columns & (RW_COLUMN(RW_EXEC_WALL_START) | RW_COLUMN(RW_EXEC_VTIME_END) |
                                  rw_table_columns(RW_MESSAGES))));
    rw_trace_close(trace);
}

static void assert_half_is_read(const char *name, off_t size, const char *copy) {
    cr_assert_eq(truncate(scratch_path(name), size / 2), 0);
    rw_trace *whole = require_trace(scratch_path(copy)), *half = require_trace(scratch_path(name));
    const uint64_t rows = rw_trace_rows(half, RW_EXECUTIONS);
    cr_assert(rows > rw_trace_rows(whole, RW_EXECUTIONS) * 2 / 5);
    cr_assert(strstr(rw_trace_notes(half)->lines[0], "is cut off;"));
    require_same_rows(whole, half, RW_EXECUTIONS, rows);
    rw_trace_close(whole);
    rw_trace_close(half);
}

/* Large enough to be indexed in place, with a column that is first used late. */
Test(recorder, closes_a_large_trace_without_copying_it) {
    enum { ROWS = 300001, FIRST_ROLLBACK = 20000 };
    rewarp_recorder *recorder = start("a.h5", 0, false);
    for (uint64_t i = 0; i < ROWS; i++)
        log_event(recorder, i % 9, (double)i, i < FIRST_ROLLBACK ? REWARP_NO_ID : i);
    const int64_t spent = rewarp_record_spent(recorder);
    struct stat before, after;
    cr_assert(stat(scratch_path("a.h5"), &before) == 0 && rewarp_record_close(recorder, &error));
    cr_assert(stat(scratch_path("a.h5"), &after) == 0 && before.st_ino == after.st_ino);

    rw_error reason;
    rw_trace *trace = require_trace(scratch_path("a.h5"));
    double *vtime = rw_trace_load(trace, RW_EXEC_VTIME, &reason);
    uint64_t *rollback = rw_trace_load(trace, RW_EXEC_ROLLBACK, &reason), i = 0;
    cr_assert(rw_trace_rows(trace, RW_EXECUTIONS) == ROWS && rw_trace_notes(trace)->count == 0);
    while (i < ROWS && vtime[i] == (double)i && rollback[i] == (i < FIRST_ROLLBACK ? RW_NO_ID : i))
        i++;
    cr_assert_eq(i, ROWS);
    cr_assert_eq(first_cell(trace, RW_TOTAL_ACTIVITY), RW_RECORDING);
    cr_assert(spent > 0 && first_cell(trace, RW_TOTAL_WALL_DURATION) == (double)spent);
    free(vtime);
    free(rollback);

    cr_assert(rw_trace_write(trace, scratch_path("whole.h5"), (rw_write_options){0}, &reason));
    rw_trace_close(trace);
    assert_half_is_read("a.h5", after.st_size, "whole.h5");
}

/* Arrays of any length, across blocks, and with the wider rows of a newer header. */
Test(recorder, logs_arrays_as_it_logs_single_rows) {
    enum { ROWS = 15000 };
    static rewarp_execution executions[ROWS];
    static struct {
        rewarp_message row;
        uint64_t newer;
    } messages[ROWS];
    rewarp_recorder *single = start("a.h5", 0, false), *arrays = start("b.h5", 0, false);
    for (uint32_t i = 0; i < ROWS; i++) {
        executions[i] = rewarp_new_execution();
        messages[i].row = rewarp_new_message();
        messages[i].row.size = sizeof *messages;
        executions[i].lp = messages[i].row.source = messages[i].row.destination = i % 9;
        executions[i].vtime = messages[i].row.send_vtime = i;
        rewarp_record_execution(single, &executions[i]);
        rewarp_record_message(single, &messages[i].row);
    }
    static const size_t counts[] = {0, 1, 4095, 3, 9000, ROWS - 13099};
    for (size_t i = 0, done = 0; i < sizeof counts / sizeof *counts; done += counts[i++]) {
        rewarp_record_executions(arrays, &executions[done], counts[i]);
        rewarp_record_messages(arrays, &messages[done].row, counts[i]);
    }
    cr_assert(rewarp_record_close(single, &error) && rewarp_record_close(arrays, &error));
    rw_trace *expected = require_trace(scratch_path("a.h5")),
             *found = require_trace(scratch_path("b.h5"));
    for (rw_table_id table = RW_EXECUTIONS; table <= RW_MESSAGES; table++) {
        cr_assert_eq(rw_trace_rows(found, table), ROWS);
        require_same_rows(expected, found, table, ROWS);
    }
    rw_trace_close(expected);
    rw_trace_close(found);
}

/* Such rows were 80 and 88 bytes long, and a message's last 4 were padding. */
Test(recorder, takes_the_rows_of_a_header_without_sites) {
    rewarp_recorder *recorder = start("a.h5", 0, false);
    rewarp_record_execution(recorder,
                            &(rewarp_execution){80, .lp = 1, .vtime = 2, .site = 7, .state = 7});
    rewarp_record_message(recorder, &(rewarp_message){88, .source = 3, .unused = 7, .site = 7});
    cr_assert(rewarp_record_close(recorder, &error), "%s", error.message);
    rw_trace *trace = require_trace(scratch_path("a.h5"));
    cr_assert(first_cell(trace, RW_EXEC_VTIME) == 2 && first_cell(trace, RW_MSG_SOURCE) == 3);
    cr_assert(!rw_trace_has(trace, RW_COLUMN(RW_EXEC_SITE)) &&
              !rw_trace_has(trace, RW_COLUMN(RW_EXEC_STATE)) &&
              !rw_trace_has(trace, RW_COLUMN(RW_MSG_SITE)));
    rw_trace_close(trace);
}

static void assert_close_fails(rewarp_recorder *recorder, const char *saying) {
    cr_assert(!rewarp_record_close(recorder, &error));
    cr_assert(strstr(error.message, saying), "%s", error.message);
}

Test(recorder, reports_misuse_on_closing) {
    rewarp_recorder *recorder = start("a.h5", 0, false);
    log_event(recorder, 9, 1, 0);
    assert_close_fails(recorder, "lp is 9");
    recorder = start("a.h5", 0, true);
    LOG(wait, .activity = 256);
    assert_close_fails(recorder, "activity");
    recorder = start("a.h5", 0, true);
    rewarp_record_set_json(recorder, "parameters", "{");
    assert_close_fails(recorder, "\"parameters\"");
    recorder = start("a.h5", 0, true);
    log_event(recorder, 0, 1, 0);
    rewarp_record_gvt(recorder, &(rewarp_gvt){.vtime = 1});
    cr_assert(rewarp_record_failed(recorder));
    assert_close_fails(recorder, "rewarp_new_");

    rw_trace *trace = require_trace(scratch_path("a.h5"));
    cr_assert(rw_trace_rows(trace, RW_EXECUTIONS) == 1 && rw_trace_notes(trace)->count == 1);
    rw_trace_close(trace);
}

Test(recorder, can_leave_out_the_conversion_to_otf2) {
    rewarp_recorder *recorder = start("a.otf2", 0, false);
    log_event(recorder, 0, 1, 0);
    cr_assert_str_eq(rw_record_keep_hdf5(recorder), scratch_path("a.otf2.partial.h5"));
    cr_assert(rewarp_record_close(recorder, &error) && scratch_entries() == 1);
    rw_trace *trace = require_trace(scratch_path("a.otf2.partial.h5"));
    cr_assert(rw_trace_rows(trace, RW_EXECUTIONS) == 1 && rw_trace_notes(trace)->count == 0);
    rw_trace_close(trace);
}

Test(recorder, leaves_alone_a_run_that_took_its_name) {
    rewarp_recorder *first = start("a.h5", 0, false), *second = start("a.h5", 0, true);
    log_event(second, 0, 1, 0);
    cr_assert(rewarp_record_close(second, &error));
    assert_close_fails(first, "replaced");
    rw_trace *trace = require_trace(scratch_path("a.h5"));
    cr_assert_eq(rw_trace_rows(trace, RW_EXECUTIONS), 1);
    rw_trace_close(trace);
}

Test(recorder, refuses_at_the_start_what_cannot_work) {
    cr_assert(rewarp_record_close(start("a.h5", 0, false), &error));
    cr_assert(rewarp_record_close(start("a.otf2", 0, false), &error));
    cr_assert(!start("a.h5", 0, false) && strstr(error.message, "a.h5 exists"));
    cr_assert(!start("a.otf2", 0, false) && strstr(error.message, "a.otf2 exists"));
    cr_assert(!start("a.txt", 0, false) && strstr(error.message, ".h5 or .otf2"));
    cr_assert(!start("no/a.h5", 0, false) && strstr(error.message, "No such file"));
    cr_assert(mkfifo(scratch_path("pipe.h5"), 0600) == 0 && !start("pipe.h5", 0, true));
    const rewarp_record_options no_lps = rewarp_new_record_options(), no_size = {.lps = 1};
    cr_assert(!rewarp_record_open(scratch_path("b.h5"), &no_lps, &error) &&
              strstr(error.message, "`lps`"));
    cr_assert(!rewarp_record_open(scratch_path("b.h5"), &no_size, NULL));
    cr_assert_eq(scratch_entries(), 5);
}

Test(recorder, does_nothing_when_null) {
    rewarp_recorder *recorder = NULL;
    log_one_of_each(recorder);
    rewarp_record_set_text(recorder, "model", "x");
    cr_assert(!rewarp_record_now(recorder) && !rewarp_record_failed(recorder));
    cr_assert(rewarp_record_close(recorder, NULL));
}
