#include "replay/engine/transcript.h"

#include "common/memory.h"
#include "common/paging.h"

#include <stdlib.h>

enum { STAGED_ROWS = 1 << 12, TABLES = RW_TOTALS + 1 };

/* What a replay knows nothing of. */
#define UNKNOWN_COLUMNS                                                                            \
    (RW_COLUMN(RW_EXEC_VTIME_END) | RW_COLUMN(RW_EXEC_BRANCH) | RW_COLUMN(RW_MSG_BYTES) |          \
     RW_COLUMN(RW_MSG_BRANCH) | RW_COLUMN(RW_EXEC_STATE))
#define SITE_COLUMNS (RW_COLUMN(RW_EXEC_SITE) | RW_COLUMN(RW_MSG_SITE))

typedef struct {
    rw_wall start, end;   /* of its latest execution */
    uint64_t undone_by;   /* the latest rollback that undid it */
    uint32_t executions;  /* so far */
    uint32_t sent_by;     /* which of its parent's executions sent it last */
    uint32_t first, last; /* of the transits to it; `first` is 0 where there is none */
} event_entry;

/* A message between its sending and its arrival. */
typedef struct {
    rw_wall sent;
    uint64_t rollback; /* that sent an antimessage; RW_NO_ID for a positive one */
    uint32_t sent_by, next;
} transit;

typedef struct {
    double count[RW_ACTIVITY_COUNT], ns[RW_ACTIVITY_COUNT];
    double blocked_ns, stalled_ns; /* the rank's own figures at its last wait */
    rw_activity waiting;           /* RW_EXECUTING where no wait is open */
    double wait_start, wait_end;
} rank_entry;

struct rw_transcript {
    rw_block_visitor append;
    void *context;
    rw_block blocks[TABLES];
    rw_cell (*cells)[STAGED_ROWS]; /* by column */
    event_entry *events;
    rank_entry *ranks;
    transit *transits; /* the first is not used */
    size_t transit_count, transit_capacity;
    uint32_t free_transit;
    uint64_t rollbacks;      /* so far, and so the identifier of the next */
    uint64_t cause_rollback; /* that sent the latest message to arrive */
    double rollback_start;
    uint32_t rollback_length;
};

/* Sets a cell of the row that `end_row` will add. */
#define PUT(column, type, value)                                                                   \
    (((__typeof__((rw_cell){0}.type) *)                                                            \
          transcript->cells[column])[transcript->blocks[rw_columns[column].table].rows] = (value))

static rw_wall wall_of(double ns) {
    return (rw_wall)(ns + 0.5);
}

static void hand_over(rw_engine *engine, rw_block *block) {
    engine->failed = engine->failed ||
                     !engine->transcript->append(block, engine->transcript->context, engine->error);
    block->first += block->rows;
    block->rows = 0;
}

static void end_row(rw_engine *engine, rw_table_id table) {
    rw_block *block = &engine->transcript->blocks[table];
    if (++block->rows == STAGED_ROWS)
        hand_over(engine, block);
}

void rw_transcript_open(rw_engine *engine, rw_block_visitor append, void *context) {
    rw_transcript *transcript = engine->transcript = rw_alloc(1, sizeof *transcript, engine->error);
    if (transcript)
        *transcript = (rw_transcript){
            append,
            context,
            .cells = rw_alloc(RW_COLUMN_COUNT, sizeof *transcript->cells, engine->error),
            .events =
                rw_alloc_paged(engine->layout->graph->count, sizeof(event_entry), engine->error),
            .ranks = rw_alloc(engine->layout->ranks, sizeof(rank_entry), engine->error),
            .transit_count = 1};
    engine->failed |=
        !transcript || !transcript->cells || !transcript->events || !transcript->ranks;
    const rw_column_set unknown =
        UNKNOWN_COLUMNS | (engine->layout->graph->site ? 0 : SITE_COLUMNS);
    for (rw_column_id id = 0; !engine->failed && id < RW_COLUMN_COUNT; id++) {
        const rw_table_id table = rw_columns[id].table;
        if ((int)table < TABLES && !(unknown & RW_COLUMN(id))) {
            transcript->blocks[table].table = table;
            transcript->blocks[table].column[id] = transcript->cells[id];
        }
    }
}

void rw_transcript_free(rw_transcript *transcript) {
    if (!transcript)
        return;
    free(transcript->cells);
    rw_free_paged(transcript->events);
    free(transcript->ranks);
    free(transcript->transits);
    free(transcript);
}

static void spend(rank_entry *own, rw_activity activity, double count, double ns) {
    own->count[activity] += count;
    own->ns[activity] += ns;
}

static void end_wait(rw_engine *engine, uint32_t rank) {
    rw_transcript *transcript = engine->transcript;
    rank_entry *own = &transcript->ranks[rank];
    if (own->waiting == RW_EXECUTING)
        return;
    PUT(RW_WAIT_RANK, U32, rank);
    PUT(RW_WAIT_ACTIVITY, U8, (uint8_t)own->waiting);
    PUT(RW_WAIT_WALL_START, I64, wall_of(own->wait_start));
    PUT(RW_WAIT_WALL_DURATION, I64, wall_of(own->wait_end) - wall_of(own->wait_start));
    end_row(engine, RW_WAITS);
    spend(own, own->waiting, 1, 0);
    own->waiting = RW_EXECUTING;
}

/* Waits with nothing but polls between them make one row. The wait at a barrier has none, since
 * the row of the GVT round shows it. */
void rw_transcript_wait(rw_engine *engine, const rw_rank *rank) {
    rank_entry *own = &engine->transcript->ranks[rank->index];
    const double ns = rank->spent[RW_SHARE_BLOCKING] - own->blocked_ns;
    const bool stalled = rank->stalled > own->stalled_ns;
    own->blocked_ns = rank->spent[RW_SHARE_BLOCKING];
    own->stalled_ns = rank->stalled;
    if (ns <= 0 || (engine->blocking && rank->phase == RW_REDUCING_GVT))
        return;
    const rw_activity activity = stalled || rank->cursor == rank->last ? RW_IDLE : RW_THROTTLED;
    if (own->waiting != activity) {
        end_wait(engine, rank->index);
        own->waiting = activity;
        own->wait_start = rank->clock - ns;
    }
    own->wait_end = rank->clock;
    spend(own, activity, 0, ns);
}

static uint64_t execution_id(uint32_t event, uint32_t nth) {
    return (uint64_t)(nth - 1) << 32 | event;
}

void rw_transcript_execution(rw_engine *engine, const rw_rank *rank, uint32_t position,
                             double start) {
    event_entry *entry = &engine->transcript->events[engine->nodes[position].event];
    entry->start = wall_of(start);
    entry->end = wall_of(rank->clock);
    entry->executions++;
    spend(&engine->transcript->ranks[rank->index], RW_EXECUTING, 1, rank->clock - start);
    end_wait(engine, rank->index);
}

/* The row of an event's latest execution, once its fate is known. */
static void add_execution(rw_engine *engine, uint32_t event, rw_fate fate) {
    rw_transcript *transcript = engine->transcript;
    const rw_graph *graph = engine->layout->graph;
    const event_entry *entry = &transcript->events[event];
    PUT(RW_EXEC_ID, U64, execution_id(event, entry->executions));
    PUT(RW_EXEC_EVENT, U64, event);
    PUT(RW_EXEC_PARENT, U64, graph->parent[event] == RW_NO_INDEX ? RW_NO_ID : graph->parent[event]);
    PUT(RW_EXEC_LP, U32, graph->lp[event]);
    PUT(RW_EXEC_VTIME, F64, graph->vtime[event]);
    PUT(RW_EXEC_WALL_START, I64, entry->start);
    PUT(RW_EXEC_WALL_DURATION, I64, entry->end - entry->start);
    PUT(RW_EXEC_FATE, U8, (uint8_t)fate);
    PUT(RW_EXEC_ROLLBACK, U64, fate == RW_UNDONE ? entry->undone_by : RW_NO_ID);
    PUT(RW_EXEC_SITE, U32, graph->site ? graph->site[event] : RW_NO_INDEX);
    end_row(engine, RW_EXECUTIONS);
}

/* 0 on failure. */
static uint32_t new_transit(rw_engine *engine) {
    rw_transcript *transcript = engine->transcript;
    const uint32_t reused = transcript->free_transit;
    if (reused) {
        transcript->free_transit = transcript->transits[reused].next;
        return reused;
    }
    engine->failed |= !RW_RESERVE(transcript->transits, transcript->transit_capacity,
                                  transcript->transit_count + 1, engine->error);
    return engine->failed ? 0 : (uint32_t)transcript->transit_count++;
}

/* The row of the oldest message under way to `position`. */
static void add_message(rw_engine *engine, const rw_rank *rank, uint32_t position) {
    rw_transcript *transcript = engine->transcript;
    const rw_graph *graph = engine->layout->graph;
    const uint32_t event = engine->nodes[position].event, parent = graph->parent[event];
    const uint32_t oldest = transcript->events[event].first;
    if (engine->failed)
        return;
    transit *message = &transcript->transits[oldest];
    PUT(RW_MSG_EVENT, U64, event);
    PUT(RW_MSG_SENDER, U64, execution_id(parent, message->sent_by));
    PUT(RW_MSG_SOURCE, U32, graph->lp[parent]);
    PUT(RW_MSG_DESTINATION, U32, graph->lp[event]);
    PUT(RW_MSG_SEND_VTIME, F64, graph->vtime[parent]);
    PUT(RW_MSG_RECEIVE_VTIME, F64, graph->vtime[event]);
    PUT(RW_MSG_WALL_SEND, I64, message->sent);
    PUT(RW_MSG_WALL_ARRIVAL, I64, wall_of(rank->clock));
    PUT(RW_MSG_ANTI, U8, message->rollback != RW_NO_ID);
    PUT(RW_MSG_ROLLBACK, U64, message->rollback);
    PUT(RW_MSG_SITE, U32, graph->site ? graph->site[event] : RW_NO_INDEX);
    end_row(engine, RW_MESSAGES);
    transcript->cause_rollback = message->rollback;
    transcript->events[event].first = message->next;
    message->next = transcript->free_transit;
    transcript->free_transit = oldest;
}

void rw_transcript_send(rw_engine *engine, const rw_rank *rank, uint32_t position, bool anti) {
    rw_transcript *transcript = engine->transcript;
    const uint32_t event = engine->nodes[position].event, added = new_transit(engine);
    const event_entry *parent = &transcript->events[engine->layout->graph->parent[event]];
    event_entry *entry = &transcript->events[event];
    if (!added)
        return;
    entry->sent_by = anti ? entry->sent_by : parent->executions;
    transcript->transits[added] =
        (transit){wall_of(rank->clock), anti ? parent->undone_by : RW_NO_ID, entry->sent_by, 0};
    *(entry->first ? &transcript->transits[entry->last].next : &entry->first) = added;
    entry->last = added;
    if (rw_is_local(rank, position))
        add_message(engine, rank, position);
    else
        spend(&transcript->ranks[rank->index], RW_SENDING, 1, 0);
}

void rw_transcript_arrival(rw_engine *engine, const rw_rank *rank, uint32_t position) {
    add_message(engine, rank, position);
    spend(&engine->transcript->ranks[rank->index], RW_RECEIVING, 1, 0);
}

void rw_transcript_undoing(rw_engine *engine, const rw_rank *rank, uint32_t position) {
    rw_transcript *transcript = engine->transcript;
    end_wait(engine, rank->index);
    transcript->rollback_start = rank->clock;
    transcript->rollback_length = 0;
    for (uint32_t undone = engine->group_last[rw_group_at(engine->layout, position)];
         undone >= position; undone = engine->history[undone], transcript->rollback_length++) {
        transcript->events[engine->nodes[undone].event].undone_by = transcript->rollbacks;
        add_execution(engine, engine->nodes[undone].event, RW_UNDONE);
    }
}

void rw_transcript_rollback(rw_engine *engine, const rw_rank *rank, uint32_t position, int cause) {
    rw_transcript *transcript = engine->transcript;
    const rw_graph *graph = engine->layout->graph;
    const uint32_t event = engine->nodes[position].event;
    const double start = transcript->rollback_start;
    PUT(RW_RB_ID, U64, transcript->rollbacks++);
    PUT(RW_RB_LP, U32, graph->lp[event]);
    PUT(RW_RB_VTIME, F64, graph->vtime[event]);
    PUT(RW_RB_WALL_START, I64, wall_of(start));
    PUT(RW_RB_WALL_DURATION, I64, wall_of(rank->clock) - wall_of(start));
    PUT(RW_RB_LENGTH, U32, transcript->rollback_length);
    PUT(RW_RB_CAUSE, U8, cause == RW_BY_ANTIMESSAGE ? RW_BY_ANTIMESSAGE : RW_BY_STRAGGLER);
    PUT(RW_RB_CAUSE_EVENT, U64, event);
    PUT(RW_RB_CAUSE_LP, U32, graph->lp[cause == RW_BY_POLICY ? event : graph->parent[event]]);
    PUT(RW_RB_CAUSE_ROLLBACK, U64,
        cause == RW_BY_ANTIMESSAGE ? transcript->cause_rollback : RW_NO_ID);
    end_row(engine, RW_ROLLBACKS);
    spend(&transcript->ranks[rank->index], RW_UNDOING, transcript->rollback_length,
          rank->clock - start);
}

void rw_transcript_gvt(rw_engine *engine, const rw_rank *rank, uint32_t gvt) {
    rw_transcript *transcript = engine->transcript;
    const rw_graph *graph = engine->layout->graph;
    if (engine->blocking)
        end_wait(engine, rank->index);
    PUT(RW_GVT_RANK, U32, rank->index);
    PUT(RW_GVT_VTIME, F64, graph->vtime[gvt < graph->count ? gvt : graph->count - 1]);
    PUT(RW_GVT_WALL_START, I64, wall_of(rank->joined_at));
    PUT(RW_GVT_WALL_DURATION, I64, wall_of(rank->clock) - wall_of(rank->joined_at));
    end_row(engine, RW_GVTS);
    spend(&transcript->ranks[rank->index], RW_REDUCING, 1, 0);
}

/* The engine's own accounts give the time of what the transcript has only counted. It keeps no
 * count of polls, so theirs is that of the time at the platform's cost. */
static void add_totals(rw_engine *engine, const rw_rank *rank) {
    rw_transcript *transcript = engine->transcript;
    rank_entry *own = &transcript->ranks[rank->index];
    const double *spent = rank->spent, poll_ns = engine->machine.poll_ns;
    const double polling = spent[RW_SHARE_COMMUNICATION];
    spend(own, RW_POLLING, poll_ns > 0 ? round(polling / poll_ns) : 0, polling);
    spend(own, RW_SENDING, 0, spent[RW_PART_SENDING]);
    spend(own, RW_RECEIVING, 0, spent[RW_PART_RECEIVING]);
    spend(own, RW_REDUCING, 0, spent[RW_PART_REDUCING]);
    spend(own, RW_COLLECTING, rank->last - rank->first,
          spent[RW_SHARE_SIMULATION] + spent[RW_SHARE_ROLLBACK] - own->ns[RW_EXECUTING] -
              own->ns[RW_UNDOING]);
    spend(own, RW_FORECASTING, 0, spent[RW_SHARE_FORECASTING]);
    own->ns[RW_IDLE] = spent[RW_SHARE_BLOCKING] - own->ns[RW_THROTTLED] +
                       (1e9 * engine->result.seconds - rank->clock);
    for (rw_activity activity = 0; activity <= RW_IDLE; activity++) {
        PUT(RW_TOTAL_RANK, U32, rank->index);
        PUT(RW_TOTAL_ACTIVITY, U8, (uint8_t)activity);
        PUT(RW_TOTAL_COUNT, U64, (uint64_t)own->count[activity]);
        PUT(RW_TOTAL_WALL_DURATION, I64, wall_of(fmax(own->ns[activity], 0)));
        end_row(engine, RW_TOTALS);
    }
}

void rw_transcript_close(rw_engine *engine) {
    for (uint32_t event = 0; !engine->failed && event < engine->layout->graph->count; event++)
        add_execution(engine, event, RW_COMMITTED);
    for (uint32_t rank = 0; rank < engine->layout->ranks; rank++) {
        end_wait(engine, rank);
        add_totals(engine, &engine->ranks[rank]);
    }
    for (int table = 0; table < TABLES; table++)
        hand_over(engine, &engine->transcript->blocks[table]);
}
