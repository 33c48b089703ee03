/* The start and the end of a run: the recorder, the throttle, and room for the stamps. */
#include "sims/ross/link/link.h"

#include "common/memory.h"

#include <rewarp/record_mpi.h>

/* An earlier ROSS lacks it, and must link all the same, to be refused by name. */
#pragma weak g_tw_gvt_hook

static rewarp_recorder *open_recorder(void) {
    rw_ross_roster *roster = &rw_ross.roster;
    rw_error error;
    rw_ross.histories = rw_alloc(g_tw_nkp, sizeof *rw_ross.histories, &error);
    rw_ross_require(rw_ross.histories != NULL, &error);
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = roster->count;
    options.lp_rank = roster->rank;
    options.lp_group = roster->group;
    options.lp_type = roster->type;
    options.lp_names = (const char *const *)roster->names;
    options.replace = rw_ross.flags.force;
    options.tables = REWARP_EXECUTIONS | REWARP_MESSAGES | REWARP_ROLLBACKS | REWARP_GVTS |
                     REWARP_WAITS | REWARP_TOTALS | (rw_ross.flags.check ? REWARP_UNRESTORED : 0);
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
    if (rw_policy_needs(&config->policy) & RW_NEEDS_TRAINING)
        rw_ross_share_types(&rw_ross.roster);
    const rw_throttle_setup setup = {.policy = config->policy,
                                     .forecaster = config->forecaster,
                                     .rank = (uint32_t)g_tw_mynode,
                                     .ranks = tw_nnodes(),
                                     .seed = 1,
                                     .lookahead = g_tw_lookahead,
                                     .replies = &config->replies,
                                     .lp_type = rw_ross.roster.type};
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

/* Link-time optimisation can hide calls from the wrappers, and so can a library that the model
 * loads while it runs. */
static bool saw_everything(bool recorded, rw_error *error) {
    unsigned long long own[3] = {rw_ross.observer.executed, 0,
                                 recorded ? g_tw_pe->seq_num - rw_ross.sends : 0},
                       all[3];
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        own[1] += g_tw_kp[kp]->s_nevent_processed;
    MPI_Allreduce(own, all, 3, MPI_UNSIGNED_LONG_LONG, MPI_SUM, MPI_COMM_ROSS);
    if (all[0] != all[1])
        return rw_fail(error,
                       "librewarp-ross saw %llu executions and ROSS counted %llu, so its trace and "
                       "its throttle cannot be trusted; build ROSS without link-time optimisation",
                       all[0], all[1]);
    return !all[2] ||
           rw_fail(
               error,
               "%llu events were sent past librewarp-ross, so the trace cannot be trusted; link "
               "the model's handlers into the program, without link-time optimisation",
               all[2]);
}

static void close_recorder(rewarp_recorder *recorder) {
    rewarp_error reason;
    rw_ross_describe_result(recorder);
    rw_ross_close_sites(recorder);
    if (rw_ross.checker)
        rw_ross_close_checker(recorder);
    dwfl_end(rw_ross.symbols);
    if (!rewarp_record_close(recorder, &reason))
        rw_error_set(&rw_ross.failure, RW_FAILED,
                     "the simulation is whole, but its trace is not: %s", reason.message);
    free(rw_ross.histories);
    free(rw_ross.observer.log.last_committed);
}

static void watch(void (*run)(void), bool first, bool records) {
    rw_throttle *throttle = open_throttle();
    rewarp_recorder *recorder = records ? open_recorder() : NULL;
    rw_ross.message_bytes = g_tw_msg_sz;
    if (!recorder && !throttle) {
        rw_ross_run_with_core(run);
        return;
    }
    rw_ross_observer *observer = &rw_ross.observer;
    rw_ross_open(observer, (uint32_t)g_tw_mynode, tw_nnodes(), rw_ross_is_optimistic(), recorder,
                 throttle);
    if (recorder) {
        observer->log.stretch = rw_ross.settings.stretch;
        observer->log.message_bytes = g_tw_msg_sz;
        g_tw_msg_sz += sizeof(rw_ross_stamp);
        rw_ross_open_sites();
        observer->log.has_states = rw_ross.flags.check;
        if (rw_ross.flags.check)
            rw_ross_open_checker();
    }
    rw_ross.recording = records;
    rw_ross.watching = true;
    rw_ross_run_with_core(run);
    rw_ross.recording = false;
    if (first)
        saw_everything(records, &rw_ross.failure);
    if (recorder)
        close_recorder(recorder);
    if (observer->throttle_failed)
        fprintf(stderr, "rewarp: the throttle of rank %lu ran out of memory, and stopped\n",
                (unsigned long)g_tw_mynode);
    if (rw_ross.agrees)
        rw_ross_stop_agreement();
    rw_throttle_free(throttle);
}

WRAPPER(void, tw_run, void) {
    const bool first = rw_ross.runs++ == 0, records = first && *rw_ross.flags.trace;
    rw_error error;
    if (rw_ross.runs == 2 && *rw_ross.flags.trace)
        rw_ross_note("the model calls tw_run again; %s holds only its first run",
                     rw_ross.flags.trace);
    if (records)
        rw_ross_require(rw_ross_is_optimistic() || g_tw_synchronization_protocol == SEQUENTIAL ||
                            g_tw_synchronization_protocol == CONSERVATIVE ||
                            rw_fail_usage(&error, "--rewarp-trace needs --synch=1, 2, 3 or 5"),
                        &error);
    rw_ross_check_callers();
    if (first && (records || *rw_ross.flags.config || *rw_ross.flags.mapping)) {
        rw_ross.symbols = records ? rw_symbols_open() : NULL;
        rw_ross_gather_lps(&rw_ross.roster);
        rw_ross_check_configuration();
        rw_ross_map_lps(records);
    }
    rw_ross.event_buffers = g_tw_events_per_pe;
    watch(REAL(tw_run), first, records);
    rw_ross_end_move();
}

static void expect_hook(void) {
#ifdef RW_ROSS_GVT_HOOK
    rw_error error;
    uint64_t **events = &rw_ross.observer.log.last_committed;
    *events = g_tw_gvt_hook ? rw_alloc(rw_ross.roster.count, sizeof **events, &error) : NULL;
    rw_ross_require(*events || !g_tw_gvt_hook, &error);
#endif
}

/* ROSS has now allocated its event buffers, and the model gets its own message size back. */
WRAPPER(void, tw_sched_init, tw_pe *pe) {
    const size_t padded = (g_tw_msg_sz + sizeof(double) - 1) / sizeof(double) * sizeof(double);
    rw_ross_check_size("tw_event", g_tw_event_msg_sz - padded, sizeof(tw_event));
    g_tw_msg_sz = rw_ross.message_bytes;
    rw_ross.stamp_offset = g_tw_event_msg_sz - sizeof(rw_ross_stamp);
    REAL(tw_sched_init)(pe);
    rw_ross_overrule_model();
    if (!rw_ross.recording)
        return;
    rw_ross_describe_run(rw_ross.observer.log.recorder);
    expect_hook();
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

/* Every scheduler reads this clock as its loop starts and as it ends. */
WRAPPER(void, tw_wall_now, tw_wtime *wall) {
    REAL(tw_wall_now)(wall);
    if (wall == &g_tw_pe->end_time && (rw_ross.recording || *rw_ross.flags.config))
        rw_ross_note_changed_counts();
    if (rw_ross.watching && wall == &g_tw_pe->start_time) {
        rw_ross_watch_gvt_hook();
        rw_ross_start(&rw_ross.observer, rw_ross.started_at);
    } else if (rw_ross.watching && wall == &g_tw_pe->end_time) {
        log_undecided();
        rw_ross_end_checks();
        rw_ross_finish(&rw_ross.observer);
        rw_ross.watching = false;
    }
}
