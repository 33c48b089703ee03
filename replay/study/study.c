#include "replay/study/study.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/sort.h"
#include "replay/forecast/forecaster.h"
#include "replay/platform/simulator.h"
#include "replay/throttle/throttle.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

uint32_t rw_study_replications(const rw_study *study) {
    const uint32_t events = study->graph->count;
    return study->replications ? study->replications
           : events <= 250000  ? 11
           : events <= 2500000 ? 5
           : events <= 6000000 ? 3
                               : 1;
}

const rw_mapping *rw_study_mapping(const rw_study *study, const rw_estimate *setting) {
    return setting->mapping ? setting->mapping : study->mapping;
}

bool rw_study_agree(const rw_study *study, bool ok, rw_error *error) {
    return study->cluster ? rw_cluster_agree(study->cluster, ok, error) : ok;
}

rw_grouping rw_study_grouping(const rw_study *study, uint32_t groups) {
    return (rw_grouping){groups, study->platform->setting.grouping == RW_ROUND_ROBIN};
}

rw_estimate rw_baseline(const rw_platform *platform) {
    rw_estimate baseline = {.config = platform->setting.config};
    baseline.config.policy = rw_spec_named(&rw_policies, "none");
    return baseline;
}

static uint32_t known_or(double value, double least, uint32_t fallback) {
    return value >= least && value <= RW_MAX_BATCH ? (uint32_t)value : fallback;
}

rw_estimate rw_setting_of_run(const rw_real_run *run, const rw_platform *platform) {
    rw_estimate setting = rw_baseline(platform);
    rw_config *config = &setting.config;
    rw_error unknown; /* another simulator's policy is replayed as `none` */
    setting.config.groups = known_or(run->groups, 0, setting.config.groups);
    config->batch = known_or(run->batch, 1, config->batch);
    config->gvt_interval = known_or(run->gvt_interval, 1, config->gvt_interval);
    rw_spec_parse(&rw_policies, run->policy, &config->policy, &unknown);
    rw_spec_parse(&rw_forecasters, run->forecaster, &config->forecaster, &unknown);
    return setting;
}

static bool same_layout(const rw_estimate *a, const rw_estimate *b) {
    return a->mapping == b->mapping && a->config.groups == b->config.groups;
}

bool rw_same_setting(const rw_estimate *a, const rw_estimate *b) {
    return a->mapping == b->mapping && a->conservative_scheduler == b->conservative_scheduler &&
           rw_config_equal(&a->config, &b->config);
}

rw_estimate rw_setting_of(const rw_estimate *estimate) {
    return (rw_estimate){estimate->config, estimate->mapping,
                         .conservative_scheduler = estimate->conservative_scheduler};
}

const rw_estimate *rw_estimates_find(const rw_estimates *list, const rw_estimate *setting) {
    for (size_t i = 0; i < list->count; i++)
        if (rw_same_setting(&list->items[i], setting))
            return &list->items[i];
    return NULL;
}

bool rw_estimates_add(rw_estimates *list, const rw_estimate *setting, rw_error *error) {
    if (rw_estimates_find(list, setting))
        return true;
    if (list->count == RW_MAX_SETTINGS)
        return rw_fail_usage(error, "more than %d settings to replay; give fewer values",
                             RW_MAX_SETTINGS);
    if (!RW_RESERVE(list->items, list->capacity, list->count + 1, error))
        return false;
    list->items[list->count++] = *setting;
    return true;
}

void rw_estimates_free(rw_estimates *list) {
    free(list->items);
    *list = (rw_estimates){0};
}

/* Replay number `job` is replication `job % replications` of estimate `job / replications`. */
typedef struct {
    const rw_study *study;
    rw_cluster cluster;
    const rw_estimate *estimates;
    size_t replications, count;
    rw_replay_result *results, sequential;
    rw_progress *progress;
} job_list;

static rw_synchronisation synchronisation_of(const rw_study *study, const rw_estimate *setting) {
    if (rw_study_mapping(study, setting)->ranks == 1)
        return RW_SEQUENTIAL;
    return strcmp(setting->config.policy.kind->name, "conservative") == 0 ? RW_CONSERVATIVE
                                                                          : RW_OPTIMISTIC;
}

rw_scenario rw_study_scenario(const rw_study *study, const rw_estimate *setting, size_t replication,
                              rw_platform *platform) {
    const rw_config *config = &setting->config;
    const bool sequential = synchronisation_of(study, setting) == RW_SEQUENTIAL;
    *platform = sequential ? rw_platform_sequential(study->platform)
                : setting->conservative_scheduler
                    ? rw_platform_conservative(study->platform, config->gvt_interval)
                    : *study->platform;
    rw_platform_apportion(platform);
    rw_config own = *config;
    const rw_mapping *mapping = rw_study_mapping(study, setting);
    own.groups = own.groups ? own.groups : (mapping->lps + mapping->ranks - 1) / mapping->ranks;
    if (sequential)
        own.policy = rw_spec_named(&rw_policies, "none");
    else if (platform->simulator.type->adapt)
        platform->simulator.type->adapt(platform, &own);
    return (rw_scenario){platform, own, rw_hash_pair(study->seed, replication), study->limits,
                         study->lp_type};
}

static rw_replay_result run_sequentially(const rw_study *study) {
    const rw_platform platform = rw_platform_sequential(study->platform);
    double ns = 0;
    for (uint32_t e = 0; e < study->graph->count; e++)
        /* An event is pending from its parent's execution on; an initial one's parent is -1. */
        ns += rw_execution_ns(&platform, study->graph, e) +
              platform.simulator.pending_ns * (e - study->graph->parent[e]);
    return (rw_replay_result){
        .committed = study->graph->count, .seconds = ns * 1e-9, .shares[RW_SHARE_SIMULATION] = 1};
}

/* A sequential run has no `layout`. */
static bool run_job(const job_list *jobs, const rw_layout *layout, size_t job, rw_error *error) {
    if (!layout) {
        jobs->results[job] = jobs->sequential;
        rw_progress_advance(jobs->progress, jobs->sequential.committed);
        return true;
    }
    rw_platform platform;
    const rw_scenario scenario =
        rw_study_scenario(jobs->study, &jobs->estimates[job / jobs->replications],
                          job % jobs->replications, &platform);
    return rw_replay(layout, &scenario, jobs->progress, &jobs->results[job], error);
}

static int threads_of(const rw_study *study) {
    return study->threads ? (int)study->threads : omp_get_max_threads();
}

/* Runs this process's next replays of a layout, from `*job` on, in one pass over it. */
static bool run_pass(const job_list *jobs, const rw_layout *layout, const rw_estimate *like,
                     size_t *job, rw_error *error) {
    enum { FEWEST_IN_A_PASS = 12 };
    const size_t threads = (size_t)threads_of(jobs->study);
    const size_t most = (FEWEST_IN_A_PASS + threads - 1) / threads * threads;
    size_t *taken = rw_alloc(most, sizeof *taken, error), count = 0;
    rw_platform *platforms = rw_alloc(most, sizeof *platforms, error);
    rw_scenario *scenarios = rw_alloc(most, sizeof *scenarios, error);
    rw_replay_result *results = rw_alloc(most, sizeof *results, error);
    bool ok = taken && platforms && scenarios && results;
    for (; ok && *job < jobs->count && count < most; *job += jobs->cluster.ranks) {
        const rw_estimate *setting = &jobs->estimates[*job / jobs->replications];
        if (!same_layout(setting, like))
            continue;
        scenarios[count] =
            rw_study_scenario(jobs->study, setting, *job % jobs->replications, &platforms[count]);
        taken[count++] = *job;
    }
    ok = ok &&
         rw_replay_together(layout, scenarios, count, (int)threads, jobs->progress, results, error);
    for (size_t i = 0; ok && i < count; i++)
        jobs->results[taken[i]] = results[i];
    free(taken);
    free(platforms);
    free(scenarios);
    free(results);
    return ok;
}

static bool run_in_passes(const job_list *jobs, const rw_layout *layout, const rw_estimate *like,
                          rw_error *error) {
    bool ok = true;
    for (size_t job = jobs->cluster.rank; ok && job < jobs->count;)
        ok = run_pass(jobs, layout, like, &job, error);
    return ok;
}

static bool run_singly(const job_list *jobs, const rw_layout *layout, const rw_estimate *like,
                       rw_error *error) {
    atomic_bool failed = false;
#pragma omp parallel for schedule(dynamic) num_threads(threads_of(jobs->study))
    for (size_t job = jobs->cluster.rank; job < jobs->count; job += jobs->cluster.ranks) {
        rw_error own;
        if (!failed && same_layout(&jobs->estimates[job / jobs->replications], like) &&
            !run_job(jobs, layout, job, &own) && !atomic_exchange(&failed, true))
            *error = own;
    }
    return !failed;
}

static bool run_layout(const job_list *jobs, const rw_estimate *like, rw_error *error) {
    const rw_study *study = jobs->study;
    const rw_mapping *mapping = rw_study_mapping(study, like);
    if (mapping->ranks == 1)
        return run_singly(jobs, NULL, like, error);
    rw_layout layout;
    if (!rw_layout_build(&layout, study->graph, mapping,
                         rw_study_grouping(study, like->config.groups), error))
        return false;
    const bool streams = study->graph->count > rw_replay_lap();
    const bool ok = (streams ? run_in_passes : run_singly)(jobs, &layout, like, error);
    rw_layout_free(&layout);
    return ok;
}

/* One layout at a time, which all threads share. */
static bool run_jobs(const job_list *jobs, size_t estimates, rw_error *error) {
    for (size_t i = 0; i < estimates; i++) {
        size_t first = 0;
        while (!same_layout(&jobs->estimates[first], &jobs->estimates[i]))
            first++;
        if (first == i && !run_layout(jobs, &jobs->estimates[i], error))
            return false;
    }
    return true;
}

/* Sorts the values. */
static rw_range range_of(double *values, size_t count) {
    gsl_sort(values, 1, count);
    return (rw_range){values[0], gsl_stats_median_from_sorted_data(values, 1, count),
                      values[count - 1]};
}

/* The counts that vary between replays, `rolled_back` first. */
enum { RESULT_COUNTS = 9 };

static uint64_t *result_count(rw_replay_result *result, size_t index) {
    uint64_t *const counts[RESULT_COUNTS] = {
        &result->rolled_back,   &result->rollbacks,        &result->secondary_rollbacks,
        &result->messages,      &result->antimessages,     &result->gvt_rounds,
        &result->interventions, &result->peak_uncommitted, &result->steps};
    return counts[index];
}

static rw_range count_range(rw_replay_result *runs, size_t count, size_t index, double *scratch) {
    for (size_t i = 0; i < count; i++)
        scratch[i] = (double)*result_count(&runs[i], index);
    return range_of(scratch, count);
}

static int compare_seconds(const void *left, const void *right) {
    const double a = ((const rw_replay_result *)left)->seconds,
                 b = ((const rw_replay_result *)right)->seconds;
    return RW_ORDER(a, b);
}

static void summarise(rw_estimate *estimate, rw_replay_result *runs, size_t count,
                      double *scratch) {
    qsort(runs, count, sizeof *runs, compare_seconds);
    estimate->dropped = false;
    for (size_t i = 0; i < count; i++)
        estimate->dropped |= runs[i].cut_off;
    estimate->median = runs[count / 2];
    estimate->slow_seconds = runs[3 * count / 4].seconds;
    estimate->median.seconds = (runs[count / 2].seconds + runs[(count - 1) / 2].seconds) / 2;
    estimate->seconds =
        (rw_range){runs[0].seconds, estimate->median.seconds, runs[count - 1].seconds};
    for (size_t i = 0; i < RESULT_COUNTS; i++)
        *result_count(&estimate->median, i) = (uint64_t)count_range(runs, count, i, scratch).median;
    estimate->rolled_back = count_range(runs, count, 0, scratch);
    estimate->rolled_back.median = (double)estimate->median.rolled_back;
}

static double savings(double rolled_back, double baseline) {
    return baseline > 0 ? 1 - rolled_back / baseline : rolled_back > 0 ? NAN : 0;
}

void rw_estimate_compare(rw_estimate *estimate, const rw_estimate *baseline) {
    const double undone = baseline->rolled_back.median, seconds = baseline->seconds.median;
    estimate->rollback_savings = (rw_range){savings(estimate->rolled_back.high, undone),
                                            savings(estimate->rolled_back.median, undone),
                                            savings(estimate->rolled_back.low, undone)};
    estimate->speedup =
        (rw_range){seconds / estimate->seconds.high, seconds / estimate->seconds.median,
                   seconds / estimate->seconds.low};
}

bool rw_study_run(const rw_study *study, rw_estimate *estimates, size_t count, rw_error *error) {
    const size_t replications = rw_study_replications(study);
    rw_progress progress;
    job_list jobs = {study, study->cluster ? *study->cluster : RW_CLUSTER_ALONE, estimates,
                     replications, .count = count * replications};
    rw_progress *own_bar = study->label && jobs.cluster.rank == 0 ? &progress : NULL;
    jobs.progress = own_bar ? own_bar : study->progress;
    jobs.sequential = run_sequentially(study);
    jobs.results = rw_alloc(jobs.count, sizeof *jobs.results, error);
    double *scratch = rw_alloc(replications, sizeof *scratch, error);
    const size_t own_jobs = (jobs.count + jobs.cluster.ranks - 1) / jobs.cluster.ranks;
    rw_progress_start(own_bar, study->label, own_jobs * study->graph->count);
    const bool done = jobs.results && scratch && run_jobs(&jobs, count, error);
    rw_progress_finish(own_bar);
    const bool ok = rw_cluster_agree(&jobs.cluster, done, error) && done;
    if (ok)
        rw_cluster_merge(&jobs.cluster, jobs.results, jobs.count * sizeof *jobs.results);
    for (size_t i = 0; ok && i < count; i++) {
        summarise(&estimates[i], jobs.results + i * replications, replications, scratch);
        estimates[i].ranks = rw_study_mapping(study, &estimates[i])->ranks;
        estimates[i].mapping_name = rw_study_mapping(study, &estimates[i])->name;
        estimates[i].synchronisation = synchronisation_of(study, &estimates[i]);
        estimates[i].sequential_seconds = jobs.sequential.seconds;
        rw_estimate_compare(&estimates[i], &estimates[0]);
    }
    free(scratch);
    free(jobs.results);
    return ok;
}
