/* What a GVT round cost, as all ranks agree on it. Each rank keeps a log and proposes what the log
 * gained since its last round; the agreement gives every rank the same rw_round. */
#ifndef RW_REPLAY_THROTTLE_ROUND_H
#define RW_REPLAY_THROTTLE_ROUND_H

#include "replay/throttle/policy.h"

/* Totals since the start of the run. */
typedef struct {
    double now_ns, waited_ns, waste_ns;
    double executed, undone, committed;
    double messages, log_delays; /* of the arrivals that have a delay; logarithms to base 2 */
} rw_round_totals;

/* A zeroed log is at the start of a run. */
typedef struct {
    rw_round_totals own, proposed, agreed;
    bool started;
    rw_vtime gvt;
    double latency_ns; /* of the last reduction */
    /* In this round: how far past GVT the rank has run, or infinity once it is held. */
    rw_vtime reach;
} rw_round_log;

typedef struct {
    double ns;
    double waste_ns;         /* of the busiest ranks, for which the others wait */
    double executed, undone; /* of the ranks with the most useful work, which bound the run time */
    /* Events, on all ranks together. It is the mean of the executions less the undone ones, which
     * runs ahead of the true progress, and of the committed ones, which runs behind. */
    double gained;
    double messages, log_delays;
    double latency_ns; /* of a reduction, for the rank that joined last; infinite at first */
    rw_vtime reach;    /* the greatest */
    rw_vtime advance;  /* of GVT; 0 in the first round, since ranks may not know where it began */
    bool blocks;       /* the ranks stopped for it */
} rw_round;

/* The first call starts the log's clock; later ones do nothing. */
void rw_round_start(rw_round_log *log, const rw_rank_view *view);
void rw_round_note_arrival(rw_round_log *log, rw_vtime sent, rw_vtime timestamp);
void rw_round_note_rollback(rw_round_log *log, const rw_rank_view *view, uint64_t undone,
                            uint64_t antimessages);
void rw_round_propose(rw_round_log *log, const rw_rank_view *view, rw_agreement *own);
rw_round rw_round_end(rw_round_log *log, const rw_throttle *throttle, const rw_rank_view *view);

#endif
