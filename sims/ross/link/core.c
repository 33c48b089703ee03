/* Which of the library's parts a run uses. */
#include "sims/ross/link/link.h"

#define CORE (&rw_ross.core)

#ifdef RW_ROSS_GVT_HOOK
#pragma weak g_tw_gvt_hook
#endif

_Noreturn void rw_ross_out_of_memory(const rw_error *error) {
    tw_error(TW_LOC, "rewarp: %s; a lower --rewarp-buffers may help", error->message);
    abort();
}

/* The flags have been read, and no LP exists yet. */
WRAPPER(void, tw_net_start, void) {
    if (rw_config_replaces_scheduler(&rw_ross.settings.config))
        rw_ross_open_heap();
    REAL(tw_net_start)();
}

static void open_parts(const rw_config *config) {
    /* --synch=4 runs until the buffers are used up. */
    if (!rw_ross_has_own_flag() || g_tw_synchronization_protocol == OPTIMISTIC_DEBUG)
        return;
    CORE->own_parts = rw_config_replaces_scheduler(config);
    CORE->own_network = CORE->own_parts && rw_ross_is_optimistic() && tw_nnodes() > 1;
    CORE->fast_queue = config->fast_queue;
    CORE->gathers = config->gathered_sends;
    CORE->fast_random = CORE->own_parts && rw_ross_random_agrees();
    rw_ross_open_buffers(rw_ross.flags.buffers);
    rw_ross_advise_heap();
    rw_ross_open_queue();
    if (CORE->own_network)
        rw_ross_open_network();
}

static bool is_instrumented(void) {
    return g_st_engine_stats || g_st_model_stats || g_st_ev_trace || g_st_use_analysis_lps;
}

/* Initial handlers may have set the hook, so this is not known before. */
static const char *why_rosss_loop(void) {
    int own = false, hooked;
#ifdef RW_ROSS_GVT_HOOK
    own = g_tw_gvt_hook != NULL;
#endif
    MPI_Allreduce(&own, &hooked, 1, MPI_INT, MPI_LOR, MPI_COMM_ROSS);
    return hooked ? "the model's GVT hook" : is_instrumented() ? "ROSS's instrumentation" : NULL;
}

/* Collective. */
static void describe(rewarp_recorder *recorder) {
    enum { QUEUE_NS, EXECUTED, PACKETS, SUMS };
    const double own[SUMS] = {CORE->queue_ns, (double)rw_ross.observer.executed,
                              (double)CORE->event_packets};
    double all[SUMS];
    MPI_Allreduce(own, all, SUMS, MPI_DOUBLE, MPI_SUM, MPI_COMM_ROSS);
    rewarp_record_set_text(recorder, "gvt", CORE->asynchronous ? "asynchronous" : "blocking");
    rewarp_record_set_text(recorder, "queue", CORE->fast_queue ? "fast" : "default");
    rewarp_record_set_text(recorder, "sends", CORE->gathers ? "gathered" : "immediate");
    rewarp_record_set_json(recorder, "needs_barrier", why_rosss_loop() ? "true" : "false");
    if (all[QUEUE_NS] > 0)
        rewarp_record_set_real(recorder, "queue_ns", all[QUEUE_NS] / all[EXECUTED]);
    if (CORE->own_network)
        rewarp_record_set_integer(recorder, "packets", (int64_t)all[PACKETS]);
}

void rw_ross_run_with_core(void (*run)(void)) {
    open_parts(&rw_ross.settings.config);
    run();
    if (rw_ross.recording)
        describe(rw_ross.observer.log.recorder);
    if (CORE->own_network)
        rw_ross_close_network();
    rw_queue_free(&CORE->queue);
    memset(CORE, 0, sizeof *CORE);
}

void rw_ross_choose_loop(void) {
    const char *why = why_rosss_loop();
    CORE->own_loop = CORE->own_network && !why;
    if (!why && g_tw_synchronization_protocol == OPTIMISTIC_REALTIME)
        why = "the timer of --synch=5";
    CORE->asynchronous = CORE->own_network && !why && !rw_ross.settings.config.blocking_gvt;
    if (CORE->own_network && why && !rw_ross.settings.config.blocking_gvt)
        rw_ross_note("GVT stays blocking, since %s needs the barrier", why);
}
