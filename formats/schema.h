/* The trace model: its tables and columns. docs/trace-format.md explains each of them.
 *
 * A new column goes after the others of its table, since journals know columns by position.
 *
 * Rows refer to each other by identifiers, never by position, so every table can be appended to
 * while a run goes on. Identifiers are arbitrary 64-bit numbers. Rows of different ranks may be
 * interleaved in any way; the committed executions of one LP are in the order of execution.
 * LPs and ranks are numbered from 0 without gaps. Wall times are nanoseconds since the start of
 * the run on rank 0's clock, with the ranks' offsets already applied. */
#ifndef RW_FORMATS_SCHEMA_H
#define RW_FORMATS_SCHEMA_H

#include "common/units.h"

#include <stddef.h>
#include <stdint.h>

enum { RW_TRACE_FORMAT_VERSION = 1 };

/* What a cell holds where the value is not known or does not apply; NaN for a real. */
#define RW_NO_ID UINT64_MAX
#define RW_NO_INDEX UINT32_MAX
#define RW_NO_WALL INT64_MIN

typedef enum {
    RW_EXECUTIONS,
    RW_MESSAGES,
    RW_ROLLBACKS,
    RW_GVTS,
    RW_WAITS,
    RW_TOTALS,
    RW_BRANCHES,
    RW_CLONES,
    RW_MARKS,
    RW_SHARES,
    RW_UNRESTORED,
    RW_TABLE_COUNT
} rw_table_id;

typedef enum { RW_U8, RW_U32, RW_U64, RW_I64, RW_F64 } rw_cell_type;

/* X(identifier, table, name, type, value where the column is absent) */
#define RW_COLUMNS(X)                                                                              \
    X(RW_EXEC_ID, RW_EXECUTIONS, "id", U64, RW_NO_ID)                                              \
    X(RW_EXEC_EVENT, RW_EXECUTIONS, "event", U64, RW_NO_ID)   /* unique among the committed */     \
    X(RW_EXEC_PARENT, RW_EXECUTIONS, "parent", U64, RW_NO_ID) /* the event that scheduled it */    \
    X(RW_EXEC_LP, RW_EXECUTIONS, "lp", U32, RW_NO_INDEX)                                           \
    X(RW_EXEC_VTIME, RW_EXECUTIONS, "vtime", F64, NAN)                                             \
    X(RW_EXEC_VTIME_END, RW_EXECUTIONS, "vtime_end", F64, NAN) /* of an interval */                \
    X(RW_EXEC_WALL_START, RW_EXECUTIONS, "wall_start", I64, RW_NO_WALL)                            \
    X(RW_EXEC_WALL_DURATION, RW_EXECUTIONS, "wall_duration", I64, RW_NO_WALL)                      \
    X(RW_EXEC_FATE, RW_EXECUTIONS, "fate", U8, RW_COMMITTED)                                       \
    X(RW_EXEC_ROLLBACK, RW_EXECUTIONS, "rollback", U64, RW_NO_ID) /* that undid it */              \
    X(RW_EXEC_BRANCH, RW_EXECUTIONS, "branch", U32, RW_NO_INDEX)                                   \
    X(RW_EXEC_SITE, RW_EXECUTIONS, "site", U32, RW_NO_INDEX) /* see formats/sites.h */             \
    X(RW_EXEC_STATE, RW_EXECUTIONS, "state", U64, RW_NO_ID)  /* a hash, after the execution */     \
    X(RW_MSG_EVENT, RW_MESSAGES, "event", U64, RW_NO_ID)     /* that it carries or cancels */      \
    X(RW_MSG_SENDER, RW_MESSAGES, "sender", U64, RW_NO_ID)   /* an execution */                    \
    X(RW_MSG_SOURCE, RW_MESSAGES, "source", U32, RW_NO_INDEX)                                      \
    X(RW_MSG_DESTINATION, RW_MESSAGES, "destination", U32, RW_NO_INDEX)                            \
    X(RW_MSG_SEND_VTIME, RW_MESSAGES, "send_vtime", F64, NAN)                                      \
    X(RW_MSG_RECEIVE_VTIME, RW_MESSAGES, "receive_vtime", F64, NAN)                                \
    X(RW_MSG_WALL_SEND, RW_MESSAGES, "wall_send", I64, RW_NO_WALL)                                 \
    X(RW_MSG_WALL_ARRIVAL, RW_MESSAGES, "wall_arrival", I64, RW_NO_WALL)                           \
    X(RW_MSG_BYTES, RW_MESSAGES, "bytes", U64, 0)                                                  \
    X(RW_MSG_ANTI, RW_MESSAGES, "anti", U8, 0)                                                     \
    X(RW_MSG_ROLLBACK, RW_MESSAGES, "rollback", U64, RW_NO_ID) /* that sent an antimessage */      \
    X(RW_MSG_BRANCH, RW_MESSAGES, "branch", U32, RW_NO_INDEX)                                      \
    X(RW_MSG_SITE, RW_MESSAGES, "site", U32, RW_NO_INDEX)                                          \
    X(RW_RB_ID, RW_ROLLBACKS, "id", U64, RW_NO_ID)                                                 \
    X(RW_RB_LP, RW_ROLLBACKS, "lp", U32, RW_NO_INDEX)                                              \
    X(RW_RB_VTIME, RW_ROLLBACKS, "vtime", F64, NAN) /* that it went back to */                     \
    X(RW_RB_WALL_START, RW_ROLLBACKS, "wall_start", I64, RW_NO_WALL)                               \
    X(RW_RB_WALL_DURATION, RW_ROLLBACKS, "wall_duration", I64, RW_NO_WALL)                         \
    X(RW_RB_LENGTH, RW_ROLLBACKS, "length", U32, 0) /* executions undone */                        \
    X(RW_RB_CAUSE, RW_ROLLBACKS, "cause", U8, RW_BY_STRAGGLER)                                     \
    X(RW_RB_CAUSE_EVENT, RW_ROLLBACKS, "cause_event", U64, RW_NO_ID)                               \
    X(RW_RB_CAUSE_LP, RW_ROLLBACKS, "cause_lp", U32, RW_NO_INDEX) /* that sent the cause */        \
    X(RW_RB_CAUSE_ROLLBACK, RW_ROLLBACKS, "cause_rollback", U64, RW_NO_ID)                         \
    X(RW_GVT_RANK, RW_GVTS, "rank", U32, RW_NO_INDEX)                                              \
    X(RW_GVT_VTIME, RW_GVTS, "vtime", F64, NAN)                                                    \
    X(RW_GVT_WALL_START, RW_GVTS, "wall_start", I64, RW_NO_WALL)                                   \
    X(RW_GVT_WALL_DURATION, RW_GVTS, "wall_duration", I64, RW_NO_WALL)                             \
    X(RW_WAIT_RANK, RW_WAITS, "rank", U32, RW_NO_INDEX)                                            \
    X(RW_WAIT_ACTIVITY, RW_WAITS, "activity", U8, RW_IDLE)                                         \
    X(RW_WAIT_WALL_START, RW_WAITS, "wall_start", I64, RW_NO_WALL)                                 \
    X(RW_WAIT_WALL_DURATION, RW_WAITS, "wall_duration", I64, RW_NO_WALL)                           \
    X(RW_TOTAL_RANK, RW_TOTALS, "rank", U32, RW_NO_INDEX)                                          \
    X(RW_TOTAL_ACTIVITY, RW_TOTALS, "activity", U8, RW_EXECUTING)                                  \
    X(RW_TOTAL_COUNT, RW_TOTALS, "count", U64, 0)                                                  \
    X(RW_TOTAL_WALL_DURATION, RW_TOTALS, "wall_duration", I64, RW_NO_WALL)                         \
    X(RW_BRANCH_ID, RW_BRANCHES, "id", U32, RW_NO_INDEX)                                           \
    X(RW_BRANCH_PARENT, RW_BRANCHES, "parent", U32, RW_NO_INDEX)                                   \
    X(RW_BRANCH_PROBABILITY, RW_BRANCHES, "probability", F64, NAN)                                 \
    X(RW_BRANCH_VTIME, RW_BRANCHES, "vtime", F64, NAN)                                             \
    X(RW_BRANCH_WALL, RW_BRANCHES, "wall", I64, RW_NO_WALL)                                        \
    X(RW_BRANCH_END, RW_BRANCHES, "end", U8, RW_BRANCH_FINISHED)                                   \
    X(RW_BRANCH_MERGED_INTO, RW_BRANCHES, "merged_into", U32, RW_NO_INDEX)                         \
    X(RW_CLONE_LP, RW_CLONES, "lp", U32, RW_NO_INDEX)                                              \
    X(RW_CLONE_BRANCH, RW_CLONES, "branch", U32, RW_NO_INDEX)                                      \
    X(RW_CLONE_VTIME, RW_CLONES, "vtime", F64, NAN)                                                \
    X(RW_CLONE_WALL, RW_CLONES, "wall", I64, RW_NO_WALL)                                           \
    X(RW_CLONE_BYTES, RW_CLONES, "bytes", U64, 0)                                                  \
    X(RW_MARK_RANK, RW_MARKS, "rank", U32, RW_NO_INDEX)                                            \
    X(RW_MARK_KIND, RW_MARKS, "kind", U8, RW_MARK_IMPROVEMENT)                                     \
    X(RW_MARK_VTIME, RW_MARKS, "vtime", F64, NAN)                                                  \
    X(RW_MARK_WALL, RW_MARKS, "wall", I64, RW_NO_WALL)                                             \
    X(RW_MARK_VALUE, RW_MARKS, "value", F64, NAN)                                                  \
    X(RW_SHARE_ID, RW_SHARES, "id", U32, RW_NO_INDEX) /* a set of branches, a row a member */      \
    X(RW_SHARE_BRANCH, RW_SHARES, "branch", U32, RW_NO_INDEX)                                      \
    X(RW_UNR_EXECUTION, RW_UNRESTORED, "execution", U64, RW_NO_ID) /* that was undone */           \
    X(RW_UNR_LP, RW_UNRESTORED, "lp", U32, RW_NO_INDEX)                                            \
    X(RW_UNR_VTIME, RW_UNRESTORED, "vtime", F64, NAN)                                              \
    X(RW_UNR_SITE, RW_UNRESTORED, "site", U32, RW_NO_INDEX)                                        \
    X(RW_UNR_HANDLER, RW_UNRESTORED, "handler", U32, RW_NO_INDEX) /* named as a site is */         \
    X(RW_UNR_FIELD, RW_UNRESTORED, "field", U32, RW_NO_INDEX)     /* likewise */                   \
    X(RW_UNR_PART, RW_UNRESTORED, "part", U8, RW_PART_STATE)                                       \
    X(RW_UNR_OFFSET, RW_UNRESTORED, "offset", U32, RW_NO_INDEX) /* or the stream's number */       \
    X(RW_UNR_BYTES, RW_UNRESTORED, "bytes", U32, 0)                                                \
    X(RW_UNR_BEFORE, RW_UNRESTORED, "before", U64, 0)                                              \
    X(RW_UNR_AFTER, RW_UNRESTORED, "after", U64, 0)

typedef enum {
#define RW_COLUMN_ID(id, table, name, type, absent) id,
    RW_COLUMNS(RW_COLUMN_ID)
#undef RW_COLUMN_ID
        RW_COLUMN_COUNT
} rw_column_id;

/* The numbers of the following enumerations are stored in files: append, never renumber. */

/* RW_UNDECIDED: the recording ended before GVT passed the execution. */
typedef enum { RW_UNDONE, RW_COMMITTED, RW_UNDECIDED } rw_fate;

/* `cause_rollback` names the rollback that sent the antimessage. */
typedef enum { RW_BY_STRAGGLER, RW_BY_ANTIMESSAGE } rw_rollback_cause;

/* What a rank spends wall time on. The activities exclude each other; rows of `totals` add up. */
typedef enum {
    RW_EXECUTING,   /* an event: queue, state saving, handler, local sends */
    RW_POLLING,     /* looking for messages, once a loop, outside waits */
    RW_SENDING,     /* a message or antimessage to another rank */
    RW_RECEIVING,   /* one from another rank */
    RW_UNDOING,     /* counted in executions undone */
    RW_REDUCING,    /* a GVT round */
    RW_COLLECTING,  /* fossils, counted in executions */
    RW_FORECASTING, /* forecasts and the policy's decisions */
    RW_THROTTLED,   /* held back by the policy */
    RW_IDLE,        /* nothing to execute, or waiting at a barrier */
    RW_SHORT_OF_MEMORY,
    RW_RECORDING, /* writing this trace */
    RW_ACTIVITY_COUNT
} rw_activity;

typedef enum {
    RW_BRANCH_FINISHED,
    RW_BRANCH_SPLIT,
    RW_BRANCH_MERGED,
    RW_BRANCH_PRUNED,
    RW_BRANCH_STOPPED /* at a limit */
} rw_branch_end;

/* RW_MARK_IMPROVEMENT: a search found a better objective, which is the value. */
typedef enum { RW_MARK_IMPROVEMENT } rw_mark_kind;

/* What a reverse handler did not restore. */
typedef enum { RW_PART_STATE, RW_PART_RANDOM } rw_lp_part;

typedef union {
    uint8_t U8;
    uint32_t U32;
    uint64_t U64;
    int64_t I64;
    double F64;
} rw_cell;

typedef struct {
    rw_table_id table;
    const char *name;
    rw_cell_type type;
    rw_cell absent;
} rw_column;

extern const rw_column rw_columns[RW_COLUMN_COUNT];
extern const char *const rw_table_names[RW_TABLE_COUNT];
extern const char *const rw_activity_names[RW_ACTIVITY_COUNT];

size_t rw_cell_size(rw_cell_type type);

/* A set of columns: RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME). */
__extension__ typedef unsigned __int128 rw_column_set;
#define RW_COLUMN(id) ((rw_column_set)1 << (id))

rw_column_set rw_table_columns(rw_table_id table);

/* Consecutive rows of one table, as an array for each column. */
typedef struct {
    rw_table_id table;
    uint64_t first; /* the position of the first row in the table */
    size_t rows;
    const void *column[RW_COLUMN_COUNT]; /* NULL for a column that is not part of the block */
} rw_block;

#endif
