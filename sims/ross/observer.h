/* Follows ROSS's scheduler on one rank. The wrappers in link/ tell it each step; it times them,
 * logs them where there is a recorder, and hosts the throttle where there is one.
 *
 * A loop of the scheduler is: poll, roll back, perhaps a GVT round, and a batch of executions.
 * ROSS has no call at the end of an execution, so one ends with the next step. */
#ifndef RW_SIMS_ROSS_OBSERVER_H
#define RW_SIMS_ROSS_OBSERVER_H

#include "replay/throttle/pacer.h"
#include "sims/ross/interruptions.h"
#include "sims/ross/settings.h"
#include "sims/timewarp/kernel/meter.h"

/* While recording, each event buffer ends with one. It travels with the event to other ranks. */
typedef struct {
    uint64_t event, parent, sender;
    uint64_t rollback; /* that cancelled the event */
    rw_wall wall;      /* of the sending, and later of the execution */
    union {
        uint64_t execution;
        rw_wall cancelled_at; /* in the sender's copy of a remote event, which never executes */
    };
    rw_wall duration;
    uint32_t site;
    uint32_t state; /* its LP's hash after the execution, where states are checked */
} rw_ross_stamp;

typedef struct {
    rw_ross_stamp *stamp; /* NULL unless recording */
    uint32_t source, lp;
    rw_vtime sent, vtime;
} rw_ross_event;

enum { RW_ROSS_STAGED_ROWS = 24576 };

/* Executions and messages wait here, so that writing them is timed apart from the run. A rank that
 * wrote by itself would fall behind and send stragglers, so all write after the same GVT round. */
typedef struct {
    rewarp_recorder *recorder;
    rw_stretch stretch;
    uint64_t message_bytes;
    bool has_states;
    uint64_t next_event, next_execution, next_rollback; /* each goes up by the rank count */
    rw_wall origin;                                     /* of the trace's wall times */
    rw_wall flushed_at;
    /* Where there is a GVT hook: each LP's last committed event, or 0. That event left the state
     * from which the hook sends, so it stands as the parent. */
    uint64_t *last_committed;
    size_t executions, messages, capacity;
    rewarp_execution execution[RW_ROSS_STAGED_ROWS];
    rewarp_message message[RW_ROSS_STAGED_ROWS];
} rw_ross_log;

/* Of the whole run, or of the stretch. Polls, sends and so on are counted in the meter. */
typedef struct {
    rw_wall began, ended;
    uint64_t antimessages, reductions;
    rw_wall in_faults, in_pauses; /* which the meter leaves out */
} rw_ross_tally;

typedef struct {
    uint32_t ranks;
    bool optimistic; /* or else an execution is committed as it ends */
    rw_tw_meter meter;
    rw_activity activity; /* that the time since the last lap belongs to */
    rw_ross_tally tally;
    rw_ross_interruptions interruptions;
    rw_vtime gvt;
    uint64_t executed, undone, committed;

    bool executing;
    rw_ross_event current;
    rw_wall current_ns;

    uint64_t loops, loops_at_round;
    rw_activity waiting; /* why the rank has no work; RW_EXECUTING while it has */
    rw_wall loop_began, wait_began, round_began;
    bool worked;     /* in this loop */
    bool poll_found; /* anything, in the poll that is open */
    rw_wall poll_ns; /* its time */

    bool rolling_back, awaits_straggler;
    rewarp_rollback rollback;
    uint32_t rollback_kp;
    uint64_t rollback_undone, rollback_antimessages;
    rw_wall undoing_before, interrupted_before;
    rw_activity before_rollback, before_round;

    rw_pacer pacer;
    bool throttle_failed; /* it ran out of memory, and holds nothing back from then on */
    rw_ross_log log;
} rw_ross_observer;

/* Takes over neither `recorder` nor `throttle`; either may be NULL. */
void rw_ross_open(rw_ross_observer *o, uint32_t rank, uint32_t ranks, bool optimistic,
                  rewarp_recorder *recorder, rw_throttle *throttle);

/* Around the part of the run that ROSS times. `origin` is the same on all ranks. */
void rw_ross_start(rw_ross_observer *o, rw_wall origin);
void rw_ross_finish(rw_ross_observer *o);

/* Gives the time since the last lap to the present activity, which it returns. */
rw_activity rw_ross_enter(rw_ross_observer *o, rw_activity next);

/* For the throttle, in a loop that is not timed. */
static inline void rw_ross_read_clock(rw_ross_observer *o) {
    if (!o->meter.on)
        o->meter.now = rw_wall_now();
}

/* `if_idle` is why the last loop ran nothing, if it did and no policy held the rank. */
void rw_ross_begin_loop(rw_ross_observer *o, rw_activity if_idle);
/* Of the event that the caller has put in `current`. */
void rw_ross_begin_execution(rw_ross_observer *o);
void rw_ross_end_execution(rw_ross_observer *o);

/* Before an event is sent, while recording. */
void rw_ross_stamp_event(rw_ross_observer *o, rw_ross_stamp *stamp);
/* Then, for one that a GVT hook sends from the LP `source`. */
static inline void rw_ross_adopt(const rw_ross_observer *o, rw_ross_stamp *stamp, uint32_t source) {
    if (o->log.last_committed && o->log.last_committed[source])
        stamp->parent = o->log.last_committed[source];
}

/* A message or antimessage for another rank. Returns the activity to enter once it has left. */
rw_activity rw_ross_begin_send(rw_ross_observer *o, rw_ross_stamp *stamp, bool anti);
void rw_ross_arrival(rw_ross_observer *o, const rw_ross_event *event, uint32_t source_rank,
                     bool anti);

/* A round reduces until no message is in transit, then finds GVT, and then collects `committed`
 * fossils. `agreed` may be NULL. The barrier's start goes back to its end as `began`. */
void rw_ross_begin_round(rw_ross_observer *o);
rw_wall rw_ross_begin_barrier(rw_ross_observer *o);
void rw_ross_end_barrier(rw_ross_observer *o, rw_wall began, bool drained);
void rw_ross_found_gvt(rw_ross_observer *o);
void rw_ross_end_round(rw_ross_observer *o, rw_vtime gvt, uint64_t committed,
                       const rw_agreement *agreed);

/* Ends a pause between two loops that belongs to no wait, and enters `next`. */
void rw_ross_resume(rw_ross_observer *o, rw_activity next);

/* rollback.c. `cancelled` is the event whose antimessage caused the rollback. With NULL the cause
 * is a straggler, which ROSS shows only afterwards, as it queues it; or else there is none. */
void rw_ross_begin_rollback(rw_ross_observer *o, uint32_t kp, rw_vtime to);
void rw_ross_end_rollback(rw_ross_observer *o, const rw_ross_event *cancelled);
void rw_ross_straggler(rw_ross_observer *o, const rw_ross_event *event);

/* Returns the rollback's identifier, for the stamps of what the execution sent. An execution that
 * ran out of event buffers is undone outside any rollback. */
uint64_t rw_ross_undo(rw_ross_observer *o, const rw_ross_event *event);

/* pacer.c. The first brings the pacer's view up to date. The second sits out an explicit delay. */
rw_pacer *rw_ross_pacer(rw_ross_observer *o);
void rw_ross_pace_loop(rw_ross_observer *o);
rw_step rw_ross_step(rw_ross_observer *o, rw_vtime vtime, uint32_t kp);
rw_agreement rw_ross_propose(rw_ross_observer *o);

/* log.c. Executions, messages and waits outside the stretch are left out. */
void rw_ross_log_open(rw_ross_log *log, rewarp_recorder *recorder, uint32_t rank, uint32_t ranks);
void rw_ross_log_execution(rw_ross_observer *o, const rw_ross_event *event, uint32_t fate,
                           uint64_t rollback);
void rw_ross_log_message(rw_ross_observer *o, const rw_ross_event *event, bool anti,
                         rw_wall arrival);
void rw_ross_log_wait(rw_ross_observer *o, rw_activity activity, rw_wall began);
void rw_ross_log_round(rw_ross_observer *o, rw_vtime gvt);

/* Whether the staged rows are many or old enough to be written after this round. */
bool rw_ross_log_is_due(const rw_ross_observer *o);
void rw_ross_log_flush(rw_ross_observer *o);

/* As the trace has it. Events that were sent before the start count as sent at the start. */
static inline rw_wall rw_ross_trace_wall(const rw_ross_log *log, rw_wall wall) {
    return wall > log->origin ? wall - log->origin : 0;
}

#endif
