/* Polls, GVT rounds and fossil collection. */
#include "sims/ross/link/link.h"

#include <string.h>

#define CORE (&rw_ross.core)
#define OBSERVER (&rw_ross.observer)

static void begin_loop(tw_pe *pe) {
    if (rw_ross.in_round || rw_ross.in_model || !g_tw_sim_started)
        return;
    rw_ross_begin_loop(OBSERVER, rw_ross_is_too_far_ahead() ? RW_THROTTLED
                                 : rw_ross_lacks_memory(pe) ? RW_SHORT_OF_MEMORY
                                                            : RW_IDLE);
}

WRAPPER(void, tw_net_read, tw_pe *pe) {
    if (!CORE->buffers.reserve) {
        REAL(tw_net_read)(pe);
        return;
    }
    if (CORE->round.known)
        return;
    rw_ross_end_batch(pe);
    if (rw_ross.watching)
        begin_loop(pe);
    rw_ross.in_network = rw_ross.watching && !OBSERVER->optimistic;
    (CORE->own_network ? rw_ross_receive : REAL(tw_net_read))(pe);
    rw_ross.in_network = false;
}

/* The library's loop runs within the first pass of ROSS's, which then finds the simulation over. */
static bool runs_own_loop(tw_pe *pe) {
    if (!CORE->buffers.reserve || CORE->buffers.lasting)
        return false;
    rw_ross_count_lasting_buffers(pe);
    rw_ross_choose_loop();
    if (CORE->own_loop)
        rw_ross_run_loop(pe);
    return CORE->own_loop;
}

WRAPPER(void, tw_gvt_step1, tw_pe *pe) {
    if (!runs_own_loop(pe) &&
        (CORE->asynchronous || rw_pacer_loop_counts(&OBSERVER->pacer, g_tw_mblock)))
        REAL(tw_gvt_step1)(pe);
}

WRAPPER(void, tw_gvt_step1_realtime, tw_pe *pe) {
    rw_ross_end_batch(pe); /* the loop of a lone rank has no poll */
    if (!runs_own_loop(pe))
        REAL(tw_gvt_step1_realtime)(pe);
}

/* The ranks go on together, and the timer of --synch=5 starts only then. */
static void write_together(void) {
    const rw_activity before = rw_ross_enter(OBSERVER, RW_RECORDING);
    rw_ross_log_flush(OBSERVER);
    MPI_Barrier(MPI_COMM_ROSS);
    rw_ross_resume(OBSERVER, before);
    g_tw_gvt_interval_start_cycles = tw_clock_read();
}

/* Once a non-blocking round has its result, ROSS's own round runs and is given that. */
static bool knows_gvt(tw_pe *pe) {
    const rw_activity before = rw_ross_enter(OBSERVER, RW_REDUCING);
    CORE->round.known = rw_ross_advance_round(pe);
    rw_ross_enter(OBSERVER, before);
    return CORE->round.known;
}

WRAPPER(void, tw_gvt_step2, tw_pe *pe) {
    if (CORE->buffers.reserve && !CORE->own_loop)
        rw_ross_watch_gvt_hook();
    if (rw_ross.watching && OBSERVER->ranks == 1) /* whose loop has no poll */
        begin_loop(pe);
    if (!pe->gvt_status || (CORE->asynchronous && !knows_gvt(pe)))
        return;
    if (!rw_ross.watching) {
        REAL(tw_gvt_step2)(pe);
        return;
    }
    rw_ross.in_round = rw_ross.draining = true;
    rw_ross.fossils = 0;
    rw_ross_begin_round(OBSERVER);
    REAL(tw_gvt_step2)(pe);
    rw_ross_end_round(OBSERVER, rw_ross_gvt(pe), rw_ross.fossils,
                      rw_ross.agrees ? &rw_ross.agreed : NULL);
    if (rw_ross.writes)
        write_together();
    rw_ross.in_round = false;
}

rw_ross_sum rw_ross_own_sum(long long in_transit) {
    OBSERVER->tally.reductions++;
    return (rw_ross_sum){.count = {in_transit, rw_ross.recording && rw_ross_log_is_due(OBSERVER)},
                         .agreement =
                             rw_ross.agrees ? rw_ross_propose(OBSERVER) : rw_agreement_neutral()};
}

void rw_ross_add_sum(rw_ross_sum *into, const rw_ross_sum *other) {
    for (int c = 0; c < RW_ROUND_COUNTS; c++)
        into->count[c] += other->count[c];
    rw_agreement_combine(&into->agreement, &other->agreement);
    rw_lower_signature(&into->least, &other->least);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI sets the signature. */
static void combine(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)type;
    for (size_t i = 0; i < (size_t)*count; i++) {
        rw_ross_sum a, b; /* MPI's own buffers need not be aligned for a type made of bytes */
        memcpy(&a, (char *)from + i * sizeof a, sizeof a);
        memcpy(&b, (char *)into + i * sizeof b, sizeof b);
        rw_ross_add_sum(&b, &a);
        memcpy((char *)into + i * sizeof b, &b, sizeof b);
    }
}

void rw_ross_start_agreement(void) {
    MPI_Type_contiguous(sizeof(rw_ross_sum), MPI_BYTE, &rw_ross.tally_type);
    MPI_Type_commit(&rw_ross.tally_type);
    MPI_Op_create(combine, true, &rw_ross.tally_op);
}

void rw_ross_stop_agreement(void) {
    MPI_Type_free(&rw_ross.tally_type);
    MPI_Op_free(&rw_ross.tally_op);
}

static void take_sum(const rw_ross_sum *sum) {
    rw_ross.writes = sum->count[RW_ROWS_DUE] > 0;
    rw_ross.agreed = sum->agreement;
    rw_ross.draining = sum->count[RW_IN_TRANSIT] != 0;
}

/* ROSS goes on counting until it has made as many reductions as the round did, for its statistics.
 */
static void tell_result(void *result, bool is_count) {
    rw_ross_round *round = &CORE->round;
    if (is_count) {
        *(long long *)result = round->reductions-- > 2;
        return;
    }
    *(rw_signature *)result = round->reduction.sum.least;
    take_sum(&round->reduction.sum);
    round->known = false;
    round->reductions = 0;
}

/* A round sums the messages in transit until there are none, and then finds the minimum. */
WRAPPER(int, MPI_Allreduce, const void *own, void *all, int count, MPI_Datatype type, MPI_Op op,
        MPI_Comm ranks) {
    const bool is_count = count == 1 && type == MPI_LONG_LONG && op == MPI_SUM;
    if (CORE->round.known) {
        tell_result(all, is_count);
        return MPI_SUCCESS;
    }
    if (!rw_ross.draining || !is_count)
        return REAL(MPI_Allreduce)(own, all, count, type, op, ranks);
    const rw_wall began = rw_ross_begin_barrier(OBSERVER);
    const rw_ross_sum sent = rw_ross_own_sum(*(const long long *)own);
    rw_ross_sum sum = {0};
    const int status =
        rw_ross.agrees
            ? REAL(MPI_Allreduce)(&sent, &sum, 1, rw_ross.tally_type, rw_ross.tally_op, ranks)
            : REAL(MPI_Allreduce)(sent.count, sum.count, RW_ROUND_COUNTS, type, op, ranks);
    *(long long *)all = sum.count[RW_IN_TRANSIT];
    take_sum(&sum);
    rw_ross_end_barrier(OBSERVER, began, !rw_ross.draining);
    return status;
}

/* Logging after the collection finds the fossils in the cache, and needs no comparison with GVT.
 * They are in the free list by then, but keep their contents and their order. */
WRAPPER(void, tw_pe_fossil_collect, void) {
    if (rw_ross.watching)
        rw_ross_found_gvt(OBSERVER);
    if (CORE->own_network) {
        rw_ross.fossils = rw_ross_collect_fossils(g_tw_pe);
        return;
    }
    if (!rw_ross.watching) {
        REAL(tw_pe_fossil_collect)();
        return;
    }
    for (tw_kpid kp = 0; rw_ross.recording && kp < g_tw_nkp; kp++)
        rw_ross.histories[kp] = g_tw_kp[kp]->pevent_q;
    REAL(tw_pe_fossil_collect)();
    rw_ross_enter(OBSERVER, RW_RECORDING);
    uint64_t kept = 0;
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++) {
        const size_t left = g_tw_kp[kp]->pevent_q.size;
        kept += left;
        if (rw_ross.recording)
            rw_ross_log_executions(rw_ross.histories[kp].tail, rw_ross.histories[kp].size - left,
                                   RW_COMMITTED);
    }
    rw_ross.fossils = OBSERVER->executed - OBSERVER->undone - OBSERVER->committed - kept;
}

#ifdef RW_ROSS_GVT_HOOK
/* An earlier ROSS lacks it, and must link all the same, to be refused by name. */
#pragma weak g_tw_gvt_hook

static void run_gvt_hook(tw_pe *pe, bool past_end_time) {
    rw_ross_end_execution(OBSERVER);
    rw_ross.in_model = true;
    rw_ross_show_moved_lps(true);
    rw_ross.model_hook(pe, past_end_time);
    rw_ross_show_moved_lps(false);
    rw_ross_straggler(OBSERVER, NULL);
    rw_ross.in_model = false;
    rw_ross_watch_gvt_hook();
}
#endif

/* A hook may empty the queue and fill it again, as CODES's surrogates do. That is no execution,
 * and must not be throttled. */
void rw_ross_watch_gvt_hook(void) {
#ifdef RW_ROSS_GVT_HOOK
    if (g_tw_gvt_hook && g_tw_gvt_hook != run_gvt_hook) {
        rw_ross.model_hook = g_tw_gvt_hook;
        g_tw_gvt_hook = run_gvt_hook;
    }
#endif
}
