/* rewarp-replay whatif */
#include "common/text.h"
#include "replay/cli/edit_options.h"
#include "replay/cli/trace_option.h"
#include "replay/output/check.h"
#include "replay/output/recommendation.h"
#include "replay/output/runs.h"
#include "replay/output/scaling.h"
#include "replay/study/errors.h"

#include <string.h>

/* The tables, which follow the answer. `scaling` may be NULL. */
static void show_tables(rw_output *output, const rw_job *job, const rw_args *args,
                        const rw_study *study, const rw_estimates *runs, const rw_scaling *scaling,
                        const rw_estimate *replayed) {
    const bool folds = !rw_args_has(args, "all") && !scaling;
    rw_output_detail(output, scaling && !job->plan.policies.count);
    rw_show_runs(output, "", study, runs, folds ? &job->plan : NULL);
    rw_output_detail(output, false);
    if (scaling)
        rw_show_scaling(output, scaling, study);
    else
        rw_show_row_notes(output, &job->plan, runs);
    if (job->workload.has_real_run)
        rw_show_check(output, true, &job->workload.real_run, replayed);
    rw_show_study(output, study);
}

static bool study_scaling(rw_output *output, rw_job *job, const rw_args *args,
                          const rw_advice *advice, rw_error *error) {
    char verdict[RW_SCALING_VERDICT_TEXT];
    rw_scaling scaling;
    rw_study study = *advice->study;
    study.replications = job->study.replications;
    const bool ok = rw_scaling_run(&scaling, &study, &job->plan, error) &&
                    rw_trace_option_write(job, args, &scaling, NULL, error);
    if (ok) {
        rw_output_sentence(output, "scaling_verdict", false, "%s",
                           rw_scaling_verdict(&scaling, study.platform, verdict));
        study.replications = rw_scaling_replications(&study);
        study.mapping = scaling.runs.items->mapping;
        show_tables(output, job, args, &study, &scaling.runs, &scaling, &advice->replayed);
    }
    rw_scaling_free(&scaling);
    return ok;
}

static bool study_policies(rw_output *output, rw_job *job, const rw_args *args, rw_advice *advice,
                           rw_estimates *runs, rw_error *error) {
    if (!rw_search_table(&advice->search, runs, error))
        return false;
    show_tables(output, job, args, advice->study, runs, NULL, &advice->replayed);
    job->study.replications = advice->study->replications;
    return rw_trace_option_write(job, args, NULL, NULL, error);
}

static bool advise(rw_output *output, rw_job *job, const rw_args *args, rw_estimates *runs,
                   rw_error *error) {
    rw_goal goal = job->goal;
    rw_advice advice;
    goal.exhaustive = rw_args_has(args, "exhaustive");
    bool ok = rw_advice_make(&advice, &job->workload, &job->study, &job->plan, &goal, error);
    if (ok)
        rw_show_recommendation(output, &advice, NULL);
    ok =
        ok && (job->plan.ranks.count > 1 ? study_scaling(output, job, args, &advice, error)
                                         : study_policies(output, job, args, &advice, runs, error));
    rw_advice_free(&advice);
    return ok;
}

static void say_estimate(rw_output *output, const rw_study *study, const rw_estimates *runs) {
    const rw_estimate *last = &runs->items[runs->count - 1];
    const rw_ranges ranges = rw_estimate_ranges(study, last);
    char text[RW_ADVICE_TEXT] = "", median[RW_SHOWN_TEXT], low[RW_SHOWN_TEXT], high[RW_SHOWN_TEXT];
    rw_append(text, sizeof text, "This setting should take %s (range %s to %s)",
              rw_show_real(ranges.seconds.median, RW_SHOW_SECONDS, median),
              rw_show_real(ranges.seconds.low, RW_SHOW_SECONDS, low),
              rw_show_real(ranges.seconds.high, RW_SHOW_SECONDS, high));
    if (runs->count > 1)
        rw_append(text, sizeof text, ", a gain of %.0f%% against the run as you made it",
                  100 * (1 - 1 / last->speedup.median));
    rw_append(text, sizeof text, ".");
    rw_say_machine(study->platform, last->ranks, text, sizeof text);
    rw_output_value(output, "recommendation", NULL, json_null());
    rw_output_sentence(output, "advice", false, "%s", text);
}

/* The user asks about one setting, which is the last, so there is nothing to search. */
static bool estimate(rw_output *output, rw_job *job, const rw_args *args, rw_estimates *runs,
                     rw_error *error) {
    rw_estimate replayed;
    if (!rw_study_run(&job->study, runs->items, runs->count, error) ||
        !rw_workload_check(&job->workload, &job->study, runs, &replayed, error))
        return false;
    say_estimate(output, &job->study, runs);
    show_tables(output, job, args, &job->study, runs, NULL, &replayed);
    return rw_trace_option_write(job, args, NULL, &runs->items[runs->count - 1], error);
}

static bool answer(rw_output *output, rw_job *job, const rw_args *args, rw_error *error) {
    if (job->no_rollbacks) {
        rw_output_value(output, "runs", NULL, json_array());
        rw_output_sentence(output, "advice", false, "%s", job->no_rollbacks);
        return !rw_args_has(args, "trace") || rw_job_can_replay(job, args, error);
    }
    if (rw_edits_are_asked(args) && !rw_edit_options_apply(job, args, output, error))
        return false;
    const bool configured = rw_args_has(args, "config");
    rw_estimates runs = {0};
    rw_mapping mapping = {0};
    const bool listed = configured ? rw_job_read_config(job, args, &runs, &mapping, error)
                                   : rw_plan_settings(&job->plan, &job->study, &runs, error);
    const bool single = configured || (runs.count == 1 && job->plan.ranks.count < 2);
    const bool ok = rw_cluster_agree(&job->cluster, listed, error) &&
                    (single ? estimate : advise)(output, job, args, &runs, error);
    rw_estimates_free(&runs);
    rw_mapping_free(&mapping);
    return ok;
}

static bool whatif(rw_job *job, const rw_args *args, rw_error *error) {
    rw_output *output = rw_output_new();
    return rw_job_finish(job, output, answer(output, job, args, error), args, error);
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_trace_option_check(args, error) &&
           (rw_edits_are_asked(args) ? rw_job_run_with_names : rw_job_run)(args, whatif, error);
}

static const rw_option options[] = {
    {"config", RW_OPTION_TEXT, "FILE",
     .help = "replay this configuration beside the run as you made it"},
    {.name = "exhaustive", .help = "replay every setting on the whole trace, without a race"},
    RW_EDIT_OPTIONS,
    RW_TRACE_OPTIONS,
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_whatif_command = {
    "whatif",    "TRACE", "Recommend a setting, and estimate what each throttle policy would save.",
    1,           1,       options,
    rw_job_help, run};
