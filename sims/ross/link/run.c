/* The start and the end of a run: the recorder, the throttle, and room for the stamps. */
#include "sims/ross/link/link.h"

#include "common/memory.h"

#include <rewarp/record_mpi.h>
#include <sys/resource.h>

static rewarp_recorder *open_recorder(void) {
    rw_ross_roster *roster = &rw_ross.roster;
    rw_error error;
    rw_ross.histories = rw_alloc(g_tw_nkp, sizeof *rw_ross.histories, &error);
    rw_ross_require(rw_ross.histories != NULL, &error);
    rw_ross_gather_lps(roster);
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = roster->count;
    options.lp_rank = roster->rank;
    options.lp_group = roster->group;
    options.lp_type = roster->type;
    options.lp_names = (const char *const *)roster->names;
    options.replace = rw_ross.flags.force;
    options.tables = REWARP_EXECUTIONS | REWARP_MESSAGES | REWARP_ROLLBACKS | REWARP_GVTS |
                     REWARP_WAITS | REWARP_TOTALS;
    rewarp_error reason = {0};
    rewarp_recorder *recorder =
        rewarp_record_open_mpi(rw_ross.flags.trace, &options, MPI_COMM_ROSS, &reason);
    const bool exists = !recorder && !options.replace && access(rw_ross.flags.trace, F_OK) == 0;
    rw_ross_require(recorder || (exists ? rw_fail(&error,
                                                  "%s exists; give --rewarp-force to "
                                                  "replace it",
                                                  rw_ross.flags.trace)
                                        : rw_fail(&error, "%s", reason.message)),
                    &error);
    return recorder;
}

static rw_throttle *open_throttle(void) {
    const rw_config *config = &rw_ross.settings.config;
    if (rw_policy_is_none(&config->policy))
        return NULL;
    if (!rw_ross_is_optimistic()) {
        rw_ross_note("only --synch=3 and --synch=5 roll back, so this run ignores the policy");
        return NULL;
    }
    const rw_throttle_setup setup = {.policy = config->policy,
                                     .forecaster = config->forecaster,
                                     .rank = (uint32_t)g_tw_mynode,
                                     .ranks = tw_nnodes(),
                                     .seed = 1,
                                     .lookahead = g_tw_lookahead};
    rw_error error;
    rw_throttle *throttle = rw_throttle_new(&setup, &error);
    rw_ross_require(throttle != NULL, &error);
    /* A model need not declare its true lookahead to run optimistically. */
    rw_throttle_learn_lookahead(throttle);
    rw_ross.agrees = rw_policy_needs(&config->policy) & RW_NEEDS_AGREEMENT;
    if (rw_ross.agrees)
        rw_ross_start_agreement();
    return throttle;
}

/* Link-time optimisation can hide ROSS's calls from the wrappers. */
static bool saw_everything(rw_error *error) {
    unsigned long long own[2] = {rw_ross.observer.executed, 0}, all[2];
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        own[1] += g_tw_kp[kp]->s_nevent_processed;
    MPI_Allreduce(own, all, 2, MPI_UNSIGNED_LONG_LONG, MPI_SUM, MPI_COMM_ROSS);
    return all[0] == all[1] ||
           rw_fail(error,
                   "librewarp-ross saw %llu executions and ROSS counted %llu, so its trace and its "
                   "throttle cannot be trusted; build ROSS without link-time optimisation",
                   all[0], all[1]);
}

static void close_recorder(rewarp_recorder *recorder) {
    rewarp_error reason;
    rw_ross_describe_result(recorder);
    if (!rewarp_record_close(recorder, &reason))
        rw_error_set(&rw_ross.failure, RW_FAILED,
                     "the simulation is whole, but its trace is not: %s", reason.message);
    free(rw_ross.histories);
    rw_ross_roster_free(&rw_ross.roster);
}

WRAPPER(void, tw_run, void) {
    const bool records = *rw_ross.flags.trace;
    rw_error error;
    if (records)
        rw_ross_require(rw_ross_is_optimistic() || g_tw_synchronization_protocol == SEQUENTIAL ||
                            g_tw_synchronization_protocol == CONSERVATIVE ||
                            rw_fail_usage(&error, "--rewarp-trace needs --synch=1, 2, 3 or 5"),
                        &error);
    rw_throttle *throttle = open_throttle();
    rewarp_recorder *recorder = records ? open_recorder() : NULL;
    rw_ross.message_bytes = g_tw_msg_sz;
    if (!recorder && !throttle) {
        rw_ross_run_with_core(REAL(tw_run));
        return;
    }
    rw_ross_observer *observer = &rw_ross.observer;
    rw_ross_open(observer, (uint32_t)g_tw_mynode, tw_nnodes(), rw_ross_is_optimistic(), recorder,
                 throttle);
    if (recorder) {
        observer->log.stretch = rw_ross.settings.stretch;
        observer->log.message_bytes = g_tw_msg_sz;
        rw_ross_describe_run(recorder);
        g_tw_msg_sz += sizeof(rw_ross_stamp);
    }
    rw_ross.recording = records;
    rw_ross.watching = true;
    rw_ross_run_with_core(REAL(tw_run));
    rw_ross.recording = false;
    saw_everything(&rw_ross.failure);
    if (recorder)
        close_recorder(recorder);
    if (observer->throttle_failed)
        fprintf(stderr, "rewarp: the throttle of rank %lu ran out of memory, and stopped\n",
                (unsigned long)g_tw_mynode);
    if (rw_ross.agrees)
        rw_ross_stop_agreement();
    rw_throttle_free(throttle);
}

/* ROSS has now allocated its event buffers, and the model gets its own message size back. */
WRAPPER(void, tw_sched_init, tw_pe *pe) {
    const size_t padded = (g_tw_msg_sz + sizeof(double) - 1) / sizeof(double) * sizeof(double);
    rw_ross_check_size("tw_event", g_tw_event_msg_sz - padded, sizeof(tw_event));
    g_tw_msg_sz = rw_ross.message_bytes;
    rw_ross.stamp_offset = g_tw_event_msg_sz - sizeof(rw_ross_stamp);
    REAL(tw_sched_init)(pe);
    if (!rw_ross.recording)
        return;
    rw_ross_probe(rw_ross.observer.log.recorder);
    MPI_Barrier(MPI_COMM_ROSS);
    const rw_wall now = rewarp_record_now(rw_ross.observer.log.recorder);
    MPI_Allreduce(&now, &rw_ross.started_at, 1, MPI_INT64_T, MPI_MIN, MPI_COMM_ROSS);
}

/* A model that moves the end time forward leaves executions that GVT never passed. */
static void log_undecided(void) {
    for (tw_kpid kp = 0; rw_ross.recording && kp < g_tw_nkp; kp++)
        rw_ross_log_executions(g_tw_kp[kp]->pevent_q.tail, g_tw_kp[kp]->pevent_q.size,
                               RW_UNDECIDED);
}

static double system_seconds(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return (double)usage.ru_stime.tv_sec + 1e-6 * (double)usage.ru_stime.tv_usec;
}

/* Every scheduler reads this clock as its loop starts and as it ends. */
WRAPPER(void, tw_wall_now, tw_wtime *wall) {
    REAL(tw_wall_now)(wall);
    if (rw_ross.watching && wall == &g_tw_pe->start_time) {
        rw_ross_watch_gvt_hook();
        rw_ross.system_seconds = -system_seconds();
        rw_ross_start(&rw_ross.observer, rw_ross.started_at);
    } else if (rw_ross.watching && wall == &g_tw_pe->end_time) {
        rw_ross.system_seconds += system_seconds();
        log_undecided();
        rw_ross_finish(&rw_ross.observer);
        rw_ross.watching = false;
    }
}
