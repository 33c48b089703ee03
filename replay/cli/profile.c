/* rewarp-replay profile */
#include "replay/output/profile.h"
#include "replay/cli/job.h"
#include "replay/output/runs.h"

#include <math.h>

static bool profile(rw_job *job, const rw_args *args, rw_error *error) {
    if (!rw_job_can_replay(job, args, error))
        return false;
    rw_estimate setting = rw_workload_as_run(&job->workload, &job->plan);
    rw_profile_request request = RW_USUAL_PROFILE;
    request.factor = rw_args_real(args, "factor", request.factor);
    request.delay = rw_args_real(args, "add-delay", request.delay);
    request.deadline = job->goal.deadline;
    rw_model_profile found;
    if (!rw_cluster_agree(&job->cluster,
                          rw_job_one_setting(job, "a profile", &setting.config, error), error) ||
        !rw_model_profile_make(&found, &job->study, &setting, &job->names, &request, error))
        return false;
    if (job->cluster.rank != 0)
        return true;
    if (!job->names.sites.count)
        rw_cli_note("the trace does not say where its events were scheduled, so no site is tried");
    char text[RW_PROFILE_TEXT];
    rw_output *output = rw_output_new();
    rw_output_sentence(output, "advice", false, "%s",
                       rw_say_profile(&found, &job->study, &job->names, text));
    rw_show_changes(output, found.changes, found.count, &job->study, &job->names);
    rw_show_study(output, &job->study);
    rw_output_count(output, "replayed_events", NULL, found.events);
    return rw_output_finish(output, args, error);
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_job_run_with_names(args, profile, error);
}

static const rw_option options[] = {
    {"factor", RW_OPTION_REAL, "FACTOR", "on the cost of each type and site in turn (default: 0.5)",
     .max = 1e6},
    {"add-delay", RW_OPTION_REAL, "TIME",
     "to each kind of message in turn (default: the mean delay between LPs)", .max = 1e100},
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_profile_command = {
    "profile",   "TRACE", "Rank changes to the model by the run time that they would save.",
    1,           1,       options,
    rw_job_help, run};
