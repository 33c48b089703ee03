/* Our own archives: there and back, cut, corrupted, and written where that fails. */
#include "common/random.h"
#include "formats/memory_trace.h"
#include "formats/writer.h"
#include "tests/support/scratch.h"
#include "tests/support/wild.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

static rw_error error;

TestSuite(otf2, .init = scratch_begin, .fini = scratch_end);

static bool save(rw_trace *trace, const char *name, bool replace) {
    return rw_trace_write(trace, scratch_path(name), (rw_write_options){.replace = replace},
                          &error);
}

static off_t size_of(const char *name) {
    struct stat status;
    cr_assert_eq(stat(scratch_path(name), &status), 0);
    return status.st_size;
}

static void assert_holds(const char *name, rw_trace *expected) {
    rw_trace *found = require_trace(scratch_path(name));
    require_same_trace(expected, found);
    cr_assert_eq(rw_trace_notes(found)->count, 0);
    rw_trace_close(found);
}

Test(otf2, loses_nothing) {
    for (uint64_t seed = 0; seed < 12; seed++) {
        rw_trace *trace = wild_trace(seed, seed == 0 || seed == 3 ? 12000 : 30);
        cr_assert(save(trace, "a.otf2", true), "%s", error.message);
        assert_holds("a.otf2", trace);
        rw_trace_close(trace);
    }
    cr_assert_eq(scratch_entries(), 3);
}

Test(otf2, holds_an_empty_trace_and_a_long_description) {
    enum { LPS = 200000 };
    static uint32_t lp_rank[LPS];
    const rw_trace_info infos[] = {{0}, {.lps = LPS, .ranks = 2, .lp_rank = lp_rank}};
    for (size_t i = 0; i < RW_LENGTH(infos); i++) {
        rw_trace *trace = rw_trace_new("made", &infos[i], &error);
        cr_assert(save(trace, "a.otf2", true), "%s", error.message);
        assert_holds("a.otf2", trace);
        rw_trace_close(trace);
    }
}

Test(otf2, reads_version_1) {
    rw_trace *trace = require_trace("tests/data/otf2/version-1.otf2");
    const rw_trace_info *info = rw_trace_about(trace);
    cr_assert(info->lps == 5 && info->ranks == 3 && info->lp_rank[1] == 2);
    cr_assert_str_eq(info->hosts[2], "two");
    rw_trace *twin = require_trace("tests/data/otf2/version-1.h5");
    require_same_trace(twin, trace);
    cr_assert_eq(rw_trace_rows(trace, RW_SHARES), 13);
    rw_trace_close(twin);
    rw_trace_close(trace);
}

Test(otf2, yields_the_rows_before_a_cut) {
    enum { ROWS = 9000, CHUNK = 1 << 18 };
    rw_trace *trace = wild_trace(0, ROWS);
    cr_assert(save(trace, "a.otf2", false));
    const off_t size = size_of("a/3.evt");
    const off_t cuts[] = {size - 2,  size - 3,  2 * (off_t)CHUNK, CHUNK + 40, CHUNK + 18,
                          CHUNK + 7, CHUNK - 1, CHUNK / 2,        300,        17,
                          0};
    for (size_t i = 0; i < RW_LENGTH(cuts); i++) {
        cr_assert_eq(truncate(scratch_path("a/3.evt"), cuts[i]), 0);
        rw_trace *found = require_trace(scratch_path("a.otf2"));
        const uint64_t rows = rw_trace_rows(found, RW_EXECUTIONS);
        cr_assert_float_eq((double)rows, (double)ROWS * (double)cuts[i] / (double)size, 40);
        cr_assert(i > 1 || rows == ROWS - i);
        require_same_rows(trace, found, RW_EXECUTIONS, rows);
        cr_assert(strstr(rw_trace_notes(found)->lines[0], "3.evt is cut off"));
        rw_trace_close(found);
    }
    rw_trace_close(trace);
}

/* False for a refusal, which must name a file of the archive. */
static bool reads_through(void) {
    rw_trace *trace = rw_trace_open(scratch_path("a.otf2"), &error);
    bool ok = trace != NULL;
    for (rw_column_id id = 0; ok && id < RW_COLUMN_COUNT; id++) {
        void *cells = rw_trace_load(trace, id, &error);
        ok = cells != NULL;
        free(cells);
    }
    cr_assert(ok || strstr(error.message, scratch_path("")), "%s", error.message);
    rw_trace_close(trace);
    return ok;
}

Test(otf2, survives_cuts_and_corruption) {
    static const char *const names[] = {"a.otf2", "a.def", "a/3.evt", "a/4.evt", "a/3.def"};
    rw_trace *trace = wild_trace(0, 10);
    cr_assert(save(trace, "a.otf2", false));
    rw_trace_close(trace);
    unsigned refused = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        const char *name = names[seed % RW_LENGTH(names)];
        const int file = open(scratch_path(name), O_RDWR);
        char original[1 << 14];
        const ssize_t size = read(file, original, sizeof original);
        cr_assert_eq(size, size_of(name));
        if (seed % 4 == 0)
            cr_assert_eq(ftruncate(file, rw_random_below(&random, size)), 0);
        for (uint64_t i = 0; i < seed % 4; i++) {
            const unsigned char byte = i == 1 ? 0xff : rw_random_bits(&random);
            cr_assert_eq(pwrite(file, &byte, 1, rw_random_below(&random, size)), 1);
        }
        refused += !reads_through();
        cr_assert_eq(pwrite(file, original, size, 0), size);
        close(file);
    }
    cr_assert(refused > 50 && reads_through());
}

Test(otf2, a_changed_byte_is_noticed_or_changes_nothing) {
    static const char *const names[] = {"a.otf2", "a.def", "a/3.evt", "a/4.evt"};
    rw_trace *trace = wild_trace(0, 10);
    cr_assert(save(trace, "a.otf2", false));
    for (uint64_t seed = 0; seed < 160; seed++) {
        rw_random random = rw_random_seed(seed, 1);
        const char *name = names[seed % RW_LENGTH(names)];
        const int file = open(scratch_path(name), O_RDWR);
        const off_t at = rw_random_below(&random, size_of(name));
        unsigned char byte;
        cr_assert_eq(pread(file, &byte, 1, at), 1);
        cr_assert_eq(pwrite(file, &(unsigned char){byte ^ 1 << seed / 4 % 8}, 1, at), 1);
        rw_trace *found = rw_trace_open(scratch_path("a.otf2"), &error);
        if (found && rw_trace_notes(found)->count == 0)
            require_same_trace(trace, found);
        rw_trace_close(found);
        cr_assert_eq(pwrite(file, &byte, 1, at), 1);
        close(file);
    }
    rw_trace_close(trace);
}

Test(otf2, names_a_missing_part) {
    rw_trace *trace = wild_trace(0, 3);
    cr_assert(save(trace, "a.otf2", false));
    rw_trace_close(trace);
    cr_assert_eq(rename(scratch_path("a"), scratch_path("b")), 0);
    cr_assert(!reads_through() && strstr(error.message, "cannot read the folder"));
    cr_assert_eq(unlink(scratch_path("a.def")), 0);
    cr_assert(!reads_through() && strstr(error.message, "a.def"));
}

Test(otf2, replaces_only_an_archive_and_only_on_request) {
    rw_trace *first = wild_trace(0, 3), *second = wild_trace(1, 3);
    cr_assert(save(first, "a.otf2", false));
    cr_assert(!save(second, "a.otf2", false) && strstr(error.message, "--force"));
    close(creat(scratch_path("a/notes.txt"), 0600));
    cr_assert(!save(second, "a.otf2", true) && strstr(error.message, "another name"));
    cr_assert_eq(size_of("a/notes.txt"), 0);
    cr_assert(!save(second, "..otf2", true) && !save(second, "b.OTF2", true));
    assert_holds("a.otf2", first);
    rw_trace_close(first);
    rw_trace_close(second);
}

/* libotf2 3.0 loses the 40 bytes of an event writer whose closing fails. */
static bool save_in_vain(rw_trace *trace) {
#ifdef __SANITIZE_ADDRESS__
    __lsan_disable();
#endif
    const bool saved = save(trace, "a.otf2", true);
#ifdef __SANITIZE_ADDRESS__
    __lsan_enable();
#endif
    return saved;
}

Test(otf2, a_failed_write_leaves_the_old_archive) {
    rw_trace *old = wild_trace(0, 3);
    cr_assert(save(old, "a.otf2", false));
    /* Totals are not drawn, so it is libotf2 that meets the limit, and not the sorter. */
    rw_trace *large = rw_trace_new("large", rw_trace_about(old), &error);
    for (uint64_t row = 0; row < 400000; row++)
        RW_ADD_ROW(large, &error, RW_FIELD(RW_TOTAL_COUNT, rw_mix(row)));
    signal(SIGXFSZ, SIG_IGN);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    const rlim_t limits[] = {10, 3000, 300000, 4500000};
    for (size_t i = 0; i < RW_LENGTH(limits) + 2; i++) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limits[i % RW_LENGTH(limits)], limit.rlim_max});
        const bool saved = save_in_vain(i < RW_LENGTH(limits) ? large : old);
        setrlimit(RLIMIT_FSIZE, &limit);
        cr_assert(!saved && strstr(error.message, "cannot write"), "%zu: %s", i, error.message);
        cr_assert_eq(scratch_entries(), 3);
    }
    assert_holds("a.otf2", old);
    rw_trace_close(old);
    rw_trace_close(large);
}
