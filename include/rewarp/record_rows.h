/* The rows that rewarp/record.h logs; docs/trace-format.md explains each column.
 *
 * Start every row from its rewarp_new_ function and set what the simulator knows. The rest stays
 * unknown, and a column that is never set takes no room in the trace. `size` lets later versions
 * append members, so leave it alone. Identifiers are any numbers but REWARP_NO_ID. */
#ifndef REWARP_RECORD_ROWS_H
#define REWARP_RECORD_ROWS_H

#include <math.h>
#include <stdint.h>

/* Unknown values; an unknown real is NaN. */
#define REWARP_NO_ID UINT64_MAX
#define REWARP_NO_INDEX UINT32_MAX
#define REWARP_NO_WALL INT64_MIN

/* The tables, as bits. */
enum {
    REWARP_EXECUTIONS = 1 << 0,
    REWARP_MESSAGES = 1 << 1,
    REWARP_ROLLBACKS = 1 << 2,
    REWARP_GVTS = 1 << 3,
    REWARP_WAITS = 1 << 4,
    REWARP_TOTALS = 1 << 5,
    REWARP_BRANCHES = 1 << 6,
    REWARP_CLONES = 1 << 7,
    REWARP_MARKS = 1 << 8,
    REWARP_SHARES = 1 << 9,
    REWARP_UNRESTORED = 1 << 10
};

/* An execution's fate. It is undecided where the run ended before GVT passed it. */
enum { REWARP_UNDONE, REWARP_COMMITTED, REWARP_UNDECIDED };

/* A rollback's cause. */
enum { REWARP_BY_STRAGGLER, REWARP_BY_ANTIMESSAGE };

/* What a rank spends wall time on. The activities exclude each other. */
enum {
    REWARP_EXECUTING,   /* an event: queue, state saving, handler, local sends */
    REWARP_POLLING,     /* looking for messages, outside waits */
    REWARP_SENDING,     /* a message or antimessage to another rank */
    REWARP_RECEIVING,   /* one from another rank */
    REWARP_UNDOING,     /* counted in executions undone */
    REWARP_REDUCING,    /* a GVT round */
    REWARP_COLLECTING,  /* fossils, counted in executions */
    REWARP_FORECASTING, /* forecasts and a policy's decisions */
    REWARP_THROTTLED,   /* held back by a policy */
    REWARP_IDLE,        /* nothing to execute, or waiting at a barrier */
    REWARP_SHORT_OF_MEMORY,
    REWARP_RECORDING
};

/* How a branch ended. */
enum {
    REWARP_BRANCH_FINISHED,
    REWARP_BRANCH_SPLIT,
    REWARP_BRANCH_MERGED,
    REWARP_BRANCH_PRUNED,
    REWARP_BRANCH_STOPPED /* at a limit */
};

/* A mark's kind: a search found a better objective, which is the mark's value. */
enum { REWARP_MARK_IMPROVEMENT };

/* What a reverse handler did not restore. */
enum { REWARP_PART_STATE, REWARP_PART_RANDOM };

/* One execution of an event, logged once its fate is known. */
typedef struct rewarp_execution {
    uint32_t size;
    uint32_t lp;      /* required */
    uint64_t id;      /* unique in the run */
    uint64_t event;   /* unique among the committed executions */
    uint64_t parent;  /* the event that scheduled this one */
    double vtime;     /* required, and finite */
    double vtime_end; /* where the timestamp is an interval */
    int64_t wall_start;
    int64_t wall_duration;
    uint64_t rollback; /* that undid it */
    uint32_t branch;
    uint32_t fate; /* REWARP_COMMITTED unless set */
    /* A hash of the LP's state and random streams after the execution. Leave out what differs
     * between correct runs: pointers, padding and scratch fields. */
    uint64_t state;
    uint32_t site; /* where the event was scheduled: see rewarp_record_site */
} rewarp_execution;

static inline rewarp_execution rewarp_new_execution(void) {
    rewarp_execution row;
    row.size = sizeof row;
    row.lp = row.branch = row.site = REWARP_NO_INDEX;
    row.id = row.event = row.parent = row.rollback = row.state = REWARP_NO_ID;
    row.vtime = row.vtime_end = NAN;
    row.wall_start = row.wall_duration = REWARP_NO_WALL;
    row.fate = REWARP_COMMITTED;
    return row;
}

/* A message or antimessage, logged once: best by its receiver, in the order of arrival. */
typedef struct rewarp_message {
    uint32_t size;
    uint32_t anti;        /* 1 for an antimessage */
    uint32_t source;      /* an LP; required */
    uint32_t destination; /* an LP; required */
    uint64_t event;       /* that it carries or cancels */
    uint64_t sender;      /* the `id` of an execution */
    double send_vtime;
    double receive_vtime;
    int64_t wall_send;
    int64_t wall_arrival;
    uint64_t bytes;
    uint64_t rollback; /* that sent an antimessage */
    uint32_t branch;
    uint32_t unused; /* padding in earlier headers */
    uint32_t site;   /* where it was sent: see rewarp_record_site */
} rewarp_message;

static inline rewarp_message rewarp_new_message(void) {
    rewarp_message row;
    row.size = sizeof row;
    row.anti = row.unused = 0;
    row.source = row.destination = row.branch = row.site = REWARP_NO_INDEX;
    row.event = row.sender = row.rollback = REWARP_NO_ID;
    row.send_vtime = row.receive_vtime = NAN;
    row.wall_send = row.wall_arrival = REWARP_NO_WALL;
    row.bytes = 0;
    return row;
}

typedef struct rewarp_rollback {
    uint32_t size;
    uint32_t lp; /* required */
    uint64_t id;
    double vtime; /* that the LP went back to */
    int64_t wall_start;
    int64_t wall_duration;
    uint32_t length; /* executions undone */
    uint32_t cause;  /* REWARP_BY_STRAGGLER unless set */
    uint64_t cause_event;
    uint64_t cause_rollback; /* that sent the antimessage */
    uint32_t cause_lp;       /* that sent the cause */
} rewarp_rollback;

static inline rewarp_rollback rewarp_new_rollback(void) {
    rewarp_rollback row;
    row.size = sizeof row;
    row.lp = row.cause_lp = REWARP_NO_INDEX;
    row.id = row.cause_event = row.cause_rollback = REWARP_NO_ID;
    row.vtime = NAN;
    row.wall_start = row.wall_duration = REWARP_NO_WALL;
    row.length = 0;
    row.cause = REWARP_BY_STRAGGLER;
    return row;
}

/* A rank's part in a GVT round. */
typedef struct rewarp_gvt {
    uint32_t size;
    uint32_t rank; /* left unknown, the rank that logs the row */
    double vtime;
    int64_t wall_start;
    int64_t wall_duration;
} rewarp_gvt;

static inline rewarp_gvt rewarp_new_gvt(void) {
    rewarp_gvt row;
    row.size = sizeof row;
    row.rank = REWARP_NO_INDEX;
    row.vtime = NAN;
    row.wall_start = row.wall_duration = REWARP_NO_WALL;
    return row;
}

/* A stretch in which a rank executed nothing. */
typedef struct rewarp_wait {
    uint32_t size;
    uint32_t rank; /* left unknown, the rank that logs the row */
    int64_t wall_start;
    int64_t wall_duration;
    uint32_t activity; /* REWARP_IDLE unless set */
} rewarp_wait;

static inline rewarp_wait rewarp_new_wait(void) {
    rewarp_wait row;
    row.size = sizeof row;
    row.rank = REWARP_NO_INDEX;
    row.wall_start = row.wall_duration = REWARP_NO_WALL;
    row.activity = REWARP_IDLE;
    return row;
}

/* What a rank spent on an activity. Rows of one rank and activity add up. */
typedef struct rewarp_total {
    uint32_t size;
    uint32_t rank; /* left unknown, the rank that logs the row */
    uint64_t count;
    int64_t wall_duration;
    uint32_t activity;
} rewarp_total;

static inline rewarp_total rewarp_new_total(void) {
    rewarp_total row;
    row.size = sizeof row;
    row.rank = REWARP_NO_INDEX;
    row.count = 0;
    row.wall_duration = REWARP_NO_WALL;
    row.activity = REWARP_EXECUTING;
    return row;
}

/* A branch of a branching simulation, logged once its end is known. */
typedef struct rewarp_branch {
    uint32_t size;
    uint32_t id;
    uint32_t parent;
    uint32_t end; /* REWARP_BRANCH_FINISHED unless set */
    double probability;
    double vtime; /* at which it began */
    int64_t wall;
    uint32_t merged_into;
} rewarp_branch;

static inline rewarp_branch rewarp_new_branch(void) {
    rewarp_branch row;
    row.size = sizeof row;
    row.id = row.parent = row.merged_into = REWARP_NO_INDEX;
    row.end = REWARP_BRANCH_FINISHED;
    row.probability = row.vtime = NAN;
    row.wall = REWARP_NO_WALL;
    return row;
}

/* A copy of an LP, made for a branch. */
typedef struct rewarp_clone {
    uint32_t size;
    uint32_t lp; /* required */
    double vtime;
    int64_t wall;
    uint64_t bytes;
    uint32_t branch;
} rewarp_clone;

static inline rewarp_clone rewarp_new_clone(void) {
    rewarp_clone row;
    row.size = sizeof row;
    row.lp = row.branch = REWARP_NO_INDEX;
    row.vtime = NAN;
    row.wall = REWARP_NO_WALL;
    row.bytes = 0;
    return row;
}

/* A point of note in the run. */
typedef struct rewarp_mark {
    uint32_t size;
    uint32_t rank; /* left unknown, the rank that logs the row */
    double vtime;
    int64_t wall;
    double value;
    uint32_t kind;
} rewarp_mark;

static inline rewarp_mark rewarp_new_mark(void) {
    rewarp_mark row;
    row.size = sizeof row;
    row.rank = REWARP_NO_INDEX;
    row.vtime = row.value = NAN;
    row.wall = REWARP_NO_WALL;
    row.kind = REWARP_MARK_IMPROVEMENT;
    return row;
}

/* One member of a set of branches. A row that belongs to several branches names such a set in its
 * `branch`, so shares and branches draw on one range of identifiers. */
typedef struct rewarp_share {
    uint32_t size;
    uint32_t id;
    uint32_t branch;
} rewarp_share;

static inline rewarp_share rewarp_new_share(void) {
    rewarp_share row;
    row.size = sizeof row;
    row.id = row.branch = REWARP_NO_INDEX;
    return row;
}

/* Something that the reverse handler of an undone execution left other than it was before. */
typedef struct rewarp_unrestored {
    uint32_t size;
    uint32_t lp;        /* required */
    uint64_t execution; /* the `id` of the undone one */
    double vtime;
    uint32_t site;           /* of its event */
    uint32_t handler, field; /* names, from rewarp_record_site */
    uint32_t part;           /* REWARP_PART_STATE unless set */
    uint32_t offset; /* of the first byte that differs; or the number of the random stream */
    uint32_t bytes;
    /* The first 8 of those bytes as a little-endian number; or the draws from the stream. */
    uint64_t before, after;
} rewarp_unrestored;

static inline rewarp_unrestored rewarp_new_unrestored(void) {
    rewarp_unrestored row;
    row.size = sizeof row;
    row.lp = row.site = row.handler = row.field = row.offset = REWARP_NO_INDEX;
    row.execution = REWARP_NO_ID;
    row.vtime = NAN;
    row.part = REWARP_PART_STATE;
    row.bytes = 0;
    row.before = row.after = 0;
    return row;
}

#endif
