/* The logging calls: all that runs for each row. */
#include "record/recorder.h"

#define SAME(public, stored) _Static_assert((int)(public) == (int)(stored), #public " is stored")
SAME(REWARP_UNRESTORED, 1 << RW_UNRESTORED);
SAME(REWARP_PART_RANDOM, RW_PART_RANDOM);
SAME(REWARP_UNDECIDED, RW_UNDECIDED);
SAME(REWARP_BY_ANTIMESSAGE, RW_BY_ANTIMESSAGE);
SAME(REWARP_RECORDING, RW_RECORDING);
SAME(REWARP_BRANCH_STOPPED, RW_BRANCH_STOPPED);
SAME(REWARP_MARK_IMPROVEMENT, RW_MARK_IMPROVEMENT);

enum {
    LEAST_EXECUTION = offsetof(rewarp_execution, state),
    LEAST_MESSAGE = offsetof(rewarp_message, unused)
};

__attribute__((cold, noinline)) static void refuse_row(rewarp_recorder *recorder,
                                                       rw_table_id table) {
    rw_error error;
    rw_error_set(&error, RW_FAILED,
                 "%s: a row of %s has no size; start each row from its rewarp_new_ function",
                 recorder->path, rw_table_names[table]);
    rw_recorder_fail(recorder, &error);
}

/* Finds the row's place. A larger row is from a newer header, and its further members are left. */
static inline bool begin(rewarp_recorder *recorder, rw_table_id table, bool whole, size_t *at) {
    if (!recorder)
        return false;
    if (!whole)
        refuse_row(recorder, table);
    *at = atomic_load_explicit(&recorder->filled[table], memory_order_relaxed);
    return whole;
}

static inline void finish(rewarp_recorder *recorder, rw_table_id table, size_t at) {
    if (at + 1 < RW_JOURNAL_BLOCK)
        atomic_store_explicit(&recorder->filled[table], (uint32_t)at + 1, memory_order_release);
    else
        rw_recorder_write_block(recorder, table);
}

/* Rows lie `size` bytes apart. They need the first `least` bytes, which every header had. */
__attribute__((always_inline)) static inline void
store_all(rewarp_recorder *recorder, rw_table_id table,
          void (*store)(rewarp_recorder *, const void *, size_t), const void *rows, size_t size,
          size_t least, size_t count) {
    const char *row = rows;
    for (size_t at; count && begin(recorder, table, size >= least, &at);) {
        const size_t end = count < RW_JOURNAL_BLOCK - at ? at + count : RW_JOURNAL_BLOCK;
        count -= end - at;
        for (; at < end; at++, row += size)
            store(recorder, row, at);
        finish(recorder, table, end - 1);
    }
}

/* A value that is too large stays invalid, for the block's check to find. */
static inline uint8_t narrow(uint32_t value) {
    return value < UINT8_MAX ? (uint8_t)value : UINT8_MAX;
}

static inline uint32_t rank_or_own(const rewarp_recorder *recorder, uint32_t rank) {
    return rank == REWARP_NO_INDEX ? recorder->group.rank : rank;
}

static inline void store_execution(rewarp_recorder *recorder, const void *from, size_t at) {
    const rewarp_execution *row = from;
    recorder->cells.RW_EXEC_ID[at] = row->id;
    recorder->cells.RW_EXEC_EVENT[at] = row->event;
    recorder->cells.RW_EXEC_PARENT[at] = row->parent;
    recorder->cells.RW_EXEC_LP[at] = row->lp;
    recorder->cells.RW_EXEC_VTIME[at] = row->vtime;
    recorder->cells.RW_EXEC_VTIME_END[at] = row->vtime_end;
    recorder->cells.RW_EXEC_WALL_START[at] = row->wall_start;
    recorder->cells.RW_EXEC_WALL_DURATION[at] = row->wall_duration;
    recorder->cells.RW_EXEC_FATE[at] = narrow(row->fate);
    recorder->cells.RW_EXEC_ROLLBACK[at] = row->rollback;
    recorder->cells.RW_EXEC_BRANCH[at] = row->branch;
    const bool has_site = row->size >= sizeof *row;
    recorder->cells.RW_EXEC_SITE[at] = has_site ? row->site : RW_NO_INDEX;
    recorder->cells.RW_EXEC_STATE[at] = has_site ? row->state : RW_NO_ID;
}

void rewarp_record_execution(rewarp_recorder *recorder, const rewarp_execution *row) {
    store_all(recorder, RW_EXECUTIONS, store_execution, row, row->size, LEAST_EXECUTION, 1);
}

void rewarp_record_executions(rewarp_recorder *recorder, const rewarp_execution *rows,
                              size_t count) {
    if (count)
        store_all(recorder, RW_EXECUTIONS, store_execution, rows, rows->size, LEAST_EXECUTION,
                  count);
}

static inline void store_message(rewarp_recorder *recorder, const void *from, size_t at) {
    const rewarp_message *row = from;
    recorder->cells.RW_MSG_EVENT[at] = row->event;
    recorder->cells.RW_MSG_SENDER[at] = row->sender;
    recorder->cells.RW_MSG_SOURCE[at] = row->source;
    recorder->cells.RW_MSG_DESTINATION[at] = row->destination;
    recorder->cells.RW_MSG_SEND_VTIME[at] = row->send_vtime;
    recorder->cells.RW_MSG_RECEIVE_VTIME[at] = row->receive_vtime;
    recorder->cells.RW_MSG_WALL_SEND[at] = row->wall_send;
    recorder->cells.RW_MSG_WALL_ARRIVAL[at] = row->wall_arrival;
    recorder->cells.RW_MSG_BYTES[at] = row->bytes;
    recorder->cells.RW_MSG_ANTI[at] = row->anti != 0;
    recorder->cells.RW_MSG_ROLLBACK[at] = row->rollback;
    recorder->cells.RW_MSG_BRANCH[at] = row->branch;
    recorder->cells.RW_MSG_SITE[at] = row->size >= sizeof *row ? row->site : RW_NO_INDEX;
}

void rewarp_record_message(rewarp_recorder *recorder, const rewarp_message *row) {
    store_all(recorder, RW_MESSAGES, store_message, row, row->size, LEAST_MESSAGE, 1);
}

void rewarp_record_messages(rewarp_recorder *recorder, const rewarp_message *rows, size_t count) {
    if (count)
        store_all(recorder, RW_MESSAGES, store_message, rows, rows->size, LEAST_MESSAGE, count);
}

void rewarp_record_rollback(rewarp_recorder *recorder, const rewarp_rollback *row) {
    size_t at;
    if (!begin(recorder, RW_ROLLBACKS, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_RB_ID[at] = row->id;
    recorder->cells.RW_RB_LP[at] = row->lp;
    recorder->cells.RW_RB_VTIME[at] = row->vtime;
    recorder->cells.RW_RB_WALL_START[at] = row->wall_start;
    recorder->cells.RW_RB_WALL_DURATION[at] = row->wall_duration;
    recorder->cells.RW_RB_LENGTH[at] = row->length;
    recorder->cells.RW_RB_CAUSE[at] = narrow(row->cause);
    recorder->cells.RW_RB_CAUSE_EVENT[at] = row->cause_event;
    recorder->cells.RW_RB_CAUSE_LP[at] = row->cause_lp;
    recorder->cells.RW_RB_CAUSE_ROLLBACK[at] = row->cause_rollback;
    finish(recorder, RW_ROLLBACKS, at);
}

void rewarp_record_gvt(rewarp_recorder *recorder, const rewarp_gvt *row) {
    size_t at;
    if (!begin(recorder, RW_GVTS, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_GVT_RANK[at] = rank_or_own(recorder, row->rank);
    recorder->cells.RW_GVT_VTIME[at] = row->vtime;
    recorder->cells.RW_GVT_WALL_START[at] = row->wall_start;
    recorder->cells.RW_GVT_WALL_DURATION[at] = row->wall_duration;
    finish(recorder, RW_GVTS, at);
}

void rewarp_record_wait(rewarp_recorder *recorder, const rewarp_wait *row) {
    size_t at;
    if (!begin(recorder, RW_WAITS, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_WAIT_RANK[at] = rank_or_own(recorder, row->rank);
    recorder->cells.RW_WAIT_ACTIVITY[at] = narrow(row->activity);
    recorder->cells.RW_WAIT_WALL_START[at] = row->wall_start;
    recorder->cells.RW_WAIT_WALL_DURATION[at] = row->wall_duration;
    finish(recorder, RW_WAITS, at);
}

void rewarp_record_total(rewarp_recorder *recorder, const rewarp_total *row) {
    size_t at;
    if (!begin(recorder, RW_TOTALS, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_TOTAL_RANK[at] = rank_or_own(recorder, row->rank);
    recorder->cells.RW_TOTAL_ACTIVITY[at] = narrow(row->activity);
    recorder->cells.RW_TOTAL_COUNT[at] = row->count;
    recorder->cells.RW_TOTAL_WALL_DURATION[at] = row->wall_duration;
    finish(recorder, RW_TOTALS, at);
}

void rewarp_record_branch(rewarp_recorder *recorder, const rewarp_branch *row) {
    size_t at;
    if (!begin(recorder, RW_BRANCHES, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_BRANCH_ID[at] = row->id;
    recorder->cells.RW_BRANCH_PARENT[at] = row->parent;
    recorder->cells.RW_BRANCH_PROBABILITY[at] = row->probability;
    recorder->cells.RW_BRANCH_VTIME[at] = row->vtime;
    recorder->cells.RW_BRANCH_WALL[at] = row->wall;
    recorder->cells.RW_BRANCH_END[at] = narrow(row->end);
    recorder->cells.RW_BRANCH_MERGED_INTO[at] = row->merged_into;
    finish(recorder, RW_BRANCHES, at);
}

void rewarp_record_clone(rewarp_recorder *recorder, const rewarp_clone *row) {
    size_t at;
    if (!begin(recorder, RW_CLONES, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_CLONE_LP[at] = row->lp;
    recorder->cells.RW_CLONE_BRANCH[at] = row->branch;
    recorder->cells.RW_CLONE_VTIME[at] = row->vtime;
    recorder->cells.RW_CLONE_WALL[at] = row->wall;
    recorder->cells.RW_CLONE_BYTES[at] = row->bytes;
    finish(recorder, RW_CLONES, at);
}

void rewarp_record_mark(rewarp_recorder *recorder, const rewarp_mark *row) {
    size_t at;
    if (!begin(recorder, RW_MARKS, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_MARK_RANK[at] = rank_or_own(recorder, row->rank);
    recorder->cells.RW_MARK_KIND[at] = narrow(row->kind);
    recorder->cells.RW_MARK_VTIME[at] = row->vtime;
    recorder->cells.RW_MARK_WALL[at] = row->wall;
    recorder->cells.RW_MARK_VALUE[at] = row->value;
    finish(recorder, RW_MARKS, at);
}

void rewarp_record_share(rewarp_recorder *recorder, const rewarp_share *row) {
    size_t at;
    if (!begin(recorder, RW_SHARES, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_SHARE_ID[at] = row->id;
    recorder->cells.RW_SHARE_BRANCH[at] = row->branch;
    finish(recorder, RW_SHARES, at);
}

void rewarp_record_unrestored(rewarp_recorder *recorder, const rewarp_unrestored *row) {
    size_t at;
    if (!begin(recorder, RW_UNRESTORED, row->size >= sizeof *row, &at))
        return;
    recorder->cells.RW_UNR_EXECUTION[at] = row->execution;
    recorder->cells.RW_UNR_LP[at] = row->lp;
    recorder->cells.RW_UNR_VTIME[at] = row->vtime;
    recorder->cells.RW_UNR_SITE[at] = row->site;
    recorder->cells.RW_UNR_HANDLER[at] = row->handler;
    recorder->cells.RW_UNR_FIELD[at] = row->field;
    recorder->cells.RW_UNR_PART[at] = narrow(row->part);
    recorder->cells.RW_UNR_OFFSET[at] = row->offset;
    recorder->cells.RW_UNR_BYTES[at] = row->bytes;
    recorder->cells.RW_UNR_BEFORE[at] = row->before;
    recorder->cells.RW_UNR_AFTER[at] = row->after;
    finish(recorder, RW_UNRESTORED, at);
}

int64_t rewarp_record_now(rewarp_recorder *recorder) {
    return recorder ? rw_clock_now(&recorder->clock) : 0;
}

int64_t rewarp_record_spent(const rewarp_recorder *recorder) {
    return recorder ? recorder->spent : 0;
}

bool rewarp_record_failed(const rewarp_recorder *recorder) {
    return recorder && atomic_load_explicit(&recorder->failed, memory_order_relaxed);
}
