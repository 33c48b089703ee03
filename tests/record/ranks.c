/* Several ranks, which here are threads joined by sockets. */
#include "formats/journal/index.h"
#include "formats/sites.h"
#include "record/recorder.h"
#include "tests/support/scratch.h"
#include "tests/support/wild.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

enum { RANKS = 4 };

typedef struct {
    rewarp_group group;
    int (*sockets)[2]; /* [r] joins rank 0, at end 0, and rank r */
    const char *path;
    uint64_t rows;
    bool ok, released;
    rewarp_error error;
    rw_wall offset, took;
    rw_clock_offset *offsets;
} rank;

static int socket_to(const rank *self, uint32_t other) {
    return self->group.rank ? self->sockets[self->group.rank][1] : self->sockets[other][0];
}

static void send_to(void *context, uint32_t to, const void *data, size_t bytes) {
    if (send(socket_to(context, to), data, bytes, 0) != (ssize_t)bytes)
        abort();
}

static void receive_from(void *context, uint32_t from, void *data, size_t bytes) {
    if (recv(socket_to(context, from), data, bytes, MSG_WAITALL) != (ssize_t)bytes)
        abort();
}

static void release(void *context) {
    ((rank *)context)->released = true;
}

static void run_ranks(rank ranks[RANKS], void *(*body)(void *)) {
    int sockets[RANKS][2];
    pthread_t threads[RANKS];
    for (uint32_t r = 0; r < RANKS; r++)
        cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets[r]), 0);
    for (uint32_t r = 0; r < RANKS; r++) {
        ranks[r].group = (rewarp_group){r, RANKS, &ranks[r], send_to, receive_from, release};
        ranks[r].sockets = sockets;
        cr_assert_eq(pthread_create(&threads[r], NULL, body, &ranks[r]), 0);
    }
    for (uint32_t r = 0; r < RANKS; r++)
        pthread_join(threads[r], NULL);
    for (uint32_t r = 0; r < RANKS; r++) {
        close(sockets[r][0]);
        close(sockets[r][1]);
        ranks[r].sockets = NULL;
    }
}

static rewarp_recorder *open_with_an_lp_each(rank *self) {
    static const uint32_t lp_rank[RANKS] = {0, 1, 2, 3};
    rewarp_record_options options = rewarp_new_record_options();
    options.group = &self->group;
    if (self->group.rank == 0) {
        options.lps = RANKS;
        options.lp_rank = lp_rank;
    }
    return rewarp_record_open(self->path, &options, &self->error);
}

/* A lock on the whole journal, which no rank may wait for. */
static int lock_journal(const rank *self) {
    const int file = self->group.rank == 0 ? open(self->path, O_RDWR) : -1;
    if (file >= 0 && fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0)
        abort();
    return file;
}

static void *record_rows(void *context) {
    rank *self = context;
    rewarp_recorder *recorder = open_with_an_lp_each(self);
    const int lock = recorder ? lock_journal(self) : -1;
    const uint32_t sites[] = {
        rewarp_record_site(recorder, "shared", NULL, 0),
        rewarp_record_site(recorder, "own", "src/model.c", 10 + self->group.rank)};
    for (uint64_t i = 0; i < self->rows; i++) {
        rewarp_execution row = rewarp_new_execution();
        row.lp = self->group.rank;
        row.vtime = (double)i;
        row.id = row.event = row.parent = i;
        row.site = sites[i % 2];
        rewarp_record_execution(recorder, &row);
        if (i == 100 && self->group.rank == 1)
            usleep(300000); /* so that the timer writes a fragment, which a block supersedes */
    }
    self->ok = recorder && rewarp_record_close(recorder, &self->error);
    if (lock >= 0)
        close(lock);
    return NULL;
}

static void assert_sites_are_named(rw_trace *trace, const uint32_t *lp, const double *vtime) {
    rw_error error;
    rw_sites sites;
    uint32_t *site = rw_trace_load(trace, RW_EXEC_SITE, &error);
    cr_assert(site && rw_sites_load(&sites, trace, &error));
    cr_assert_eq(sites.count, RANKS + 1);
    for (uint64_t i = 0; i < rw_trace_rows(trace, RW_EXECUTIONS); i += 997) {
        char own[32], buffer[RW_LP_NAME];
        snprintf(own, sizeof own, "own (model.c:%u)", 10 + lp[i]);
        cr_assert_str_eq(rw_site_name(&sites, site[i], buffer),
                         (uint64_t)vtime[i] % 2 ? own : "shared");
    }
    rw_sites_free(&sites);
    free(site);
}

static void assert_all_rows_in_order(const rank ranks[RANKS]) {
    rw_error error;
    rw_trace *trace = require_trace(ranks[0].path);
    uint32_t *lp = rw_trace_load(trace, RW_EXEC_LP, &error);
    double *vtime = rw_trace_load(trace, RW_EXEC_VTIME, &error);
    uint64_t seen[RANKS] = {0};
    for (uint64_t i = 0; i < rw_trace_rows(trace, RW_EXECUTIONS); i++)
        if (vtime[i] != (double)seen[lp[i]]++)
            cr_assert_fail("row %lu is out of order", i);
    for (uint32_t r = 0; r < RANKS; r++) {
        cr_assert(ranks[r].ok && ranks[r].released && seen[r] == ranks[r].rows);
        cr_assert_eq(rw_trace_about(trace)->clock_offset[r], 0);
    }
    cr_assert(rw_trace_rows(trace, RW_TOTALS) == RANKS && rw_trace_notes(trace)->count == 0);
    assert_sites_are_named(trace, lp, vtime);
    free(lp);
    free(vtime);
    rw_trace_close(trace);
}

/* In the later rounds, ranks 2 and 3 are as on nodes that cannot see rank 0's file. */
Test(record_ranks, write_one_file_whether_they_share_a_folder_or_not) {
    for (uint64_t round = 0; round < 3; round++) {
        scratch_begin();
        rank ranks[RANKS] = {
            {.path = scratch_path("a.h5")},
            {.path = scratch_path("a.h5"), .rows = 8192},
            {.path = scratch_path(round ? "b.h5" : "a.h5"), .rows = round == 1 ? 5000 : 1000000},
            {.path = scratch_path(round ? "missing/a.h5" : "a.h5"), .rows = 70001}};
        run_ranks(ranks, record_rows);
        cr_assert(ranks[0].ok, "%s", ranks[0].error.message);
        assert_all_rows_in_order(ranks);
        cr_assert_eq(scratch_entries(), 1);
        scratch_end();
    }
}

Test(record_ranks, never_share_a_page_of_64_kib, .init = scratch_begin, .fini = scratch_end) {
    enum { PAGE = 64 << 10, PAGES = 1024 };
    const char *path = scratch_path("a.h5");
    rank ranks[RANKS];
    for (uint32_t r = 0; r < RANKS; r++)
        ranks[r] = (rank){.path = path, .rows = 400000 + 70000 * r};
    run_ranks(ranks, record_rows);
    rw_error error;
    rw_journal_index index = {.file = open(path, O_RDONLY)};
    cr_assert(rw_journal_index_build(&index, path, &error), "%s", error.message);
    uint32_t writers[PAGES] = {1}; /* a bit for each rank; rank 0 wrote the head */
    cr_assert(index.blocks[RW_EXECUTIONS].count > 400 && index.size < (uint64_t)PAGE * PAGES);
    for (size_t i = 0; i < index.blocks[RW_EXECUTIONS].count; i++) {
        const rw_journal_piece *piece = &index.blocks[RW_EXECUTIONS].items[i];
        uint64_t last;
        const size_t bytes = rw_journal_find_column(piece, RW_EXEC_SITE, &last);
        for (uint64_t page = piece->offset / PAGE; page <= (last + bytes) / PAGE; page++)
            cr_assert_eq(writers[page] |= 1U << piece->rank, 1U << piece->rank);
    }
    rw_journal_index_free(&index);
}

Test(record_ranks, all_learn_that_one_cannot_open) {
    rank ranks[RANKS] = {{.path = "a.h5"}, {.path = "a.h5"}, {.path = "a.txt"}, {.path = "a.h5"}};
    run_ranks(ranks, record_rows);
    for (uint32_t r = 0; r < RANKS; r++)
        cr_assert(!ranks[r].ok && ranks[r].released && strstr(ranks[r].error.message, "rank 2"));
}

static const rw_wall skew[RANKS] = {7, -4000000000000, 9000000000, -4000000000000};

static void *compare_clocks(void *context) {
    rank *self = context;
    const rw_wall start = rw_wall_now();
    self->offset = rw_measure_offsets(&self->group, skew[self->group.rank], self->offsets);
    self->took = rw_wall_now() - start;
    return NULL;
}

/* Rank 2 has the name of rank 0's host, but not its clock. */
Test(record_ranks, find_the_offsets_of_their_clocks) {
    rw_clock_offset offsets[RANKS] = {{.host = 5}, {.host = 6}, {.host = 5}, {.host = 6}};
    rank ranks[RANKS] = {{.offsets = offsets}};
    run_ranks(ranks, compare_clocks);
    for (uint32_t r = 1; r < RANKS; r++)
        cr_assert_leq(llabs(ranks[r].offset - (skew[0] - skew[r])), ranks[0].took / 20);
    cr_assert(ranks[0].offset == 0 && ranks[3].offset == ranks[1].offset);
}

enum { LONG_TEXT = 3 * RW_LEAST_STRIPE };

static void *describe_at_length(void *context) {
    rank *self = context;
    rewarp_recorder *recorder = open_with_an_lp_each(self);
    char *text = calloc(LONG_TEXT + 1, 1);
    rewarp_record_set_text(recorder, "long", memset(text, 'x', LONG_TEXT));
    free(text);
    self->ok = recorder && rewarp_record_close(recorder, &self->error);
    return NULL;
}

Test(record_ranks, keep_a_description_that_is_longer_than_a_stripe, .init = scratch_begin,
     .fini = scratch_end) {
    const char *path = scratch_path("a.h5");
    rank ranks[RANKS] = {{.path = path}, {.path = path}, {.path = path}, {.path = path}};
    run_ranks(ranks, describe_at_length);
    cr_assert(ranks[0].ok, "%s", ranks[0].error.message);
    rw_trace *trace = require_trace(path);
    cr_assert_eq(strspn(rw_trace_text(trace, "long", ""), "x"), LONG_TEXT);
    rw_trace_close(trace);
}

/* As on a file system where one host's copy of a file replaces another's. */
static void *lose_a_write(void *context) {
    rank *self = context;
    rewarp_recorder *recorder = open_with_an_lp_each(self);
    if (recorder && self->group.rank == 2) {
        close(recorder->journal.file);
        recorder->journal.file = open("/dev/null", O_WRONLY);
    }
    self->ok = recorder && rewarp_record_close(recorder, &self->error);
    return NULL;
}

Test(record_ranks, notice_that_the_file_system_lost_writes, .init = scratch_begin,
     .fini = scratch_end) {
    const char *path = scratch_path("a.h5");
    rank ranks[RANKS] = {{.path = path}, {.path = path}, {.path = path}, {.path = path}};
    run_ranks(ranks, lose_a_write);
    for (uint32_t r = 0; r < RANKS; r++)
        cr_assert(!ranks[r].ok && strstr(ranks[r].error.message, "lacks some of what"));
}
