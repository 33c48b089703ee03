/* Polls, GVT rounds and fossil collection. */
#include "sims/ross/link/link.h"

#include <string.h>

#define OBSERVER (&rw_ross.observer)

static void begin_loop(tw_pe *pe) {
    if (!rw_ross.in_round && !rw_ross.in_model && g_tw_sim_started)
        rw_ross_begin_loop(OBSERVER, rw_ross_lacks_memory(pe) ? RW_SHORT_OF_MEMORY : RW_IDLE);
}

WRAPPER(void, tw_net_read, tw_pe *pe) {
    if (!rw_ross.watching) {
        REAL(tw_net_read)(pe);
        return;
    }
    rw_ross_end_batch(pe);
    begin_loop(pe);
    rw_ross.in_network = !OBSERVER->optimistic;
    REAL(tw_net_read)(pe);
    rw_ross.in_network = false;
}

WRAPPER(void, tw_gvt_step1, tw_pe *pe) {
    if (!rw_ross.core.buffers.lasting)
        rw_ross_count_lasting_buffers(pe);
    REAL(tw_gvt_step1)(pe);
}

WRAPPER(void, tw_gvt_step1_realtime, tw_pe *pe) {
    rw_ross_end_batch(pe);
    if (!rw_ross.core.buffers.lasting)
        rw_ross_count_lasting_buffers(pe);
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

WRAPPER(void, tw_gvt_step2, tw_pe *pe) {
    if (rw_ross.core.buffers.reserve)
        rw_ross_watch_gvt_hook();
    if (rw_ross.watching && OBSERVER->ranks == 1) /* whose loop has no poll */
        begin_loop(pe);
    if (!rw_ross.watching || !pe->gvt_status) {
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

/* ROSS's count of the messages in transit, that of the ranks whose rows are due, and the policy's
 * numbers. */
enum { IN_TRANSIT, DUE, COUNTS };
typedef struct {
    long long count[COUNTS];
    rw_agreement agreement;
} tally;

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI sets the signature. */
static void combine(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)type;
    for (size_t i = 0; i < (size_t)*count; i++) {
        tally a, b; /* MPI's own buffers need not be aligned for a type made of bytes */
        memcpy(&a, (char *)from + i * sizeof a, sizeof a);
        memcpy(&b, (char *)into + i * sizeof b, sizeof b);
        for (int c = 0; c < COUNTS; c++)
            b.count[c] += a.count[c];
        rw_agreement_combine(&b.agreement, &a.agreement);
        memcpy((char *)into + i * sizeof b, &b, sizeof b);
    }
}

void rw_ross_start_agreement(void) {
    MPI_Type_contiguous(sizeof(tally), MPI_BYTE, &rw_ross.tally_type);
    MPI_Type_commit(&rw_ross.tally_type);
    MPI_Op_create(combine, true, &rw_ross.tally_op);
}

void rw_ross_stop_agreement(void) {
    MPI_Type_free(&rw_ross.tally_type);
    MPI_Op_free(&rw_ross.tally_op);
}

/* A round opens by summing the messages in transit, again and again until there are none. */
WRAPPER(int, MPI_Allreduce, const void *own, void *all, int count, MPI_Datatype type, MPI_Op op,
        MPI_Comm ranks) {
    if (!rw_ross.draining || count != 1 || type != MPI_LONG_LONG || op != MPI_SUM)
        return REAL(MPI_Allreduce)(own, all, count, type, op, ranks);
    const rw_wall began = rw_ross_begin_barrier(OBSERVER);
    tally sent = {.count = {*(const long long *)own, rw_ross_log_is_due(OBSERVER)}};
    if (rw_ross.agrees)
        sent.agreement = rw_ross_propose(OBSERVER);
    tally sum = {0};
    const int status =
        rw_ross.agrees
            ? REAL(MPI_Allreduce)(&sent, &sum, 1, rw_ross.tally_type, rw_ross.tally_op, ranks)
            : REAL(MPI_Allreduce)(sent.count, sum.count, COUNTS, type, op, ranks);
    *(long long *)all = sum.count[IN_TRANSIT];
    rw_ross.writes = sum.count[DUE] > 0;
    rw_ross.agreed = sum.agreement;
    rw_ross.draining = sum.count[IN_TRANSIT] != 0;
    rw_ross_end_barrier(OBSERVER, began, !rw_ross.draining);
    return status;
}

/* Logging after the collection finds the fossils in the cache, and needs no comparison with GVT.
 * They are in the free list by then, but keep their contents and their order. */
WRAPPER(void, tw_pe_fossil_collect, void) {
    if (!rw_ross.watching) {
        REAL(tw_pe_fossil_collect)();
        return;
    }
    rw_ross_found_gvt(OBSERVER);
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
    rw_ross.model_hook(pe, past_end_time);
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
