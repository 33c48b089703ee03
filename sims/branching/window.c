#include "sims/branching/window.h"

#include "common/memory.h"
#include "sims/branching/fork.h"

#include <assert.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

static size_t room_left(const rw_branch_engine *run) {
    const size_t allowance = rw_branch_allowance(run->options);
    size_t used = rw_mail_bytes(&run->mail);
    for (size_t i = 0; i < run->site_count; i++)
        used += rw_site_bytes(&run->sites[i], run->manager.count);
    return used < allowance ? allowance - used : 0;
}

/* Algorithm 1 takes the branch with the smallest clock, which lets branches that meet again be
 * merged. Taking the earliest eighth at once keeps the number of steps down where there are many.
 */
static bool choose_horizon(rw_branch_engine *run) {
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

static bool open_window(rw_branch_engine *run) {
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
static bool execute_and_report(rw_branch_engine *run) {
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

static void count_executions(rw_branch_engine *run, const rw_site *site) {
    run->budget.history += site->clones.items[0]->executed;
    for (size_t c = 0; c < site->clones.count; c++) {
        rw_clone *clone = site->clones.items[c];
        run->worker.counts.unshared +=
            clone->executed * (site->clone_of ? clone->members : run->manager.count);
        clone->executed = 0;
    }
}

static bool split_and_send(rw_branch_engine *run) {
    bool ok = rw_manager_split(&run->manager, &run->reports, run->error);
    for (size_t i = 0; ok && run->manager.count > 0 && i < run->site_count; i++) {
        count_executions(run, &run->sites[i]);
        ok = rw_mail_collect(&run->mail, &run->sites[i], run->manager.count, run->error);
    }
    ok = rw_exchange_deal(run->cluster, ok, run->mail.outgoing, &run->mail.incoming, run->error);
    rw_tracer_phase(&run->tracer, REWARP_REDUCING);
    return ok;
}

static bool record_rows(rw_branch_engine *run) {
    const rw_wall arrival = run->tracer.mark;
    bool ok = true;
    for (size_t i = 0; ok && run->tracer.recorder && i < run->site_count; i++)
        ok = rw_tracer_rows(&run->tracer, &run->sites[i], arrival, run->error);
    rw_tracer_phase(&run->tracer, REWARP_RECORDING);
    return ok && (!rewarp_record_failed(run->tracer.recorder) ||
                  rw_fail(run->error, "the trace could not be written"));
}

static void count_copies(rw_branch_engine *run, const rw_site *site) {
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

static bool deliver_and_unite(rw_branch_engine *run) {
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

static rw_vtime local_clock(const rw_branch_engine *run) {
    rw_vtime clock = INFINITY;
    for (size_t i = 0; run->manager.count > 0 && i < run->site_count; i++)
        for (size_t c = 0; c < run->sites[i].clones.count; c++) {
            const rw_vtime next = rw_clone_clock(run->sites[i].clones.items[c]);
            clock = next < clock ? next : clock;
        }
    return clock;
}

static size_t cloned_sites(const rw_branch_engine *run) {
    size_t count = 0;
    for (size_t i = 0; i < run->site_count; i++)
        count += run->sites[i].clone_of != NULL;
    return count;
}

/* One reduction finds the clock and, as least negatives, whatever happened on any rank. */
bool rw_window_synchronise(rw_branch_engine *run, bool ok) {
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

static bool merge_and_trim(rw_branch_engine *run) {
    rw_manager *manager = &run->manager;
    if (!run->united && manager->count <= rw_manager_room(manager))
        return true;
    const bool ok = (!run->united || rw_manager_merge(manager, run->cluster, run->error)) &&
                    rw_manager_trim(manager, run->error);
    return rw_window_synchronise(run, ok);
}

static void show_progress(rw_branch_engine *run) {
    const double part = fmin(run->clock / run->world->end, 1);
    const uint64_t done = part > 0 ? (uint64_t)(part * RW_BRANCH_PROGRESS_STEPS) : 0;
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

bool rw_window_run(rw_branch_engine *run) {
    if (!execute_and_report(run) || !split_and_send(run) ||
        !rw_window_synchronise(run, record_rows(run) && deliver_and_unite(run)) ||
        !merge_and_trim(run))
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
