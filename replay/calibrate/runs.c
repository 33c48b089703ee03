#include "replay/calibrate/runs.h"

#include "common/memory.h"
#include "common/text.h"
#include "replay/calibrate/places.h"
#include "replay/calibrate/several.h"
#include "replay/study/replayed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void close_trace(rw_trace *trace, rw_notes *notes) {
    if (trace)
        rw_notes_add(notes, rw_trace_notes(trace));
    rw_trace_close(trace);
}

static bool fit_recording(rw_fit *fit, rw_trace *trace, const rw_fit_request *request,
                          rw_error *error) {
    if (rw_trace_is_replayed(trace))
        return rw_fail(error, "%s is a replay, so its times were not measured; give a recorded run",
                       fit->path);
    if (!rw_can_calibrate(trace))
        return rw_fail(error,
                       "%s holds no wall times to fit a platform to; for ROSS, give what a "
                       "parallel run printed with --ross-stats",
                       fit->path);
    if (!rw_calibrate_recording(&fit->platform, trace, fit->graph, error) ||
        !rw_platform_set_grouping(&fit->platform, request->grouping, error) ||
        !rw_mapping_make(&fit->mapping, trace, rw_trace_about(trace)->ranks, request->mapping,
                         error))
        return false;
    if (request->grouping)
        fit->mapping.groups = 0;
    if (request->mapping || !rw_mapping_is_file(fit->mapping.name))
        rw_places_keep(&fit->platform.fitted_to, fit->mapping.name, &fit->mapping, trace);
    return true;
}

static bool check_alike(const rw_fit *first, const rw_fit *other, rw_error *error) {
    if (first->platform.simulator.type != other->platform.simulator.type)
        return rw_fail(error, "%s and %s are of different simulators; fit each by itself",
                       first->path, other->path);
    return first->graph->lps == other->graph->lps ||
           rw_fail(error, "%s has %u LPs and %s has %u; give runs of one model", first->path,
                   first->graph->lps, other->path, other->graph->lps);
}

/* Beside parallel recordings, those on one rank give only the cost of an event where nothing can
 * roll back. Returns their mean, or 0 where they are not set aside. */
static double set_sequential_aside(rw_calibration *c) {
    size_t parallel = 0;
    double all_ns = 0;
    for (size_t i = 0; i < c->count; i++) {
        const rw_fit fit = c->fits[i];
        if (fit.platform.setting.ranks > 1) {
            c->fits[i] = c->fits[parallel];
            c->fits[parallel++] = fit;
        } else {
            /* The offset took one reading of the clock off. Recording costs two more. */
            all_ns += fmax(fit.platform.model.event_ns + 2 * fit.platform.model.trace_offset_ns, 1);
        }
    }
    if (parallel == 0 || parallel == c->count)
        return 0;
    const double mean_ns = all_ns / (double)(c->count - parallel);
    c->count = parallel;
    return mean_ns;
}

static bool fit_recordings(rw_calibration *c, const rw_calibration_request *request,
                           rw_notes *notes, double *sequential_ns, rw_error *error) {
    if (request->trace_count > RW_MAX_REAL_RUNS)
        return rw_fail_usage(error, "give at most %d recordings", RW_MAX_REAL_RUNS);
    bool ok = true;
    for (size_t i = 0; ok && i < request->trace_count; i++) {
        rw_fit *fit = &c->fits[c->count++];
        fit->graph = &c->graphs[i];
        fit->path = request->traces[i];
        fit->number = i + 1;
        rw_trace *trace = rw_trace_open(fit->path, error);
        ok = trace && rw_graph_build(&c->graphs[i], trace, RW_NO_INDEX, error) &&
             fit_recording(fit, trace, &request->fit, error) && check_alike(c->fits, fit, error);
        close_trace(trace, notes);
    }
    *sequential_ns = ok ? set_sequential_aside(c) : 0;
    return ok;
}

typedef struct {
    rw_calibration *calibration;
    const rw_calibration_request *request;
    rw_ross_runs runs;
    rw_trace *trace;
    rw_error refusal; /* the first; its status is RW_OK while there is none */
} ross_job;

static bool read_runs(ross_job *job, rw_error *error) {
    const rw_calibration_request *request = job->request;
    for (size_t i = 0; i < request->stats_count; i++)
        if (!rw_ross_runs_read(&job->runs, request->stats[i], rw_trace_notes(job->trace), error))
            return false;
    for (size_t i = 0; i < request->chosen_count; i++)
        if (request->chosen[i] > job->runs.count)
            return rw_fail_usage(error, "--run %lu: there are only %zu finished runs",
                                 (unsigned long)request->chosen[i], job->runs.count);
    for (size_t i = 0; job->runs.count > 1 && i < job->runs.count; i++) {
        const rw_ross_stats *run = &job->runs.items[i];
        char text[RW_ROSS_RUN_TEXT];
        rw_note(rw_trace_notes(job->trace), "run %zu (%s, line %lu): %s, %g s", i + 1, run->path,
                (unsigned long)run->line, rw_ross_stats_describe(run, text),
                run->value[RW_ROSS_SECONDS]);
    }
    return true;
}

/* The rows of a ross.csv are often a sweep over the very flags that they do not hold. */
static bool check_distinct(const ross_job *job, rw_error *error) {
    size_t unknown = 0;
    for (const rw_ross_stats *run = job->runs.items; run < job->runs.items + job->runs.count; run++)
        unknown += rw_ross_stats_is_optimistic(run) && isnan(run->value[RW_ROSS_BATCH]);
    return unknown < 2 || job->request->chosen_count > 0 || job->request->ross_flags ||
           rw_fail(
               error,
               "the statistics hold more than one run whose flags they do not tell; choose with "
               "--run N, give the flags that all had, or add the columns batch and gvt_interval");
}

static bool has_fit(const rw_calibration *c, size_t number) {
    for (size_t i = 0; i < c->count; i++)
        if (c->fits[i].number == number)
            return true;
    return false;
}

/* A run that was not asked for by its number is passed over where it cannot serve. */
static bool try_run(ross_job *job, rw_fit *fit, size_t number, bool *fitted, rw_error *error) {
    const rw_calibration_request *request = job->request;
    rw_ross_stats *stats = &job->runs.items[number - 1];
    fit->graph = job->calibration->graphs;
    fit->path = stats->path;
    fit->number = number;
    *fitted = (!request->ross_flags || !rw_ross_stats_is_optimistic(stats) ||
               rw_ross_stats_complete(stats, request->ross_flags, error)) &&
              rw_calibrate_ross(fit, job->trace, stats, &request->fit, error);
    if (*fitted || request->chosen_count > 0 || error->status != RW_FAILED)
        return *fitted;
    if (job->refusal.status == RW_OK)
        job->refusal = *error;
    if (job->runs.count > 1)
        rw_note(rw_trace_notes(job->trace), "warning: passing over run %zu: %s", number,
                error->message);
    return true;
}

/* The number of the n-th run to take, or 0 after the last. */
static size_t nth_number(const ross_job *job, size_t n) {
    const rw_calibration_request *request = job->request;
    return request->chosen_count ? (n < request->chosen_count ? request->chosen[n] : 0)
                                 : (n < job->runs.count ? n + 1 : 0);
}

static bool fit_parallel_runs(ross_job *job, rw_error *error) {
    rw_calibration *c = job->calibration;
    for (size_t n = 0, number; (number = nth_number(job, n)); n++) {
        bool fitted;
        if (job->runs.items[number - 1].synch == RW_ROSS_SEQUENTIAL || has_fit(c, number))
            continue;
        if (c->count == RW_MAX_REAL_RUNS)
            return rw_fail(error, "there are more than %d runs to fit to; choose some with --run",
                           RW_MAX_REAL_RUNS);
        if (!try_run(job, &c->fits[c->count], number, &fitted, error))
            return false;
        c->count += fitted;
    }
    if (c->count == 0 && job->refusal.status != RW_OK)
        *error = job->refusal;
    return c->count > 0 || job->refusal.status == RW_OK;
}

/* A sequential run gives the cost of an event where nothing can roll back, and with no parallel run
 * beside it, the cost of any event. `ns` stays 0 where there is none. */
static bool fit_sequential_run(ross_job *job, double *ns, rw_error *error) {
    rw_calibration *c = job->calibration;
    rw_fit spare = {0}, *fit = c->count ? &spare : c->fits;
    bool fitted = false;
    for (size_t n = 0, number; !fitted && (number = nth_number(job, n)); n++)
        if (job->runs.items[number - 1].synch == RW_ROSS_SEQUENTIAL &&
            !try_run(job, fit, number, &fitted, error))
            return false;
    rw_mapping_free(&spare.mapping);
    *ns = fitted ? fit->platform.model.event_ns : 0;
    if (c->count > 0)
        return true;
    if (!fitted) {
        *error = job->refusal;
        return false;
    }
    c->count = 1;
    rw_note(rw_trace_notes(job->trace),
            "warning: the run had one rank, so only the cost of an event is known, and the rest is "
            "the preset's; add the output of a run with --synch=3 on two or more");
    return true;
}

static bool fit_ross_runs(rw_calibration *c, const rw_calibration_request *request, rw_notes *notes,
                          double *sequential_ns, rw_error *error) {
    if (request->trace_count > 1)
        return rw_fail_usage(error, "give one trace with --ross-stats, and repeat that option for "
                                    "more runs");
    ross_job job = {c, request, .trace = rw_trace_open(request->traces[0], error)};
    const bool ok = job.trace && read_runs(&job, error) && check_distinct(&job, error) &&
                    rw_graph_build(c->graphs, job.trace, RW_NO_INDEX, error) &&
                    fit_parallel_runs(&job, error) &&
                    fit_sequential_run(&job, sequential_ns, error);
    rw_ross_runs_free(&job.runs);
    close_trace(job.trace, notes);
    return ok;
}

rw_calibration *rw_calibrate(const rw_calibration_request *request, rw_notes *notes,
                             rw_error *error) {
    rw_calibration *c = rw_alloc(1, sizeof *c, error);
    double sequential_ns = 0;
    if (!c ||
        !(request->stats_count ? fit_ross_runs(c, request, notes, &sequential_ns, error)
                               : fit_recordings(c, request, notes, &sequential_ns, error)) ||
        !rw_fits_merge(&c->platform, &c->replayed, c->fits, c->count, error)) {
        rw_calibration_free(c);
        return NULL;
    }
    if (sequential_ns > 0)
        rw_platform_set(&c->platform, RW_SEQUENTIAL_FACTOR,
                        sequential_ns / c->platform.model.event_ns, RW_FITTED);
    return c;
}

void rw_calibration_free(rw_calibration *calibration) {
    for (size_t i = 0; calibration && i < RW_MAX_REAL_RUNS; i++) {
        rw_mapping_free(&calibration->fits[i].mapping);
        rw_platform_free(&calibration->fits[i].platform);
        rw_graph_free(&calibration->graphs[i]);
    }
    free(calibration);
}
