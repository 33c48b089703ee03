/* Fits the costs and the noise of the `ross` platform to a run's printed statistics. */
#include "replay/calibrate/ross.h"

#include "replay/study/study.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum {
    MOST_EVENTS = 1000000, /* to fit on */
    MOST_STUDIES = 13      /* one for each level of noise, and two for each fit of the run time */
};

static double ratio(double total, double count) {
    return total > 0 && count > 0 ? total / count : NAN;
}

/* The nanoseconds that all ranks spent under a timer. */
static double timer_ns(const double *stat, rw_ross_stat timer) {
    return 1e9 * stat[timer] * ratio(stat[RW_ROSS_SECONDS], stat[RW_ROSS_TOTAL_TIMER]) *
           stat[RW_ROSS_RANKS];
}

/* Larger events fill the cache sooner, and each takes more misses. The factor stays near the sizes
 * that were checked, since a very large message is seldom touched whole. */
void rw_ross_take_event_size(rw_platform *platform, double bytes) {
    const double phold_bytes = 352;
    const double factor = fmin(fmax(bytes / phold_bytes, 1), 4);
    rw_platform_set(platform, RW_MESSAGE_BYTES, bytes, RW_MEASURED);
    rw_platform_set(platform, RW_CACHED_EVENTS, round(platform->simulator.cached_events / factor),
                    RW_ASSUMED);
    rw_platform_set(platform, RW_SPILL_NS, platform->simulator.spill_ns * factor, RW_ASSUMED);
}

/* ROSS's timers overlap: event processing holds the sends and half the work on the queue, and
 * rollbacks hold the antimessages. A cost that they do not give stays the preset's. */
void rw_ross_take_costs(rw_platform *platform, const double *stat) {
    const double poll_per_receive = 0.15;
    const double committed = stat[RW_ROSS_COMMITTED] + fmax(stat[RW_ROSS_ANALYSIS_COMMITTED], 0);
    const double undone = fmax(stat[RW_ROSS_ROLLED_BACK], stat[RW_ROSS_EXECUTIONS] - committed);
    /* Under a timer the interval does not count loops; then there is one for each batch at least.
     */
    const double polls = platform->setting.gvt_timer_ns > 0
                             ? (committed + undone) / platform->setting.config.batch
                             : stat[RW_ROSS_GVT_ROUNDS] * platform->setting.config.gvt_interval *
                                   stat[RW_ROSS_RANKS];
    const double send = ratio(timer_ns(stat, RW_ROSS_SEND_TIMER), stat[RW_ROSS_SENDS]);
    const double receive =
        ratio(timer_ns(stat, RW_ROSS_READ_TIMER), stat[RW_ROSS_SENDS] + polls * poll_per_receive);
    const double executing = timer_ns(stat, RW_ROSS_EVENT_TIMER) -
                             timer_ns(stat, RW_ROSS_SEND_TIMER) +
                             timer_ns(stat, RW_ROSS_QUEUE_TIMER) / 2;
    const double undoing = timer_ns(stat, RW_ROSS_ROLLBACK_TIMER) +
                           timer_ns(stat, RW_ROSS_CANCEL_TIMER) -
                           send * platform->real_run.antimessages;
    /* ROSS does not print which MPI it ran on. */
    rw_platform_set(platform, RW_LATE_POLLS, true, RW_ASSUMED);
    rw_platform_set(platform, RW_EVENT_NS, ratio(executing, committed + undone), RW_MEASURED);
    rw_platform_set(platform, RW_SEND_NS, send, RW_MEASURED);
    rw_platform_set(platform, RW_RECEIVE_NS, receive, RW_MEASURED);
    rw_platform_set(platform, RW_POLL_NS, receive * poll_per_receive, RW_ASSUMED);
    rw_platform_set(platform, RW_COMMIT_NS, ratio(timer_ns(stat, RW_ROSS_FOSSIL_TIMER), committed),
                    RW_MEASURED);
    /* The timers have four decimals, too few to time a handful of rollbacks. */
    if (stat[RW_ROSS_ROLLBACK_TIMER] >= 0.0005)
        rw_platform_set(platform, RW_UNDO_NS, ratio(undoing, undone), RW_MEASURED);
}

/* The run is replayed on part of the trace, and compared for each committed event. */
typedef struct {
    rw_study study;
    rw_estimate replayed;
    double part;   /* of the run's events that the study has */
    double waited; /* the share of the run that the fastest rank spent waiting for GVT */
} trial;

static bool replay(trial *f, const rw_platform *platform, rw_error *error) {
    f->study.platform = platform;
    f->replayed = rw_setting_of_run(&platform->real_run, platform);
    return rw_study_run(&f->study, &f->replayed, 1, error);
}

/* Near thrashing, one run may undo many times what the median does, so the replay's time is taken
 * at the run's own count: along the line through the oracle's replay, which undoes nothing. */
static bool seconds_at_real_count(trial *f, const rw_platform *platform, double *seconds,
                                  rw_error *error) {
    if (!replay(f, platform, error))
        return false;
    const double undone = f->replayed.rolled_back.median;
    *seconds = f->replayed.seconds.median;
    /* With few rollbacks the line's slope is mostly noise. */
    if (undone <= 0.05 * f->study.graph->count)
        return true;
    rw_estimate flawless = f->replayed;
    flawless.config.policy = rw_spec_named(&rw_policies, "oracle");
    if (!rw_study_run(&f->study, &flawless, 1, error))
        return false;
    const double excess = platform->real_run.rolled_back * f->part - undone;
    const double wasted = f->replayed.seconds.median - flawless.seconds.median;
    if (wasted > 0)
        *seconds += excess * wasted / undone;
    return true;
}

/* Each timer is that of the slowest rank, and some work is under none, so all costs are scaled. */
static bool fit_run_time(trial *f, rw_platform *platform, rw_error *error) {
    static const rw_figure costs[] = {RW_EVENT_NS,   RW_POLL_NS, RW_SEND_NS,
                                      RW_RECEIVE_NS, RW_UNDO_NS, RW_COMMIT_NS};
    double seconds;
    if (!seconds_at_real_count(f, platform, &seconds, error))
        return false;
    const double scale = platform->real_run.seconds * f->part / seconds;
    for (size_t i = 0; i < RW_LENGTH(costs); i++)
        rw_platform_set(platform, costs[i], rw_platform_get(platform, costs[i]) * scale, RW_FITTED);
    platform->real_run.fitted[RW_RUN_SECONDS] = true;
    return true;
}

/* One run cannot tell jitter from stalls, so one level sets both. A quiet machine keeps a little
 * jitter but has next to no stalls, hence the square. */
static void scale_noise(rw_platform *platform, const rw_platform *from, double level) {
    rw_platform_set(platform, RW_JITTER, from->machine.jitter * level, RW_FITTED);
    rw_platform_set(platform, RW_STALL_NS, from->machine.stall_ns * level * fmin(level, 1),
                    RW_FITTED);
}

static double squared_deviation(double factor, double spread) {
    return isfinite(log(factor)) ? pow(log(factor) / spread, 2) : 0;
}

/* The likeliest level of noise, given the rolled-back events and the wait for GVT. The wait says
 * more, since at mild settings rollbacks hardly depend on noise. Where neither says anything, a
 * middling level wins. Even idle machines have shown no less than the lowest. */
static bool fit_noise(trial *f, rw_platform *platform, rw_error *error) {
    static const double levels[] = {0.3, 0.37, 0.47, 0.6, 0.8, 1, 1.25, 1.6, 2};
    const rw_platform start = *platform;
    double least = INFINITY, best = 1;
    for (size_t i = 0; i < RW_LENGTH(levels); i++) {
        scale_noise(platform, &start, levels[i]);
        if (!replay(f, platform, error))
            return false;
        const rw_replay_result *result = &f->replayed.median;
        const double undone = (double)result->rolled_back / f->part;
        const double misfit =
            squared_deviation((undone + 100) / (start.real_run.rolled_back + 100), 0.3) +
            squared_deviation((result->longest_wait / result->seconds + 0.02) / (f->waited + 0.02),
                              0.4) +
            squared_deviation(levels[i] / 0.5, 0.8);
        best = misfit < least ? levels[i] : best;
        least = fmin(least, misfit);
    }
    scale_noise(platform, &start, best);
    platform->real_run.fitted[RW_RUN_ROLLED_BACK] = true;
    platform->real_run.fitted[RW_RUN_ROLLBACKS] = true; /* they follow from those */
    return true;
}

bool rw_ross_fit_by_replay(rw_fit *fit, const double *stat, rw_error *error) {
    rw_platform *platform = &fit->platform;
    const rw_graph *graph = fit->graph;
    const uint32_t events = graph->count < MOST_EVENTS ? graph->count : MOST_EVENTS;
    rw_graph part = {0};
    trial f = {.study = {events < graph->count ? &part : graph, &fit->mapping,
                         .replications = events <= 250000 ? 21 : 7, .seed = 1},
               .part = events * (1 - platform->real_run.analysis_share) / stat[RW_ROSS_COMMITTED],
               .waited = ratio(stat[RW_ROSS_GVT_TIMER] - stat[RW_ROSS_FOSSIL_TIMER],
                               stat[RW_ROSS_TOTAL_TIMER])};
    rw_progress progress;
    f.study.progress = &progress;
    rw_progress_start(&progress, "fitting", (uint64_t)MOST_STUDIES * f.study.replications * events);
    const bool ok = rw_graph_middle(&part, graph, MOST_EVENTS, error) &&
                    fit_run_time(&f, platform, error) && fit_noise(&f, platform, error) &&
                    fit_run_time(&f, platform, error);
    rw_progress_finish(&progress);
    rw_graph_free(&part);
    return ok;
}
