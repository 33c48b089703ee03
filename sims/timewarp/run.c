/* Sets a rank up, starts all ranks together, and gathers what they counted. */
#include "sims/timewarp/run.h"

#include "common/memory.h"
#include "sims/common/placement.h"
#include "sims/timewarp/kernel/kernel.h"
#include "sims/timewarp/kernel/probe.h"

#include <stdlib.h>

rw_tw_settings rw_tw_default_settings(void) {
    return (rw_tw_settings){.seed = 1, .batch = 16, .gvt_interval = 32, .memory_limit = 32000000};
}

static bool open_host(rw_tw_kernel *kernel, const rw_tw_model *model, rw_error *error) {
    const rw_tw_settings *settings = &kernel->settings;
    const uint32_t rank = kernel->rank, ranks = kernel->ranks;
    rw_tw_host_setup setup = {.model = model,
                              .first = rw_block_start(rank, model->lps, ranks),
                              .stride = 1,
                              .seed = settings->seed,
                              .end = settings->end,
                              .optimistic = !settings->sequential,
                              .stamp_size = settings->recorder ? sizeof(rw_tw_stamp) : 0};
    setup.count = rw_block_start(rank + 1, model->lps, ranks) - setup.first;
    if (settings->round_robin) {
        setup.first = rank;
        setup.stride = ranks;
        setup.count = (model->lps + ranks - 1 - rank) / ranks;
    }
    if (settings->lp_rank) {
        setup.lp_rank = settings->lp_rank;
        setup.rank = rank;
    }
    if (!rw_tw_host_open(&kernel->host, &setup, error))
        return false;
    rw_tw_tracer_open(&kernel->tracer, settings->recorder,
                      kernel->host.events.item_size - setup.stamp_size);
    return true;
}

static bool open_throttle(rw_tw_kernel *kernel, const rw_tw_model *model, rw_error *error) {
    const rw_tw_settings *settings = &kernel->settings;
    if (settings->sequential || !settings->policy.kind || rw_policy_is_none(&settings->policy))
        return true;
    const rw_throttle_setup setup = {.policy = settings->policy,
                                     .forecaster = settings->forecaster,
                                     .rank = kernel->rank,
                                     .ranks = kernel->ranks,
                                     .seed = settings->seed,
                                     .lookahead = model->lookahead,
                                     .replies = &settings->replies};
    kernel->pacer.throttle = rw_throttle_new(&setup, error);
    return kernel->pacer.throttle != NULL;
}

static bool check_model(const rw_tw_model *model, rw_error *error) {
    if (model->lps == 0 || model->lps > RW_TW_MAX_LPS)
        return rw_fail(error, "the model has %u LPs; it needs from 1 to %d", model->lps,
                       RW_TW_MAX_LPS);
    if (!model->start || !model->on_message || !(model->lookahead >= 0))
        return rw_fail(error, "the model needs start, on_message and a lookahead of 0 or more");
    return true;
}

static bool open_kernel(rw_tw_kernel *kernel, const rw_cluster *cluster, const rw_tw_model *model,
                        rw_error *error) {
    const size_t message_size = rw_tw_message_size(kernel->settings.recorder != NULL);
    return check_model(model, error) && open_host(kernel, model, error) &&
           open_throttle(kernel, model, error) &&
           (kernel->transport = rw_tw_transport_open(cluster, message_size, error));
}

static void close_kernel(rw_tw_kernel *kernel) {
    rw_tw_transport_close(kernel->transport);
    if (kernel->pacer.throttle)
        rw_throttle_free(kernel->pacer.throttle);
    free(kernel->held_sends.items);
    rw_tw_imports_free(&kernel->imports);
    rw_tw_host_close(&kernel->host);
}

static void simulate(rw_tw_kernel *kernel, rw_tw_event *initial) {
    rw_tw_meter *meter = &kernel->meter;
    rewarp_recorder *recorder = kernel->settings.recorder;
    rw_tw_meter_start(meter, recorder);
    const rw_wall start = meter->now;
    if (recorder)
        rw_tw_tracer_stamp_initial(&kernel->tracer, initial);
    if (kernel->settings.sequential)
        rw_tw_run_sequential(kernel, initial);
    else
        rw_tw_run_optimistic(kernel, initial);
    rw_tw_tracer_flush(&kernel->tracer, meter);
    rw_tw_lap(meter, RW_IDLE, 0);
    kernel->counts.duration = (recorder ? meter->now : rw_wall_now()) - start;
    if (recorder)
        rw_tw_meter_record(meter);
}

static void add_counts(rw_tw_counts *sum, const rw_tw_counts *rank) {
    sum->committed += rank->committed;
    sum->rolled_back += rank->rolled_back;
    sum->rollbacks += rank->rollbacks;
    sum->messages += rank->messages;
    sum->antimessages += rank->antimessages;
    sum->lazy_hits += rank->lazy_hits;
    sum->lazy_misses += rank->lazy_misses;
    sum->digest += rank->digest;
    sum->gvt_rounds = rank->gvt_rounds;
    if (rank->peak_memory > sum->peak_memory) {
        sum->peak_memory = rank->peak_memory;
        sum->memory_events = rank->memory_events;
    }
    sum->clock_ns = fmax(sum->clock_ns, rank->clock_ns);
    if (rank->duration > sum->duration)
        sum->duration = rank->duration;
}

static bool gather(rw_tw_kernel *kernel, const rw_cluster *cluster, rw_tw_result *result,
                   rw_error *error) {
    const size_t result_count = kernel->host.setup.model->result_count;
    rw_tw_counts *all = rw_alloc(cluster->ranks, sizeof *all, error);
    double *results = rw_alloc(result_count, sizeof *results, error);
    if (!rw_cluster_agree(cluster, all && results, error) || !all || !results) {
        free(all);
        free(results);
        return false;
    }
    rw_tw_host_finish(&kernel->host, results);
    kernel->counts.committed = kernel->host.committed;
    kernel->counts.digest = kernel->host.digest;
    all[cluster->rank] = kernel->counts;
    rw_cluster_merge(cluster, all, cluster->ranks * sizeof *all);
    rw_cluster_merge(cluster, results, result_count * sizeof *results);
    for (uint32_t rank = 0; rank < cluster->ranks; rank++)
        add_counts(&result->counts, &all[rank]);
    result->results = results;
    free(all);
    return true;
}

bool rw_tw_run(const rw_cluster *cluster, const rw_tw_model *model, const rw_tw_settings *settings,
               rw_tw_result *result, rw_error *error) {
    *result = (rw_tw_result){0};
    rw_tw_kernel kernel = {.settings = *settings, .rank = cluster->rank, .ranks = cluster->ranks};
    kernel.counts.clock_ns = rw_tw_lap_cost(settings->recorder);
    bool ok = open_kernel(&kernel, cluster, model, error);
    rw_tw_event *initial = ok ? rw_tw_host_start(&kernel.host) : NULL;
    if (settings->recorder && cluster->ranks > 1 && (ok = rw_cluster_agree(cluster, ok, error)))
        result->network = rw_tw_probe(kernel.transport, cluster, rw_tw_message_size(true));
    /* No rank leaves the agreement before all have reached it: it is the common start. */
    ok = rw_cluster_agree(cluster, ok && !kernel.host.broken, error);
    if (ok) {
        simulate(&kernel, initial);
        ok = rw_cluster_agree(cluster, !kernel.host.broken, error) &&
             gather(&kernel, cluster, result, error);
    }
    close_kernel(&kernel);
    return ok;
}
