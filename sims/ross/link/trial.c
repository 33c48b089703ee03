/* The steps of a trial, and the reason that it gives. */
#include "sims/ross/link/trial.h"

#include "sims/ross/sandbox.h"

static bool passes(const rw_trial *t, rw_sandbox_end end, bool at_home, rw_error *reason) {
    static const char *const handlers[] = {"init", "pre_run", "event", "final"};
    const rw_trial_report *last = t->report;
    const char *handler = handlers[last->handler % RW_LENGTH(handlers)];
    const unsigned long long gid = last->gid;
    if (end == RW_SANDBOX_UNAVAILABLE)
        return rw_fail(reason, "this system allows no sandbox (fork and seccomp) to try that in");
    if (last->reached_out)
        return rw_fail(reason, "the %s handler of LP %llu looks up another LP", handler, gid);
    /* A later handler may well object to a run that was cut short. */
    if (at_home)
        return end == RW_SANDBOX_RETURNED || last->handler >= RW_EVENT ||
               rw_fail(reason,
                       "the %s handler of LP %llu fails when it is tried without MPI, threads and "
                       "most other LPs",
                       handler, gid);
    return (end == RW_SANDBOX_RETURNED && !last->differs) ||
           rw_fail(reason,
                   "the %s handler of LP %llu %s when the LP is elsewhere, so it relies on lp->id, "
                   "its rank, its KP or data that is kept for each rank",
                   handler, gid, last->differs ? "does something else" : "crashes");
}

static void pass_log_on(rw_trial_report *own) {
    const int ranks = (int)tw_nnodes(), rank = (int)g_tw_mynode;
    char *log = rw_ross_alloc_all(own->bytes, 1);
    MPI_Comm ring; /* ROSS's own has receives posted */
    MPI_Comm_dup(MPI_COMM_ROSS, &ring);
    MPI_Status status;
    int bytes;
    MPI_Sendrecv(memcpy(log, own->log, own->bytes), (int)own->bytes, MPI_BYTE, (rank + 1) % ranks,
                 0, own->log, RW_TRIAL_LOG_BYTES, MPI_BYTE, (rank + ranks - 1) % ranks, 0, ring,
                 &status);
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    own->bytes = (size_t)bytes;
    MPI_Comm_free(&ring);
    free(log);
}

static bool has_plain_setup(rw_error *reason) {
    const tw_petype *own = &g_tw_pe->type; /* whose handlers are all the same dummy at first */
#ifdef USE_RIO
    if (g_io_load_at != NONE || g_io_events_buffered_per_rank)
        return rw_fail(reason, "RIO keeps its checkpoints by rank");
#endif
    if (g_st_use_analysis_lps || g_st_engine_stats || g_st_model_stats || g_st_ev_trace)
        return rw_fail(reason, "ROSS's instrumentation is on, and goes by the model's own mapping");
    if (own->pre_lp_init != own->post_lp_init || own->gvt != own->final ||
        own->gvt != own->pre_lp_init)
        return rw_fail(reason, "it has handlers for each rank (tw_pe_settype)");
    return rw_ross_can_pack(reason);
}

bool rw_ross_can_move(rw_error *reason) {
    rw_sandbox sandbox = {0};
    bool ok = rw_ross_agree(has_plain_setup(reason) &&
                                rw_sandbox_open(&sandbox, sizeof(rw_trial_report), reason),
                            reason);
    rw_trial t = {.report = sandbox.memory};
    ok = ok &&
         rw_ross_agree(passes(&t, rw_sandbox_run(&sandbox, rw_ross_run_at_home, &t), true, reason),
                       reason);
    if (ok) {
        rw_ross.move.finishes_anywhere =
            !rw_ross_is_codes() && /* whose states hold pointers */
            rw_sandbox_run(&sandbox, rw_ross_run_finals_alone, &t) == RW_SANDBOX_RETURNED;
        pass_log_on(t.report);
        for (t.half = 0; ok && t.half < 2; t.half++)
            ok = passes(&t, rw_sandbox_run(&sandbox, rw_ross_run_away, &t), false, reason);
        ok = rw_ross_agree(ok, reason);
    }
    rw_sandbox_close(&sandbox);
    return ok;
}
