#include "sims/branching/engine.h"

#include "common/memory.h"
#include "common/progress.h"
#include "sims/branching/budget.h"
#include "sims/branching/fork.h"
#include "sims/branching/mail.h"
#include "sims/branching/tracer.h"
#include "sims/common/placement.h"

#include <assert.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

enum { PROGRESS_STEPS = 10000 };

typedef struct {
    const rw_branch_world *world;
    const rw_branch_options *options;
    const rw_cluster *cluster;
    rw_error *error;
    rw_site *sites; /* this rank's */
    size_t site_count;
    rw_worker worker;
    rw_manager manager;
    rw_budget budget;
    rw_mail mail;
    rw_tracer tracer;
    rw_packet my_reports, reports;
    rw_vtime clock; /* the earliest time of any event of any clone */
    bool united;    /* some clones became equal in this window, on any rank once it is over */
    rw_progress *progress;
    uint64_t windows, shown;
} engine;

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

static bool start_site(engine *run, rw_site *site, uint32_t lps) {
    rw_clone *clone = rw_clone_new(lps * rw_branch_state_stride(run->world), run->error);
    bool ok = clone && rw_clones_append(&site->clones, clone, run->error);
    for (uint32_t i = 0; ok && i < lps; i++)
        ok = rw_worker_start(&run->worker, clone, site->lp + i);
    return ok;
}

/* LPs lie in blocks, which is why a run gives one result, to the last digit, on any ranks. */
static bool start_sites(engine *run) {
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

static void release(engine *run) {
    for (size_t i = 0; i < run->site_count; i++)
        rw_site_free(&run->sites[i]);
    free(run->sites);
    free(run->worker.scratch);
    free(run->my_reports.data);
    free(run->reports.data);
    rw_mail_close(&run->mail);
}

static size_t room_left(const engine *run) {
    const size_t allowance = rw_branch_allowance(run->options);
    size_t used = rw_mail_bytes(&run->mail);
    for (size_t i = 0; i < run->site_count; i++)
        used += rw_site_bytes(&run->sites[i], run->manager.count);
    return used < allowance ? allowance - used : 0;
}

/* Algorithm 1 takes the branch with the smallest clock, which lets branches that meet again be
 * merged. Taking the earliest eighth at once keeps the number of steps down where there are many.
 */
static bool choose_horizon(engine *run) {
    const rw_clone_set *branches = &run->sites->clones;
    double *clocks = rw_alloc(branches->count, sizeof *clocks, run->error);
    if (!clocks)
        return false;
    for (size_t i = 0; i < branches->count; i++)
        clocks[i] = rw_clone_clock(branches->items[i]);
    run->worker.horizon = gsl_stats_select(clocks, 1, branches->count, branches->count / 8);
    free(clocks);
    return true;
}

static bool open_window(engine *run) {
    run->windows++;
    run->manager.now = run->clock;
    run->worker.room = room_left(run);
    run->worker.safe = run->world->end;
    if (run->options->sequential)
        return run->site_count == 0 || choose_horizon(run);
    run->worker.safe = fmin(run->clock + run->options->lookahead, run->world->end);
    if (run->worker.safe > run->clock)
        return true;
    return rw_fail(run->error, "the lookahead %g is lost in rounding at time %g; raise it",
                   run->options->lookahead, run->clock);
}

/* A rank's time at the barrier counts as throttled where it left events to the next window. */
static bool execute_and_report(engine *run) {
    const uint64_t waits = run->worker.counts.waits;
    bool ok = open_window(run);
    for (size_t i = 0; ok && i < run->site_count; i++)
        ok = rw_fork_advance(&run->worker, &run->sites[i], run->manager.count, &run->my_reports);
    rw_tracer_phase(&run->tracer, REWARP_EXECUTING);
    ok = rw_exchange_share(run->cluster, ok, &run->my_reports, &run->reports, run->error);
    rw_tracer_phase(&run->tracer,
                    run->worker.counts.waits > waits ? REWARP_THROTTLED : REWARP_IDLE);
    return ok;
}

static void count_executions(engine *run, const rw_site *site) {
    run->budget.history += site->clones.items[0]->executed;
    for (size_t c = 0; c < site->clones.count; c++) {
        rw_clone *clone = site->clones.items[c];
        run->worker.counts.unshared +=
            clone->executed * (site->clone_of ? clone->members : run->manager.count);
        clone->executed = 0;
    }
}

static bool split_and_send(engine *run) {
    bool ok = rw_manager_split(&run->manager, &run->reports, run->error);
    for (size_t i = 0; ok && run->manager.count > 0 && i < run->site_count; i++) {
        count_executions(run, &run->sites[i]);
        ok = rw_mail_collect(&run->mail, &run->sites[i], run->manager.count, run->error);
    }
    ok = rw_exchange_deal(run->cluster, ok, run->mail.outgoing, &run->mail.incoming, run->error);
    rw_tracer_phase(&run->tracer, REWARP_REDUCING);
    return ok;
}

static bool record_rows(engine *run) {
    const rw_wall arrival = run->tracer.mark;
    bool ok = true;
    for (size_t i = 0; ok && run->tracer.recorder && i < run->site_count; i++)
        ok = rw_tracer_rows(&run->tracer, &run->sites[i], arrival, run->error);
    rw_tracer_phase(&run->tracer, REWARP_RECORDING);
    return ok && (!rewarp_record_failed(run->tracer.recorder) ||
                  rw_fail(run->error, "the trace could not be written"));
}

static void count_copies(engine *run, const rw_site *site) {
    size_t fresh = 0;
    for (size_t c = 0; c < site->clones.count; c++)
        fresh += site->clones.items[c]->fresh;
    run->worker.counts.clones += fresh;
    for (size_t b = 0; fresh > 0 && b < run->manager.count; b++) {
        rw_clone *clone = site->clones.items[rw_site_clone_of(site, b)];
        if (clone->fresh)
            rw_tracer_clone(&run->tracer, site->lp, clone, b);
        fresh -= clone->fresh;
        clone->fresh = false;
    }
}

static bool deliver_and_unite(engine *run) {
    const size_t branches = run->manager.count;
    bool full = false;
    bool ok = rw_mail_deliver(&run->mail, run->sites, branches, room_left(run), &full, run->error);
    if (full)
        run->worker.limit = RW_MEMORY_LIMIT;
    run->united = false;
    for (size_t i = 0; ok && i < run->site_count; i++) {
        count_copies(run, &run->sites[i]);
        if (run->options->merges)
            ok = rw_site_unite(&run->sites[i], branches, &run->united, run->error);
    }
    return ok;
}

static rw_vtime local_clock(const engine *run) {
    rw_vtime clock = INFINITY;
    for (size_t i = 0; run->manager.count > 0 && i < run->site_count; i++)
        for (size_t c = 0; c < run->sites[i].clones.count; c++) {
            const rw_vtime next = rw_clone_clock(run->sites[i].clones.items[c]);
            clock = next < clock ? next : clock;
        }
    return clock;
}

static size_t cloned_sites(const engine *run) {
    size_t count = 0;
    for (size_t i = 0; i < run->site_count; i++)
        count += run->sites[i].clone_of != NULL;
    return count;
}

/* One reduction finds the clock and, as least negatives, whatever happened on any rank. */
static bool synchronise(engine *run, bool ok) {
    enum { CLOCK, FAILED, LIMIT, UNITED, CLONED, COUNT };
    ok = ok && !rw_branch_interrupted(run->options, run->clock, run->error);
    double values[COUNT] = {ok ? local_clock(run) : INFINITY, -(double)!ok,
                            -(double)run->worker.limit, -(double)run->united,
                            -(double)cloned_sites(run)};
    rw_exchange_least(run->cluster, values, COUNT);
    if (values[FAILED] < 0)
        return rw_cluster_agree(run->cluster, ok, run->error);
    run->clock = values[CLOCK];
    run->worker.limit = (rw_branch_limit)-values[LIMIT];
    run->united = values[UNITED] < 0;
    run->manager.cloned_sites = (size_t)-values[CLONED];
    return true;
}

static bool merge_and_trim(engine *run) {
    rw_manager *manager = &run->manager;
    if (!run->united && manager->count <= rw_manager_room(manager))
        return true;
    const bool ok = (!run->united || rw_manager_merge(manager, run->cluster, run->error)) &&
                    rw_manager_trim(manager, run->error);
    return synchronise(run, ok);
}

static void show_progress(engine *run) {
    const double part = fmin(run->clock / run->world->end, 1);
    const uint64_t done = part > 0 ? (uint64_t)(part * PROGRESS_STEPS) : 0;
    if (done > run->shown) {
        rw_progress_advance(run->progress, done - run->shown);
        run->shown = done;
    }
}

static inline bool probability_is_whole(const rw_manager *manager) {
    double sum = manager->pruned;
    for (size_t b = 0; b < manager->count; b++)
        sum += manager->live[b].probability;
    return fabs(sum - 1) < 1e-6;
}

static bool run_window(engine *run) {
    if (!execute_and_report(run) || !split_and_send(run) ||
        !synchronise(run, record_rows(run) && deliver_and_unite(run)) || !merge_and_trim(run))
        return false;
    assert(run->clock >= run->manager.now);
    assert(run->manager.count <= rw_manager_room(&run->manager));
    assert(probability_is_whole(&run->manager));
    if (run->manager.limit > run->worker.limit)
        run->worker.limit = run->manager.limit;
    rw_tracer_barrier(&run->tracer, run->clock);
    show_progress(run);
    return rw_budget_charge(&run->budget, &run->worker.work, &run->manager, run->clock == INFINITY,
                            run->cluster, run->error);
}

static bool run_windows(engine *run) {
    const bool started = start_sites(run) && rw_manager_start(&run->manager, run->error);
    if (!synchronise(run, started) || !started)
        return false;
    run->manager.live->vtime = isfinite(run->clock) ? run->clock : 0;
    while (run->clock < INFINITY && run->worker.limit == RW_NO_LIMIT)
        if (!run_window(run))
            return false;
    return true;
}

static bool collect_result(engine *run, rw_branch_result *result) {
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
static rw_obstacle first_obstacle(const engine *run) {
    const rw_obstacle own = run->worker.work.obstacle;
    double first = own ? (double)run->cluster->rank * RW_OBSTACLES + own : INFINITY;
    rw_exchange_least(run->cluster, &first, 1);
    return isfinite(first) ? (rw_obstacle)fmod(first, RW_OBSTACLES) : RW_NO_OBSTACLE;
}

bool rw_branch_run(const rw_branch_world *world, const rw_branch_options *options,
                   const rw_cluster *cluster, rw_branch_result *result, rw_error *error) {
    *result = (rw_branch_result){0};
    if (!rw_cluster_agree(cluster, rw_branch_check(world, options, error), error))
        return false;
    engine run = {world, options, cluster, .error = error};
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
    rw_progress_start(run.progress, "branching", PROGRESS_STEPS);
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
