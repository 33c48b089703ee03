/* rewarp-replay whatif */
#include "replay/cli/job.h"
#include "replay/cli/trace_option.h"
#include "replay/scaling/scaling.h"
#include "replay/throttle/throttle.h"
#include "replay/tune/prospects.h"
#include "replay/whatif/fold.h"
#include "replay/whatif/race.h"

static bool print_findings(const rw_job *job, const rw_args *args, const rw_estimates *estimates,
                           const rw_estimate *replayed, const char *advice, rw_error *error) {
    rw_output *output = rw_output_new();
    rw_findings_study(output, &job->study, false);
    rw_rank_estimates(estimates->items, estimates->count);
    if (!rw_args_has(args, "all"))
        rw_fold_estimates(&job->plan, estimates->items, estimates->count);
    rw_findings_runs(output, "", estimates->items, estimates->count);
    rw_findings_notes(output, estimates->items, estimates->count);
    if (job->workload.has_real_run)
        rw_findings_check(output, &job->workload.real_run, replayed);
    rw_output_sentence(output, "advice", false, "%s", advice);
    return rw_output_finish(output, args, error);
}

static bool print_no_rollbacks(const rw_job *job, const rw_args *args, rw_error *error) {
    rw_output *output = rw_output_new();
    rw_output_value(output, "runs", NULL, json_array());
    rw_output_sentence(output, "advice", false, "%s", job->no_rollbacks);
    return rw_output_finish(output, args, error);
}

static bool print_scaling(const rw_job *job, const rw_args *args, const rw_scaling *scaling,
                          const rw_estimate *replayed, rw_error *error) {
    char verdict[RW_SCALING_VERDICT_TEXT];
    rw_output *output = rw_output_new();
    rw_study study = job->study;
    study.replications = rw_scaling_replications(&study);
    study.mapping = scaling->runs.items->mapping;
    rw_findings_study(output, &study, true);
    rw_findings_runs(output, "", scaling->runs.items, scaling->runs.count);
    if (job->workload.has_real_run)
        rw_findings_check(output, &job->workload.real_run, replayed);
    rw_scaling_output(output, scaling, job->study.platform);
    rw_output_sentence(output, "advice", false, "%s",
                       rw_scaling_verdict(scaling, job->study.platform, verdict));
    return rw_output_finish(output, args, error);
}

static bool study_scaling(rw_job *job, const rw_args *args, rw_error *error) {
    rw_scaling scaling;
    rw_estimate replayed;
    const bool ok =
        rw_scaling_run(&scaling, &job->study, &job->plan, error) &&
        (!job->workload.has_real_run ||
         rw_workload_check(&job->workload, &job->study, &scaling.runs, &replayed, error)) &&
        rw_trace_option_write(job, args, &scaling, error) &&
        (job->cluster.rank != 0 || print_scaling(job, args, &scaling, &replayed, error));
    rw_scaling_free(&scaling);
    return ok;
}

/* A user who lists policies asks about those, and is told of other changes only if none pays. */
static bool advise(const rw_job *job, const rw_estimates *estimates, char advice[RW_ADVICE_TEXT],
                   rw_error *error) {
    bool throttles = false, pays = false;
    for (const rw_estimate *at = estimates->items; at < estimates->items + estimates->count; at++) {
        throttles |= !rw_policy_is_none(&at->config.policy);
        pays |= rw_estimate_pays(at) && rw_is_offered_setting(job->study.platform, &at->config);
    }
    rw_advice(&job->study, estimates->items, estimates->count, advice);
    return (job->plan.policies.count && (pays || !throttles)) ||
           rw_advise_prospects(&job->study, estimates->items, advice, error);
}

static bool whatif(rw_job *job, const rw_args *args, rw_error *error) {
    const bool prints = job->cluster.rank == 0;
    if (rw_args_has(args, "trace") && !rw_job_can_replay(job, args, error))
        return false;
    if (job->no_rollbacks)
        return !prints || print_no_rollbacks(job, args, error);
    if (job->plan.ranks.count > 1)
        return study_scaling(job, args, error);
    /* Policies that the user has listed are each wanted for their own sake. */
    const bool races = !job->plan.policies.count && !rw_args_has(args, "exhaustive");
    rw_estimates estimates = {0};
    rw_estimate replayed;
    char advice[RW_ADVICE_TEXT];
    const bool ok =
        rw_cluster_agree(&job->cluster,
                         rw_plan_settings(&job->plan, &job->study, &estimates, error), error) &&
        (races ? rw_study_race : rw_study_run)(&job->study, estimates.items, estimates.count,
                                               error) &&
        (!job->workload.has_real_run ||
         rw_workload_check(&job->workload, &job->study, &estimates, &replayed, error)) &&
        advise(job, &estimates, advice, error) && rw_trace_option_write(job, args, NULL, error) &&
        (!prints || print_findings(job, args, &estimates, &replayed, advice, error));
    rw_estimates_free(&estimates);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_trace_option_check(args, error) && rw_job_run(args, whatif, error);
}

static const rw_option options[] = {
    {.name = "all", .help = "show every setting, and not only each policy's best"},
    {.name = "exhaustive", .help = "replay every setting on the whole trace, without a race"},
    RW_TRACE_OPTIONS,
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_whatif_command = {
    "whatif",
    "TRACE",
    "Estimate the rollbacks and the time that each throttle policy would save.",
    1,
    1,
    options,
    rw_job_help,
    run};
