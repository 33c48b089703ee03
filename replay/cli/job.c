#include "replay/cli/job.h"

#include "common/launcher.h"
#include "common/outfile.h"
#include "common/text.h"
#include "replay/calibrate/kept_fit.h"
#include "replay/forecast/forecaster.h"
#include "replay/graph/kept.h"
#include "replay/throttle/throttle.h"

#include <omp.h>
#include <string.h>

static bool read_specs(const rw_args *args, const rw_catalog *catalog, rw_spec_list *list,
                       rw_error *error) {
    const char *text;
    for (size_t n = 0; (text = rw_args_nth(args, catalog->noun, n)); n++)
        if (!rw_spec_expand(catalog, text, list, error))
            return false;
    return true;
}

static bool read_alternatives(const rw_args *args, const char *option, uint32_t least,
                              rw_alternatives *list, rw_error *error) {
    const char *text;
    for (size_t n = 0; (text = rw_args_nth(args, option, n)); n++)
        if (!rw_alternatives_parse(list, option, text, least, RW_MAX_BATCH, error))
            return false;
    return true;
}

static bool check_training(const rw_args *args, const rw_spec_list *policies, rw_error *error) {
    for (size_t i = 0; !rw_args_has(args, "config") && i < policies->count; i++)
        if (!rw_config_check_training(&(rw_config){.policy = policies->items[i]}, error))
            return false;
    return true;
}

static bool read_plan(const rw_args *args, rw_plan *plan, rw_error *error) {
    const char *ranks = rw_args_text(args, "ranks", NULL);
    plan->keeps_mapping = rw_args_has(args, "mapping");
    return (!ranks ||
            rw_alternatives_parse(&plan->ranks, "ranks", ranks, 1, RW_MAX_RANKS, error)) &&
           read_specs(args, &rw_policies, &plan->policies, error) &&
           check_training(args, &plan->policies, error) &&
           read_specs(args, &rw_forecasters, &plan->forecasters, error) &&
           read_alternatives(args, "batch", 1, &plan->keys[RW_CONFIG_BATCH], error) &&
           read_alternatives(args, "gvt-interval", 1, &plan->keys[RW_CONFIG_GVT_INTERVAL], error) &&
           read_alternatives(args, "groups", 0, &plan->keys[RW_CONFIG_GROUPS], error);
}

static const char *why_no_rollbacks(const rw_trace *trace) {
    const char *kind = rw_trace_text(trace, "kind", "");
    if (strcmp(kind, "search") == 0)
        return "Nothing in a model search can roll back: its ranks work on ranges of their own and "
               "only report results, so no throttle applies.";
    if (strcmp(kind, "mpi") == 0)
        return "Nothing in a plain MPI program can roll back: it has no virtual time, so no "
               "throttle applies.";
    return NULL;
}

/* Of a list, the count that has a mapping of its own: the file's or the recorded one. */
static uint32_t ranks_to_load(const rw_alternatives *list, const rw_args *args,
                              const rw_trace *trace) {
    const uint32_t recorded = rw_trace_about(trace)->ranks;
    if (list->count > 1 && rw_mapping_is_file(rw_args_text(args, "mapping", NULL)))
        return 0;
    return rw_alternatives_have(list, recorded) ? recorded : list->values[0];
}

/* Where the trace has no parallel run of its own among the list, the platform's run takes its place
 * as the run that the user made. */
static bool prefer_fitted_ranks(rw_job *job, const rw_args *args, rw_error *error) {
    rw_mapping *mapping = &job->workload.mapping, loaded = *mapping;
    const uint32_t fitted = (uint32_t)job->workload.platform.setting.ranks;
    if (!rw_alternatives_have(&job->plan.ranks, fitted) ||
        rw_mapping_is_file(rw_args_text(args, "mapping", NULL)) ||
        (loaded.ranks > 1 && loaded.ranks == job->about.ranks))
        return true;
    const bool ok = rw_mapping_rescale(mapping, &loaded, fitted, error);
    rw_mapping_free(&loaded);
    return ok;
}

/* A file fixes its own number of ranks, and would otherwise be ignored. */
static bool check_list(const rw_job *job, const rw_args *args, rw_error *error) {
    const uint32_t ranks = job->workload.mapping.ranks;
    return job->plan.ranks.count < 2 || rw_alternatives_have(&job->plan.ranks, ranks) ||
           rw_fail_usage(error, "%s uses %u ranks; add that count to --ranks",
                         rw_args_text(args, "mapping", ""), ranks);
}

static void note_idle_ranks(const rw_job *job, rw_notes *notes) {
    for (size_t i = 0; i < job->plan.ranks.count; i++)
        rw_mapping_note_empty_ranks(
            &(rw_mapping){job->about.lps, .ranks = job->plan.ranks.values[i]}, NULL, notes);
}

static bool load(rw_job *job, const rw_args *args, bool with_names, rw_error *error) {
    const rw_keep_request to_keep = {rw_args_text(args, "keep-graph", NULL),
                                     (uint32_t)rw_args_count(args, "branch", RW_NO_INDEX),
                                     job->cluster.rank == 0, rw_fit_to_keep};
    if (rw_args_has(args, "threads"))
        omp_set_num_threads((int)rw_args_count(args, "threads", 1));
    rw_trace *trace = to_keep.path ? rw_trace_open_kept(args->operands[0], to_keep, error)
                                   : rw_trace_open(args->operands[0], error);
    if (!trace)
        return false;
    char changes[2048] = "";
    for (size_t n = 0; rw_args_nth(args, "set", n); n++)
        rw_append(changes, sizeof changes, "%s,", rw_args_nth(args, "set", n));
    const rw_workload_request request = {rw_args_text(args, "platform", NULL),
                                         rw_args_text(args, "mapping", NULL),
                                         ranks_to_load(&job->plan.ranks, args, trace),
                                         to_keep.branch,
                                         changes,
                                         rw_args_text(args, "grouping", NULL),
                                         with_names || rw_args_has(args, "trace")};
    job->no_rollbacks = why_no_rollbacks(trace);
    const bool ok =
        job->no_rollbacks ||
        (rw_workload_load(&job->workload, trace, &request, error) &&
         rw_trace_info_copy(&job->about, rw_trace_about(trace), error) &&
         prefer_fitted_ranks(job, args, error) && check_list(job, args, error) &&
         (!with_names || rw_model_names_load(&job->names, trace, &job->workload.graph, error)));
    if (ok && !job->no_rollbacks)
        note_idle_ranks(job, rw_trace_notes(trace));
    rw_memory_option_note(rw_trace_notes(trace));
    if (ok && job->cluster.rank == 0)
        rw_cli_notes(rw_trace_notes(trace));
    if (with_names)
        job->trace = trace;
    else
        rw_trace_close(trace);
    return ok;
}

/* Each rank reads the files for itself, and one may have found a stale copy. */
static bool same_on_all_ranks(const rw_job *job, const rw_args *args, rw_error *error) {
    if (job->cluster.ranks == 1)
        return true;
    const uint64_t own = rw_workload_hash(&job->workload);
    uint64_t first = own;
    rw_cluster_broadcast(&job->cluster, &first, sizeof first);
    return rw_cluster_agree(&job->cluster,
                            own == first ||
                                rw_fail(error,
                                        "%s: rank %u read another trace, platform or mapping than "
                                        "rank 0; give all ranks the same files",
                                        args->operands[0], job->cluster.rank),
                            error);
}

static bool run_job(const rw_args *args, rw_job_body body, bool with_names, rw_error *error) {
    rw_job job = {.cluster = RW_CLUSTER_ALONE, .goal.deadline = rw_deadline_option(args)};
    bool ok = rw_output_check(args, error) && read_plan(args, &job.plan, error) &&
              (!rw_args_has(args, "mpi") || rw_cluster_start(&job.cluster, error)) &&
              rw_memory_option_open(args, rw_cluster_node_ranks(&job.cluster), error) &&
              rw_cluster_agree(&job.cluster, load(&job, args, with_names, error), error) &&
              same_on_all_ranks(&job, args, error);
    job.study = rw_workload_study(&job.workload);
    job.study.replications = (uint32_t)rw_args_count(args, "replications", 0);
    job.study.seed = rw_args_count(args, "seed", job.study.seed);
    job.study.threads = (uint32_t)rw_args_count(args, "threads", 0);
    job.study.lp_type = job.about.lp_type;
    job.study.cluster = &job.cluster;
    job.study.label = "Replaying";
    ok = ok && body(&job, args, error);
    rw_workload_free(&job.workload);
    rw_model_names_free(&job.names);
    rw_trace_close(job.trace);
    rw_trace_info_free(&job.about);
    rw_plan_free(&job.plan);
    rw_memory_option_close(args, ok && job.cluster.rank == 0);
    rw_cluster_stop(&job.cluster);
    return ok;
}

bool rw_job_run(const rw_args *args, rw_job_body body, rw_error *error) {
    return run_job(args, body, false, error);
}

bool rw_job_run_with_names(const rw_args *args, rw_job_body body, rw_error *error) {
    return run_job(args, body, true, error);
}

bool rw_job_finish(const rw_job *job, rw_output *output, bool ok, const rw_args *args,
                   rw_error *error) {
    if (ok && job->cluster.rank == 0)
        return rw_output_finish(output, args, error);
    rw_output_free(output);
    return ok;
}

bool rw_job_can_replay(const rw_job *job, const rw_args *args, rw_error *error) {
    return !job->no_rollbacks ||
           rw_cluster_agree(&job->cluster,
                            rw_fail(error, "%s: %s", args->operands[0], job->no_rollbacks), error);
}

bool rw_job_spare_inputs(const rw_args *args, const char *path, rw_error *error) {
    const char *const inputs[] = {args->operands[0], rw_args_text(args, "platform", NULL),
                                  rw_args_text(args, "mapping", NULL),
                                  rw_args_text(args, "config", NULL)};
    return rw_outfile_spare_inputs(path, inputs, RW_LENGTH(inputs), error);
}

bool rw_job_may_write_mapping(const rw_args *args, const char *path, rw_error *error) {
    /* Under --mpi, only the first rank writes. */
    return !path || rw_launcher_rank() > 0 ||
           (rw_job_spare_inputs(args, path, error) &&
            rw_mapping_may_replace(path, rw_args_has(args, "force"), error));
}

bool rw_job_write_mapping(const rw_job *job, const rw_mapping *mapping, const char *path,
                          rw_error *error) {
    return rw_mapping_write(mapping, path, (const char *const *)job->about.lp_names, error);
}

void rw_job_help(FILE *stream) {
    rw_catalog_help(&rw_policies, "Policies", stream);
    rw_catalog_help(&rw_forecasters, "Forecasters", stream);
    fputs("\nPlatforms:\n", stream);
    for (size_t i = 0; i < rw_preset_count(); i++) {
        const rw_platform preset = rw_preset(i);
        fprintf(stream, "  %-16s %s\n", preset.name, preset.description);
    }
}
