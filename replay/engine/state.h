/* The state of one replay, shared by the files of the engine. Wall times are nanoseconds.
 *
 * The rank whose clock is earliest runs one whole loop at a time. A rank looks at the network only
 * at the start of a loop, when no other rank can still send it anything earlier.
 * A rank with nothing to do sleeps until something could change that. */
#ifndef RW_REPLAY_ENGINE_STATE_H
#define RW_REPLAY_ENGINE_STATE_H

#include "common/random.h"
#include "replay/engine/engine.h"
#include "replay/engine/pending.h"
#include "replay/engine/schedule.h"
#include "replay/throttle/pacer.h"

#include <assert.h>

/* What `history` holds for a position. From RW_EXECUTED_FIRST on, the event is executed, and the
 * value is the position that its group executed before it. */
enum {
    RW_NOT_EXECUTED,
    RW_SENDS_STAND, /* undone under lazy cancellation: its messages are not cancelled yet */
    RW_SET_ASIDE,   /* has arrived, but is not pending: not yet safe, or a queued straggler */
    RW_EXECUTED_FIRST
};

typedef struct {
    double arrival;
    uint32_t position;
    uint32_t source; /* the rank, and the flags below */
} rw_message;

enum { RW_ANTI = 1 << 30, RW_COLOURED = 1 << 29, RW_OPENS_PACKET = 1 << 28 };

/* In order of arrival, from `first` to `end`. */
typedef struct {
    rw_message *items;
    size_t first, end, capacity;
} rw_mailbox;

/* A rank's time is kept by share, with these parts of communication apart from its polls. */
enum { RW_PART_SENDING = RW_TIME_SHARES, RW_PART_RECEIVING, RW_PART_REDUCING, RW_ACCOUNTS };

/* The messages that a policy keeps on their rank, in the order of sending. */
typedef struct {
    uint32_t *positions;
    size_t count, capacity;
    uint32_t least, least_sender; /* events; RW_NO_INDEX where none is held */
} rw_held_sends;

/* Beside the causes that a trace knows: the policy asked for the rollback. */
enum { RW_BY_POLICY = RW_BY_ANTIMESSAGE + 1 };

typedef enum { RW_BETWEEN_ROUNDS, RW_REDUCING_GVT, RW_FINISHED } rw_gvt_phase;

typedef struct {
    double clock;
    double due;    /* when it acts next; after `clock` only while it sleeps */
    double pace;   /* the factor on all its costs */
    double nap_ns; /* while it sleeps, the period of its polls; 0 while it is awake */
    double disturb_at, redraw_at, stall_at;
    uint32_t index, node;
    uint32_t first, last; /* its positions; `last` holds no event and is always pending */
    uint32_t cursor;      /* no position before it is pending */
    uint32_t high;        /* no position after it is executed */
    uint32_t committed;   /* the first position that is not */
    double loops;         /* since the last GVT round */
    double loop_ns;       /* while it sleeps, the time that counts as one of them */
    uint64_t arrived;     /* events that are pending or executed */
    uint64_t executed, undone, executed_at_round;
    rw_mailbox inbox;
    uint64_t last_flush;  /* that sent it a packet */
    double sees_until;    /* under late polls, the latest arrival that its next poll finds */
    uint32_t *stragglers; /* positions that it sent itself, and acts on in its next poll */
    size_t straggler_count, straggler_capacity;
    double departed_at; /* when its last message to another node had left this one */
    double link_backlog_ns, link_seen_at; /* on a node's first rank: of the node's link */
    size_t already_read; /* messages that it read at a barrier, and has yet to act on */

    rw_gvt_phase phase;
    bool wants_gvt, drains;
    unsigned colour;
    double joined_at, round_ended_at;
    uint64_t reduction;  /* the one that it waits for */
    int64_t balance[2];  /* messages sent less those received, by colour */
    uint32_t least_sent; /* the earliest event sent in the present colour */

    double spent[RW_ACCOUNTS];
    double stalled; /* counts as blocking */
    rw_random random;
    rw_held_sends held;
    rw_pacer pacer; /* without a throttle under `none` and `oracle` */
} rw_rank;

/* The reduction that is gathering, and the result of the one before. */
typedef struct {
    uint32_t joined, least;
    int64_t in_transit;
    double last_join, polls_ns;
    rw_agreement proposed;
    uint64_t finished; /* how many reductions */
    double finished_at;
    uint32_t gvt; /* an event; RW_NO_INDEX where messages were still in transit */
    rw_agreement agreed;
} rw_reduction;

typedef enum { RW_NO_ORACLE, RW_ORACLE_WAITS, RW_ORACLE_REORDERS } rw_oracle;

typedef struct rw_sends rw_sends;
typedef struct rw_transcript rw_transcript;

typedef struct {
    const rw_layout *layout;
    const rw_scenario *scenario;
    const rw_node *nodes;
    const uint32_t *lp, *lp_group; /* the graph's and the layout's, for the inner loop */
    const uint16_t *group;
    const float *wall_ns; /* by event; NULL where every execution costs the platform's figure */
    /* The platform's, with the cheaper link's costs, and with a lone message's whole cost. */
    rw_machine machine;
    rw_simulator simulator;
    rw_model model;
    rw_setting setting;
    rw_scheduler_rules rules;
    double update_ns, reduce_ns;
    /* Within a node, and between two: the latency, and the costs beyond the cheaper link's. */
    rw_link links[2];
    bool has_nodes; /* more than one */
    bool blocking, lazy, gathers, reads_send_times;
    uint64_t memory_events;
    unsigned needs; /* of the policy */

    rw_rank *ranks;
    uint32_t running; /* ranks */
    rw_schedule schedule;
    rw_pending pending;
    uint32_t *history;     /* by position */
    uint32_t *group_last;  /* the latest executed position, or RW_EXECUTED_FIRST */
    uint32_t *group_depth; /* its executions that stand; see checkpoints.h */
    rw_sends *sends;       /* see sends.h */
    rw_mailbox outbox;     /* of the rank that acts */
    uint64_t flushes;
    uint32_t *doomed; /* positions whose parent that rank has undone */
    size_t doomed_count, doomed_capacity;
    rw_reduction reduction;

    rw_oracle oracle;
    uint32_t *group_next;    /* for the oracle: the only position of a group that is safe */
    uint32_t *next_in_group; /* by position */

    uint64_t uncommitted;
    uint64_t pause_at; /* committed events */
    rw_replay_result result;
    rw_progress *progress;
    uint64_t reported;         /* committed events, to `progress` */
    rw_transcript *transcript; /* NULL unless the replay is written as a trace */
    bool failed;
    rw_error *error;
} rw_engine;

static inline void rw_charge(rw_rank *rank, int account, double ns) {
    assert(ns >= 0); /* a rank's clock never runs backwards */
    ns *= rank->pace;
    rank->clock += ns;
    rank->spent[account] += ns;
}

static inline double rw_event_ns(const rw_engine *engine, uint32_t position) {
    if (!engine->wall_ns)
        return engine->model.event_ns;
    return rw_traced_ns(&engine->model, engine->wall_ns[engine->nodes[position].event]);
}

static inline rw_vtime rw_event_vtime(const rw_engine *engine, uint32_t event) {
    const rw_graph *graph = engine->layout->graph;
    return event < graph->count ? graph->vtime[event] : INFINITY;
}

static inline bool rw_is_local(const rw_rank *rank, uint32_t position) {
    return position - rank->first < rank->last - rank->first;
}

static inline void rw_make_pending(rw_engine *engine, rw_rank *rank, uint32_t position) {
    assert(position >= rank->committed && position <= rank->last);
    rw_pending_add(&engine->pending, position);
    rank->cursor = position < rank->cursor ? position : rank->cursor;
}

/* The earliest pending position; `last` where there is none. */
static inline uint32_t rw_next_position(rw_engine *engine, rw_rank *rank) {
    return rank->cursor = rw_pending_from(&engine->pending, rank->cursor);
}

static inline uint64_t rw_uncommitted(const rw_rank *rank) {
    return rank->executed - rank->undone - (rank->committed - rank->first);
}

/* With its view brought up to date. */
static inline rw_pacer *rw_current_pacer(rw_rank *rank) {
    rw_rank_view *view = &rank->pacer.view;
    view->now = (rw_wall)rank->clock;
    view->waited_ns = rank->spent[RW_SHARE_BLOCKING] - rank->stalled;
    view->executed = rank->executed;
    view->uncommitted = rw_uncommitted(rank);
    return &rank->pacer;
}

/* engine.c: runs until so many events are committed. False where the replay is over. */
bool rw_engine_run(rw_engine *engine, uint64_t until);
void rw_engine_sum_up(rw_engine *engine);

/* pass.c: gives back the memory of committed events. */
void rw_forget_fossils(rw_engine *engine);

/* setup.c */
bool rw_engine_start(rw_engine *engine);
void rw_engine_free(rw_engine *engine);

/* network.c */
void rw_send(rw_engine *engine, rw_rank *rank, uint32_t position, bool anti);
void rw_flush(rw_engine *engine, rw_rank *rank);
void rw_poll(rw_engine *engine, rw_rank *rank);

/* Reads all that is under way to a rank in the barrier; returns its earliest event. */
uint32_t rw_read_at_barrier(rw_engine *engine, rw_rank *rank);

/* held.c */
void rw_hold_send(rw_engine *engine, rw_rank *rank, uint32_t position);

/* False where that message is not held. */
bool rw_drop_held_send(rw_engine *engine, rw_rank *rank, uint32_t position);

/* Sends what the executions before this event have held. */
void rw_release_sends(rw_engine *engine, rw_rank *rank, uint32_t event);

/* rollback.c */
void rw_accept(rw_engine *engine, rw_rank *rank, uint32_t position);
void rw_accept_local(rw_engine *engine, rw_rank *rank, uint32_t position);
void rw_accept_queued(rw_engine *engine, rw_rank *rank);
void rw_cancel(rw_engine *engine, rw_rank *rank, uint32_t position);
void rw_doom(rw_engine *engine, uint32_t position);
void rw_cancel_doomed(rw_engine *engine, rw_rank *rank);
void rw_cancel_back(rw_engine *engine, rw_rank *rank, rw_cancelback asked);

/* gvt.c: a rank's part in GVT, once a loop. False where it may not go on to execute. */
bool rw_gvt_step(rw_engine *engine, rw_rank *rank);

/* When a waiting rank next has something to do for GVT; infinite where that depends on others. */
double rw_gvt_due(const rw_engine *engine, const rw_rank *rank);

/* clock.c */
void rw_sleep(rw_engine *engine, rw_rank *rank, double until, double nap_ns);
void rw_wake(rw_engine *engine, rw_rank *rank, double when);
void rw_end_sleep(rw_rank *rank);
void rw_redraw_pace(const rw_engine *engine, rw_rank *rank);
void rw_start_clock(const rw_engine *engine, rw_rank *rank);
void rw_disturb(const rw_engine *engine, rw_rank *rank);

#endif
