#include "sims/arm/search.h"

#include "common/memory.h"
#include "sims/arm/exchange.h"
#include "sims/arm/partition.h"

#include <assert.h>
#include <omp.h>
#include <stdlib.h>

/* A rank reports at so many even steps. At first, while the bound falls fast, it also reports each
 * time its work has grown by a part in GROWTH; and in a long search by the clock. */
enum { REPORTS = 64, GROWTH = 8, LONGEST_SILENCE_NS = 200000000, CACHE_LINE = 64 };

/* A range can take microseconds, beside which a poll is not free. */
enum { POLL_NS = 50000 };

/* One rank's part. `best` belongs to the critical section rw_arm_best. */
typedef struct {
    const rw_arm_run *run;
    rw_arm_share share;
    rw_arm_screen screen;
    rw_arm_scan **scans; /* [threads] */
    rw_arm_exchange *exchange;
    rw_arm_best best;
    uint64_t reported_at; /* ranges claimed */
    rw_wall last_report, last_poll;
    _Alignas(CACHE_LINE) _Atomic double bound;
    _Alignas(CACHE_LINE) _Atomic uint64_t claimed; /* ranges */
    _Atomic uint64_t unreported;                   /* vectors */
} searcher;

static bool prepare(searcher *self, const rw_arm_problem *problem, rw_arm_best *merged,
                    rw_error *error) {
    const rw_arm_run *run = self->run;
    self->share = rw_arm_share_of(problem->space.vectors, run->partition, run->cluster.rank,
                                  run->cluster.ranks);
    self->scans = rw_alloc(run->threads, sizeof(rw_arm_scan *), error);
    if (!self->scans ||
        !rw_arm_screen_new(&self->screen, problem, run->kernel, self->share.vector_step, error) ||
        !rw_arm_best_new(&self->best, problem->settings.best, error) ||
        !rw_arm_best_new(merged, problem->settings.best, error))
        return false;
    for (uint32_t thread = 0; thread < run->threads; thread++) {
        self->scans[thread] = rw_arm_scan_new(problem, &self->screen, error);
        if (!self->scans[thread])
            return false;
    }
    self->exchange = rw_arm_exchange_new(run, merged, error);
    return self->exchange != NULL;
}

static void release(searcher *self) {
    for (uint32_t thread = 0; self->scans && thread < self->run->threads; thread++)
        rw_arm_scan_free(self->scans[thread]);
    free(self->scans);
    rw_arm_screen_free(&self->screen);
    rw_arm_best_free(&self->best);
    rw_arm_exchange_free(self->exchange);
}

static void lower_bound(searcher *self, double bound) {
    double known = self->bound;
    while (bound < known && !atomic_compare_exchange_weak(&self->bound, &known, bound))
        continue;
}

static void offer(void *context, rw_arm_point point) {
    searcher *self = context;
#pragma omp critical(rw_arm_best)
    {
        if (rw_arm_best_offer(&self->best, point) == 0)
            rw_arm_log_improvement(self->run, point.vector, point.objective);
        lower_bound(self, rw_arm_best_bound(&self->best));
    }
}

static void report(searcher *self, uint64_t claimed, bool last) {
    rw_arm_report *draft = rw_arm_exchange_draft(self->exchange);
    draft->envelope.position = claimed ? rw_arm_share_range(&self->share, claimed - 1).end : 0;
    draft->covered = atomic_exchange(&self->unreported, 0);
    draft->last = last;
    draft->interrupted = rw_interrupted(self->run->interrupted);
#pragma omp critical(rw_arm_best)
    for (size_t i = 0; i < self->best.count; i++) {
        rw_arm_point *point = &self->best.points[i];
        if (!point->reported)
            draft->points[draft->count++] = *point;
        point->reported = true;
    }
    rw_arm_exchange_send(self->exchange);
    self->reported_at = claimed;
    self->last_report = rw_wall_now();
}

static void report_and_poll(searcher *self) {
    const uint64_t claimed = self->claimed;
    const rw_wall now = rw_wall_now();
    const uint64_t fresh = claimed - self->reported_at;
    const bool due = fresh * REPORTS >= self->share.count || fresh * GROWTH >= claimed ||
                     now - self->last_report > LONGEST_SILENCE_NS;
    if (due && claimed < self->share.count)
        report(self, claimed, false);
    if (now - self->last_poll < POLL_NS)
        return;
    self->last_poll = now;
    lower_bound(self, rw_arm_exchange_poll(self->exchange));
}

static bool cancelled(const searcher *self) {
    return rw_interrupted(self->run->interrupted) || self->bound == -INFINITY;
}

static void work(searcher *self, uint32_t thread) {
    const rw_arm_sink sink = {&self->bound, offer, self, self->run->interrupted};
    for (uint64_t n = self->claimed++; n < self->share.count && !cancelled(self);
         n = self->claimed++) {
        const rw_arm_range range = rw_arm_share_range(&self->share, n);
        const rw_wall start = rw_arm_log_now(self->run);
        self->unreported += rw_arm_scan_range(self->scans[thread], range, &sink);
        rw_arm_log_work(self->run, thread, range, start);
        if (thread == 0)
            report_and_poll(self);
    }
}

static bool check_complete(const rw_arm_problem *problem, const rw_arm_run *run,
                           const rw_arm_found *found, rw_error *error) {
    const double percent = 100 * (double)found->covered / (double)problem->space.vectors;
    const bool ok = !rw_interrupted(run->interrupted) ||
                    rw_fail(error, "interrupted after %.3g%% of the search", percent);
    if (!rw_cluster_agree(&run->cluster, ok, error))
        return false;
    assert(found->covered == problem->space.vectors);
    return true;
}

bool rw_arm_search(const rw_arm_problem *problem, const rw_arm_run *run, rw_arm_found *found,
                   rw_error *error) {
    *found = (rw_arm_found){0};
    searcher self = {.run = run, .bound = INFINITY};
    const bool ready = prepare(&self, problem, &found->best, error);
    const bool ok = rw_cluster_agree(&run->cluster, ready, error) && ready;
    if (ok) {
        rw_arm_begin(run, "searching", problem->space.vectors);
        const rw_wall start = self.last_report = rw_wall_now();
#pragma omp parallel num_threads((int)run->threads)
        work(&self, (uint32_t)omp_get_thread_num());
        report(&self, cancelled(&self) ? self.reported_at : self.share.count, true);
        const rw_wall idle_from = rw_arm_log_now(run);
        found->covered = rw_arm_exchange_finish(self.exchange);
        rw_arm_log_wait(run, idle_from);
        found->seconds = rw_seconds(rw_wall_now() - start);
    }
    release(&self);
    return ok && check_complete(problem, run, found, error);
}
