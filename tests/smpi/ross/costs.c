/* Linked into a ROSS model that was built with smpicc, this makes its run on a simulated cluster
 * take the time that the platform file in REWARP_PLATFORM says, on the machine in REWARP_MACHINE.
 * The scheduler, the model and its wrong paths are real. Handlers and MPI's calls have fixed costs,
 * without noise, and SimGrid carries the messages and ROSS's own reductions.
 *
 * Handing control to SimGrid is slow, so work only puts a rank ahead of SimGrid's clock, until its
 * next call of MPI. Each rank has its own copy of the globals. */
#include "replay/platform/simulator.h"

#include <ross.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <simgrid/link.h>

#define WRAPPED(name)                                                                              \
    __typeof__(name) real_##name __asm__("__real_" #name), wrapped_##name __asm__("__wrap_" #name)

WRAPPED(tw_pre_run_lps);
WRAPPED(clock_gettime);

static rw_platform platform;
static double ahead_ns;
static tw_stat charged_sends, charged_receives;

static void catch_up(void) {
    if (!g_tw_pe || !g_tw_sim_started) {
        ahead_ns = 0;
        return;
    }
    const tw_statistics *counts = &g_tw_pe->stats;
    ahead_ns +=
        (double)(counts->s_nsend_network - charged_sends) * platform.simulator.send_ns +
        (double)(counts->s_nread_network - charged_receives) * platform.simulator.receive_ns;
    charged_sends = counts->s_nsend_network;
    charged_receives = counts->s_nread_network;
    if (ahead_ns > 0)
        sg_actor_sleep_for(1e-9 * ahead_ns);
    ahead_ns = 0;
}

int wrapped_clock_gettime(clockid_t id, struct timespec *now) {
    (void)id;
    const rw_wall ns = llround(1e9 * simgrid_get_clock() + ahead_ns);
    *now = (struct timespec){ns / 1000000000, ns % 1000000000};
    return 0;
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request *request) {
    ahead_ns += platform.machine.packet_send_ns;
    catch_up();
    return PMPI_Isend(data, count, type, to, tag, ranks, request);
}

/* A receive is posted for each one that has ended. */
int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
              MPI_Request *request) {
    ahead_ns += platform.machine.packet_receive_ns;
    return PMPI_Irecv(data, count, type, from, tag, ranks, request);
}

int MPI_Test(MPI_Request *request, int *done, MPI_Status *status) {
    catch_up();
    const int result = PMPI_Test(request, done, status);
    ahead_ns += *done ? 0 : platform.machine.poll_ns;
    return result;
}

int MPI_Testsome(int count, MPI_Request requests[], int *done, int places[],
                 MPI_Status statuses[]) {
    catch_up();
    const int result = PMPI_Testsome(count, requests, done, places, statuses);
    ahead_ns += *done > 0 ? 0 : platform.machine.poll_ns;
    return result;
}

int MPI_Allreduce(const void *own, void *all, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm ranks) {
    ahead_ns += platform.machine.gvt_ns;
    catch_up();
    return PMPI_Allreduce(own, all, count, type, op, ranks);
}

typedef struct {
    tw_lptype charging;
    const tw_lptype *model;
} charged_type;

static const tw_lptype *model_of(const tw_lp *lp) {
    return ((const charged_type *)lp->type)->model;
}

static void execute(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    ahead_ns += platform.model.event_ns;
    model_of(lp)->event(state, bits, message, lp);
}

static void undo(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    ahead_ns += platform.simulator.undo_ns;
    model_of(lp)->revent(state, bits, message, lp);
}

static void commit(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    ahead_ns += platform.simulator.commit_ns;
    if (model_of(lp)->commit)
        model_of(lp)->commit(state, bits, message, lp);
}

static void load_platform(void) {
    rw_error error;
    const char *file = getenv("REWARP_PLATFORM"), *machine = getenv("REWARP_MACHINE");
    if (!file || !machine)
        tw_error(TW_LOC, "set REWARP_PLATFORM and REWARP_MACHINE");
    if (!rw_platform_load(&platform, file, &error) ||
        !rw_platform_apply(&platform, machine, &error))
        tw_error(TW_LOC, "%s", error.message);
    const rw_config recorded = platform.setting.config;
    platform.simulator.type->adapt(&platform, &recorded);
    sg_link_t *links = sg_link_list();
    for (size_t i = 0; g_tw_mynode == 0 && i < sg_link_count(); i++) /* a route has two */
        sg_link_set_latency(links[i], 1e-9 * platform.machine.latency_ns / 2);
    free(links);
}

void wrapped_tw_pre_run_lps(tw_pe *pe) {
    real_tw_pre_run_lps(pe);
    load_platform();
    for (tw_lpid i = 0; i < g_tw_nlp + g_st_analysis_nlp; i++) {
        charged_type *type = tw_calloc(TW_LOC, "charged types", sizeof *type, 1);
        *type = (charged_type){*g_tw_lp[i]->type, g_tw_lp[i]->type};
        type->charging.event = execute;
        type->charging.revent = undo;
        type->charging.commit = commit;
        g_tw_lp[i]->type = &type->charging;
    }
}
