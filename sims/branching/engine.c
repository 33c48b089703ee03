#include "sims/branching/engine.h"

#include "common/memory.h"
#include "sims/branching/window.h"
#include "sims/common/placement.h"

#include <stdlib.h>

rw_branch_options rw_branch_defaults(const rw_branch_world *world) {
    return (rw_branch_options){.lookahead = world->lookahead,
                               .samples = true,
                               .finds_duplicates = true,
                               .trusts_commuting = true,
                               .merges = true,
                               .max_branches = RW_DEFAULT_MAX_BRANCHES,
                               .max_bytes = (size_t)RW_DEFAULT_MAX_MEGABYTES * 1000000};
}

bool rw_branch_check(const rw_branch_world *world, const rw_branch_options *options,
                     rw_error *error) {
    if (options->resample && (options->keep || options->prune > 0))
        return rw_fail_usage(error,
                             "--resample drops no probability; leave out --keep and --prune");
    if (options->lookahead > world->lookahead)
        return rw_fail_usage(error, "--lookahead %g is more than the %g that the model %s promises",
                             options->lookahead, world->lookahead, world->model->kind.name);
    if (!options->sequential && !(options->lookahead > 0))
        return rw_fail(error, "a parallel run needs a lookahead above 0, or no event is ever safe; "
                              "give one, or run --sequential");
    return true;
}

static bool start_site(rw_branch_engine *run, rw_site *site, uint32_t lps) {
    rw_clone *clone = rw_clone_new(lps * rw_branch_state_stride(run->world), run->error);
    bool ok = clone && rw_clones_append(&site->clones, clone, run->error);
    for (uint32_t i = 0; ok && i < lps; i++)
        ok = rw_worker_start(&run->worker, clone, site->lp + i);
    return ok;
}

/* LPs lie in blocks, which is why a run gives one result, to the last digit, on any ranks. */
static bool start_sites(rw_branch_engine *run) {
    const bool sequential = run->options->sequential;
    const uint32_t lps = run->world->lps, rank = run->cluster->rank, ranks = run->cluster->ranks;
    const uint32_t first = rw_block_start(rank, lps, ranks);
    const size_t count = sequential ? rank == 0 : rw_block_start(rank + 1, lps, ranks) - first;
    run->manager.sites = run->sites = rw_alloc(count, sizeof *run->sites, run->error);
    if (!run->sites)
        return false;
    run->manager.site_count = run->site_count = count;
    for (uint32_t i = 0; i < count; i++) {
        run->sites[i].lp = first + i;
        if (!start_site(run, &run->sites[i], sequential ? lps : 1))
            return false;
    }
    return rw_mail_open(&run->mail, lps, ranks, run->error);
}

static void release(rw_branch_engine *run) {
    for (size_t i = 0; i < run->site_count; i++)
        rw_site_free(&run->sites[i]);
    free(run->sites);
    free(run->worker.scratch);
    free(run->my_reports.data);
    free(run->reports.data);
    rw_mail_close(&run->mail);
}

static bool run_windows(rw_branch_engine *run) {
    const bool started = start_sites(run) && rw_manager_start(&run->manager, run->error);
    if (!rw_window_synchronise(run, started) || !started)
        return false;
    run->manager.live->vtime = isfinite(run->clock) ? run->clock : 0;
    while (run->clock < INFINITY && run->worker.limit == RW_NO_LIMIT)
        if (!rw_window_run(run))
            return false;
    return true;
}

static bool collect_result(rw_branch_engine *run, rw_branch_result *result) {
    const rw_manager *manager = &run->manager;
    result->pruned = manager->pruned;
    result->limit = run->worker.limit;
    result->counts = run->worker.counts;
    result->windows = run->windows;
    result->explored = manager->explored;
    result->merged = manager->merged;
    result->peak = manager->peak;
    result->final = manager->count;
    rw_exchange_sum(run->cluster, (uint64_t *)&result->counts,
                    sizeof result->counts / sizeof(uint64_t));
    result->particles = manager->resampler.particles;
    return rw_outcomes_gather(&result->outcomes, run->world, manager, run->cluster, run->error);
}

/* That of the lowest rank, and so of the first LP, as on one rank. */
static rw_obstacle first_obstacle(const rw_branch_engine *run) {
    const rw_obstacle own = run->worker.work.obstacle;
    double first = own ? (double)run->cluster->rank * RW_OBSTACLES + (int)own : INFINITY;
    rw_exchange_least(run->cluster, &first, 1);
    return isfinite(first) ? (rw_obstacle)fmod(first, RW_OBSTACLES) : RW_NO_OBSTACLE;
}

bool rw_branch_run(const rw_branch_world *world, const rw_branch_options *options,
                   const rw_cluster *cluster, rw_branch_result *result, rw_error *error) {
    *result = (rw_branch_result){0};
    if (!rw_cluster_agree(cluster, rw_branch_check(world, options, error), error))
        return false;
    rw_branch_engine run = {world, options, cluster, .error = error};
    run.worker = (rw_worker){world,
                             options,
                             error,
                             .stride = options->sequential ? rw_branch_state_stride(world) : 0,
                             .horizon = INFINITY,
                             .serial = cluster->rank,
                             .serial_step = cluster->ranks};
    run.manager = (rw_manager){options, .recorder = cluster->rank == 0 ? options->recorder : NULL};
    run.budget = rw_budget_make(options, &run.worker.work);
    run.tracer = rw_tracer_make(&run.manager, cluster);
    rw_progress bar;
    run.progress = cluster->rank == 0 ? &bar : NULL;
    rw_progress_start(run.progress, "branching", RW_BRANCH_PROGRESS_STEPS);
    const bool ok = run_windows(&run) && collect_result(&run, result);
    rw_progress_finish(run.progress);
    const bool finished = ok && result->limit == RW_NO_LIMIT;
    result->reached = finished ? world->end : fmin(run.clock, run.worker.safe);
    result->obstacle = ok ? RW_NO_OBSTACLE : first_obstacle(&run);
    rw_tracer_totals(&run.tracer, run.worker.counts.executed);
    rw_manager_finish(&run.manager, finished ? REWARP_BRANCH_FINISHED : REWARP_BRANCH_STOPPED);
    release(&run);
    return ok;
}
