/* From the open blocks to the journal: whole blocks in the logging call, the rest on a timer. */
#include "record/recorder.h"

#include "common/thread.h"
#include "formats/cells.h"

#include <string.h>

enum { FLUSH_PERIOD = 250000000 }; /* nanoseconds */

#define OFFSET(id, table, name, type, absent) offsetof(rw_open_blocks, id),
static const size_t column_offset[RW_COLUMN_COUNT] = {RW_COLUMNS(OFFSET)};

/* Stored even where every cell has the absent value: either a row needs the column, and the check
 * is to say so, or that value is an answer ("committed", "has no parent") and not a gap. */
static const rw_column_set always_stored =
    RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_FATE) |
    RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) | RW_COLUMN(RW_MSG_ANTI) |
    RW_COLUMN(RW_RB_LP) | RW_COLUMN(RW_RB_CAUSE) | RW_COLUMN(RW_RB_CAUSE_ROLLBACK) |
    RW_COLUMN(RW_WAIT_ACTIVITY) | RW_COLUMN(RW_TOTAL_ACTIVITY) | RW_COLUMN(RW_TOTAL_COUNT) |
    RW_COLUMN(RW_BRANCH_PARENT) | RW_COLUMN(RW_BRANCH_END) | RW_COLUMN(RW_BRANCH_MERGED_INTO) |
    RW_COLUMN(RW_CLONE_LP) | RW_COLUMN(RW_MARK_KIND) | RW_COLUMN(RW_UNR_LP) |
    RW_COLUMN(RW_UNR_PART);

static bool all_absent(rw_column_id id, const char *cells, size_t rows) {
    const size_t size = rw_cell_size(rw_columns[id].type);
    return memcmp(cells, &rw_columns[id].absent, size) == 0 &&
           memcmp(cells, cells + size, (rows - 1) * size) == 0;
}

static rw_block used_columns(rewarp_recorder *recorder, rw_table_id table, uint32_t from,
                             uint32_t to) {
    rw_block block = {table, recorder->block_start[table] + from, to - from, {NULL}};
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (rw_columns[id].table != table)
            continue;
        const char *cells = (const char *)&recorder->cells + column_offset[id] +
                            from * rw_cell_size(rw_columns[id].type);
        if ((recorder->used | always_stored) & RW_COLUMN(id) ||
            !all_absent(id, cells, block.rows)) {
            recorder->used |= RW_COLUMN(id);
            block.column[id] = cells;
        }
    }
    return block;
}

static void save_run(rewarp_recorder *recorder) {
    if (recorder->run_changed && !recorder->failed)
        recorder->failed = !rw_journal_add_run(&recorder->journal, recorder->run, &recorder->error);
    recorder->run_changed = false;
}

static void save_rows(rewarp_recorder *recorder, rw_table_id table, uint32_t from, uint32_t to) {
    if (from == to || recorder->failed)
        return;
    const rw_block block = used_columns(recorder, table, from, to);
    if (!rw_block_check(&block, &recorder->bounds, &recorder->error)) {
        rw_error_prefix(&recorder->error, "%s: the simulator logged a bad row", recorder->path);
        recorder->failed = true;
    } else if (!rw_journal_add_rows(&recorder->journal, &block, recorder->room, &recorder->error)) {
        recorder->failed = true;
    }
}

static void save_new_rows(rewarp_recorder *recorder) {
    save_run(recorder);
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        const uint32_t filled =
            atomic_load_explicit(&recorder->filled[table], memory_order_acquire);
        save_rows(recorder, table, recorder->saved[table], filled);
        recorder->saved[table] = filled;
    }
}

void rw_recorder_write_block(rewarp_recorder *recorder, rw_table_id table) {
    const rw_wall start = rw_clock_now(&recorder->clock);
    pthread_mutex_lock(&recorder->lock);
    save_run(recorder);
    save_rows(recorder, table, 0, RW_JOURNAL_BLOCK);
    recorder->block_start[table] += RW_JOURNAL_BLOCK;
    recorder->filled[table] = recorder->saved[table] = 0;
    pthread_mutex_unlock(&recorder->lock);
    recorder->spent += rw_clock_now(&recorder->clock) - start;
    recorder->writes++;
}

void rw_recorder_flush(rewarp_recorder *recorder) {
    pthread_mutex_lock(&recorder->lock);
    save_new_rows(recorder);
    pthread_mutex_unlock(&recorder->lock);
}

void rw_recorder_fail(rewarp_recorder *recorder, const rw_error *error) {
    pthread_mutex_lock(&recorder->lock);
    save_new_rows(recorder);
    if (!recorder->failed)
        recorder->error = *error;
    recorder->failed = true;
    pthread_mutex_unlock(&recorder->lock);
}

static void *flush_periodically(void *context) {
    rewarp_recorder *recorder = context;
    pthread_mutex_lock(&recorder->lock);
    while (!recorder->stopping) {
        const rw_wall next = rw_wall_now() + FLUSH_PERIOD;
        const struct timespec deadline = {next / 1000000000, next % 1000000000};
        pthread_cond_timedwait(&recorder->wake, &recorder->lock, &deadline);
        if (!recorder->stopping)
            save_new_rows(recorder);
    }
    pthread_mutex_unlock(&recorder->lock);
    return NULL;
}

bool rw_recorder_start_flusher(rewarp_recorder *recorder, rw_error *error) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&recorder->wake, &monotonic);
    pthread_condattr_destroy(&monotonic);

    const int failure = rw_thread_start(&recorder->flusher, flush_periodically, recorder);
    recorder->has_flusher = failure == 0;
    if (failure)
        pthread_cond_destroy(&recorder->wake);
    return !failure || rw_fail(error, "cannot start the recorder's thread: %s", strerror(failure));
}

void rw_recorder_stop_flusher(rewarp_recorder *recorder) {
    if (!recorder->has_flusher)
        return;
    pthread_mutex_lock(&recorder->lock);
    recorder->stopping = true;
    pthread_cond_signal(&recorder->wake);
    pthread_mutex_unlock(&recorder->lock);
    pthread_join(recorder->flusher, NULL);
    pthread_cond_destroy(&recorder->wake);
    recorder->has_flusher = false;
}
