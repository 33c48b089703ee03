/* ROSS's statistics, as launchers, loggers and job scripts leave them. */
#include "common/text.h"
#include "formats/ross_stats/stats.h"
#include "formats/text/lines.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FAULTS "tests/data/faults/"

static rw_ross_runs runs;
static char text[1 << 16];

static void finish(void) {
    rw_ross_runs_free(&runs);
    scratch_end();
}

TestSuite(ross_stats, .init = scratch_begin, .fini = finish);

static rw_ross_stats last_run(const char *path, size_t count) {
    rw_error error = {0};
    runs.count = 0;
    cr_assert(rw_ross_runs_read(&runs, path, NULL, &error), "%s", error.message);
    cr_assert_eq(runs.count, count);
    return runs.items[count - 1];
}

/* The plain run after other first lines, with `prefix` before each line. */
static const char *plain_run(const char *first_lines, const char *prefix, const char *last_lines) {
    rw_error error;
    rw_source source;
    cr_assert(rw_source_open(&source, FAULTS "run-plain.txt", &error));
    char *plain = rw_text_read_source(&source, sizeof text, NULL, &error), *all;
    rw_source_close(&source);
    cr_assert(asprintf(&all, "%s%s%s", first_lines, strchr(plain, '\n'), last_lines) > 0);
    text[0] = '\0';
    for (char *rest = all; rest;)
        rw_append(text, sizeof text, "%s%s\n", prefix, strsep(&rest, "\n"));
    free(plain);
    free(all);
    return scratch_text("run.txt", text);
}

static void assert_plain(rw_ross_stats run) {
    static const double plain[RW_ROSS_STAT_COUNT] = {
        2,    8,    16,   60,   16,   16,  NAN, NAN,    NAN,  NAN,   0.0014,
        2830, 1930, 900,  NAN,  300,  5,   482, 932,    6e-4, 15e-4, 1e-4,
        6e-4, 2e-4, 1e-4, 5e-4, 6e-4, NAN, NAN, 0.0028, 0,    NAN,   NAN};
    for (int i = 0; i < RW_ROSS_STAT_COUNT; i++)
        cr_assert(isnan(plain[i]) ? isnan(run.value[i]) : run.value[i] == plain[i], "%d: %g\n%s", i,
                  run.value[i], text);
    cr_assert_eq(run.synch, RW_ROSS_OPTIMISTIC);
    cr_assert_eq(run.mapping, RW_ROSS_LINEAR);
}

static const char *const prefixes[] = {"",
                                       "0: ",
                                       "  0: ",
                                       "[0] ",
                                       "[1,0]<stdout>:",
                                       "Mon Jan  5 10:00:01 2026[1,0]<stdout>:",
                                       "[node7:4242@1,0]<stdout>: ",
                                       "2026-01-05T10:00:01.1234567Z ",
                                       "\033[36msim-1  |\033[0m ",
                                       "I, [10:00:01 #7]  INFO -- : ",
                                       "x3005c0s1b0n0 0: ",
                                       "job stdout ",
                                       "> "};

Test(ross_stats, any_prefix_is_passed_over) {
    for (size_t i = 0; i < RW_LENGTH(prefixes); i++) {
        assert_plain(last_run(plain_run("./model --synch=3 ", prefixes[i], ""), 1));
        const char *path = plain_run("./model --synch=3 --max-opt-lookahead=7 ", prefixes[i], "");
        cr_assert_eq(last_run(path, 1).value[RW_ROSS_MAX_OPT_LOOKAHEAD], 7, "%s", prefixes[i]);
    }
}

Test(ross_stats, the_models_own_lines_do_not_count) {
    const char *lines = "Batch Size 64\nTotal LPs 3\nGVT 12.5\nEvents Rolled Back 1";
    assert_plain(last_run(plain_run(lines, "", lines), 1));
}

Test(ross_stats, flags_are_read_as_ross_reads_them) {
    static const struct {
        const char *lines;
        double lookahead;
    } cases[] = {
        {"./m --sync=3 --max-opt=5 ", 5},
        {"./m --synch=3 --max-opt-lookahead=5 --max-opt-lookahead=9 ", 9},
        {"./m --synch=3 --max-opt-lookahead=5 --max-opt-lookahead=-1 ", NAN},
        {"./m --synch=3 --max-opt-lookahead=18446744073709551615 ", NAN},
        {"./m --synch=3 -- --max-opt-lookahead=5 ", NAN},
        {"./m -- --max-opt-lookahead=5 ", NAN},
        {"./m --synch=3 net.conf --max-opt-lookahead=5 ", NAN},
        {"./m net.conf --max-opt-lookahead=5 \n\nWarning: found ill-formated argument: net.conf, "
         "stopping arg parsing here!! ",
         NAN},
        {"./m --synch=3 --max-opt-lookahead-of-mine=5 --note=--max-opt-lookahead=5 ", NAN},
        {"$ mpirun --oversubscribe -n 2 ./m --synch=3 --max-opt-lookahead=5", 5},
        {"# mpirun -n 2 ./m --synch=3 --max-opt-lookahead=5\n./m --synch=3 ", NAN},
        {"./m --synch=3 \nhint: try --max-opt-lookahead=5", NAN},
        {"./m --max-opt-lookahead=5 --oops \nm: option '--oops' not recognized; see --help", NAN},
        {"./m --max-opt-lookahead=1.5 \nm: requires a valid argument\n./m ", NAN},
        {"./m --max-opt-lookahead=2 --args-file=a \n\nArguments passed through --args-file:\n"
         "--synch=3\n--max-opt-lookahead=5\n",
         5},
        {"./m --args-file=a --max-opt-lookahead=2 \n\nArguments passed through --args-file:\n"
         "--max-opt-lookahead=5\n",
         2},
    };
    for (size_t i = 0; i < RW_LENGTH(cases); i++)
        for (size_t p = 0; p < 2; p++) {
            const double found = last_run(plain_run(cases[i].lines, prefixes[p], ""), 1)
                                     .value[RW_ROSS_MAX_OPT_LOOKAHEAD];
            cr_assert(isnan(found) ? isnan(cases[i].lookahead) : found == cases[i].lookahead,
                      "%s%s: %g", prefixes[p], cases[i].lines, found);
        }
}

Test(ross_stats, each_run_keeps_its_own_lines) {
    assert_plain(last_run(FAULTS "run-after-aborted.txt", 1));
    assert_plain(last_run(FAULTS "run-two-runs.txt", 2));
    cr_assert_eq(runs.items[0].synch, RW_ROSS_SEQUENTIAL);
    cr_assert_eq(runs.items[0].value[RW_ROSS_SECONDS], 0.0007);
    assert_plain(last_run(plain_run("./m --synch=3 ", "",
                                    "./m --synch=3 --max-opt-lookahead=1 \n\n"
                                    "tw_net_start: Found world size to be 4 \n"),
                          1));
    cr_assert_eq(last_run(FAULTS "run-realtime-gvt.txt", 1).synch, RW_ROSS_OPTIMISTIC_REALTIME);
}

Test(ross_stats, analysis_lps_are_not_the_model) {
    const rw_ross_stats run = last_run(FAULTS "run-analysis-lps.txt", 1);
    cr_assert_eq(run.value[RW_ROSS_COMMITTED], 1930);
    cr_assert_eq(run.value[RW_ROSS_ROLLED_BACK], 900);
    cr_assert_eq(run.value[RW_ROSS_EXECUTIONS], 2860);
    cr_assert_eq(run.value[RW_ROSS_ANALYSIS_COMMITTED], 10);
}

Test(ross_stats, a_log_cut_anywhere_gives_no_wrong_figure) {
    const rw_ross_stats whole = last_run(plain_run("./m --synch=3 ", "", ""), 1);
    size_t read = 0;
    for (size_t size = 1; text[size]; size++) {
        rw_error error;
        runs.count = 0;
        if (!rw_ross_runs_read(&runs, scratch_file("cut.txt", text, size), NULL, &error))
            continue;
        read++;
        for (int i = 0; i < RW_ROSS_STAT_COUNT; i++)
            cr_assert(isnan(runs.items[0].value[i]) || runs.items[0].value[i] == whole.value[i],
                      "%zu bytes: figure %d", size, i);
    }
    cr_assert_gt(read, 100);
}

#define COUNTS ",8,16,60.00,round robin,9,9,9,0.5000,130,0,30,0,9,0,0,25,9,12,9,9,9,7,100,9,0,9,9,9"
#define SIZES ",1,1,1,1,1,1,344,984"
#define EARLY ",0.9,0.11,0.9,0.9,0.9"
#define LATE ",0.21,0.22,0.9,0.23,0.24,0.25,0.26,0.27,0.28,0.29,1.0"

Test(ross_stats, rows_are_read_by_their_own_layout) {
    last_run(scratch_text("ross.csv",
                          "1" COUNTS SIZES EARLY LATE "\n"
                          "2" COUNTS ",41,41" SIZES EARLY LATE "\n"
                          "4,8,16,60.00,linear,9,9,9,"
                          "2" COUNTS ",41,41" SIZES EARLY ",0.9,0.9" LATE "\n"
                          "2" COUNTS ",41,41" SIZES EARLY LATE ",110,20,90,9,20,10,10,9\n"
                          "2" COUNTS ",41"),
             4);
    for (size_t i = 0; i < runs.count; i++) {
        const double *stat = runs.items[i].value;
        cr_assert_eq(stat[RW_ROSS_RANKS], i == 0 ? 1 : 2);
        cr_assert(i == 0 ? isnan(stat[RW_ROSS_SENDS]) : stat[RW_ROSS_SENDS] == 41);
        cr_assert_eq(stat[RW_ROSS_COMMITTED], i == 3 ? 90 : 100);
        cr_assert_eq(stat[RW_ROSS_ROLLED_BACK], i == 3 ? 20 : 30);
        cr_assert_eq(stat[RW_ROSS_EVENT_BYTES], 984);
        cr_assert_eq(stat[RW_ROSS_QUEUE_TIMER], 0.11);
        cr_assert_eq(stat[RW_ROSS_EVENT_TIMER], 0.21);
        cr_assert_eq(stat[RW_ROSS_TOTAL_TIMER], 1);
        cr_assert_eq(runs.items[i].mapping, RW_ROSS_ROUND_ROBIN);
    }
}

Test(ross_stats, a_row_takes_what_it_lacks_from_flags) {
    const char *path = scratch_text("a.csv", "net_events;Runtime;total_pe;events_rb;batch\r\n"
                                             "1.930;0,125;2;900;8\r\n");
    rw_ross_stats run = last_run(path, 1);
    rw_error error;
    cr_assert_eq(run.value[RW_ROSS_COMMITTED], 1930);
    cr_assert_eq(run.value[RW_ROSS_SECONDS], 0.125);
    cr_assert(rw_ross_stats_complete(&run, "--synch=5 --gvt-interval=3 --nkp=4", &error));
    cr_assert_eq(run.synch, RW_ROSS_OPTIMISTIC_REALTIME);
    cr_assert_eq(run.value[RW_ROSS_GVT_INTERVAL], 3);
    cr_assert_eq(run.value[RW_ROSS_KPS], 8);
    cr_assert_not(rw_ross_stats_complete(&run, "--batch=16", &error));
    cr_assert_not(rw_ross_stats_complete(&run, "--batch 8", &error));
    cr_assert_not(rw_ross_stats_complete(&run, "--max-opt-lookahead=0.5", &error));
}

Test(ross_stats, other_text_in_any_place_changes_no_figure_in_silence) {
    static const char *const others[] = {"PE 1: There were 0 bytes of data missed\n",
                                         "rank 1 sent 57\n", "12 packets\nlost\n"};
    const rw_ross_stats plain = last_run(FAULTS "run-plain.txt", 1);
    plain_run("./model --synch=3 ", "", "");
    size_t refused = 0, tried = 0;
    for (size_t at = (size_t)(strstr(text, "Total PEs") - text); text[at]; at++, tried++) {
        static char broken[sizeof text + 64];
        snprintf(broken, sizeof broken, "%.*s%s%s", (int)at, text, others[at % 3], text + at);
        rw_error error;
        runs.count = 0;
        if (!rw_ross_runs_read(&runs, scratch_text("log.txt", broken), NULL, &error)) {
            refused++;
            if (!strstr(error.message, "is broken by") && !strstr(error.message, "has no line"))
                cr_expect_fail("%.30s: %s", text + at, error.message);
            continue;
        }
        const rw_ross_stats *read = runs.items;
        bool same = read->synch == plain.synch && read->mapping == plain.mapping;
        for (size_t i = 0; i < sizeof plain.value / sizeof *plain.value; i++)
            same &= read->value[i] == plain.value[i] ||
                    (isnan(read->value[i]) && isnan(plain.value[i]));
        if (!same)
            cr_expect_fail("before '%.30s'", text + at);
    }
    cr_assert(refused > 0 && refused < tried);
}
