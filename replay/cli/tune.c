/* rewarp-replay tune */
#include "replay/tune/tune.h"
#include "common/launcher.h"
#include "formats/settings.h"
#include "replay/cli/job.h"
#include "replay/partition/cut.h"
#include "replay/platform/config_file.h"
#include "replay/whatif/findings.h"

#include <math.h>
#include <string.h>

static bool read_goal(const rw_job *job, const rw_args *args, rw_goal *goal, rw_error *error) {
    static const rw_param param = {"objective", RW_PARAM_CHOICE, .choices = RW_OBJECTIVES};
    const char *text = rw_args_text(args, "objective", "seconds");
    double objective;
    if (!rw_param_parse(&param, text, &objective))
        return rw_fail_usage(error, "--objective takes %s, not '%s'", RW_OBJECTIVES, text);
    /* Fewer ranks save core-hours by being slower. */
    const double slowdown = objective == RW_LEAST_CORE_HOURS ? INFINITY : 0.1;
    *goal = (rw_goal){(rw_objective)objective,
                      (uint32_t)rw_args_count(args, "budget", RW_DEFAULT_BUDGET),
                      rw_args_real(args, "max-slowdown", slowdown),
                      rw_plan_as_run(&job->plan, &job->workload), rw_args_has(args, "mapping")};
    return true;
}

static bool write_results(const rw_job *job, const rw_args *args, const rw_goal *goal,
                          const rw_tuning *tuning, const rw_estimate *replayed, rw_error *error) {
    const char *config = rw_args_text(args, "output", NULL);
    const char *mapping = rw_args_text(args, "mapping-output", NULL);
    rw_study study = job->study;
    if ((config && !rw_settings_write(rw_tuning_config(tuning, study.platform), config, error)) ||
        (mapping && !rw_job_write_mapping(job, tuning->choices[RW_BY_REMAPPING].advised.mapping,
                                          mapping, error)))
        return false;
    rw_output *output = rw_output_new();
    study.mapping = tuning->choices[RW_BY_CONFIG].advised.mapping;
    study.replications = tuning->replications;
    rw_findings_study(output, &study, false);
    rw_tuning_output(output, tuning, goal, &study);
    if (job->workload.has_real_run)
        rw_findings_check(output, &job->workload.real_run, replayed);
    rw_tuning_advise(output, tuning, goal, &study);
    return rw_output_finish(output, args, error);
}

static bool tune(rw_job *job, const rw_args *args, rw_error *error) {
    rw_goal goal;
    rw_tuning tuning;
    rw_estimate replayed;
    if (!rw_job_can_replay(job, args, error) || !read_goal(job, args, &goal, error))
        return false;
    if (!goal.keeps_mapping && !rw_can_cut()) {
        rw_cli_note("Rewarp was built without METIS, so no partition of the LPs is tried");
        goal.keeps_mapping = true;
    }
    const bool ok =
        rw_tune(&job->study, &job->plan, &goal, &tuning, error) &&
        (!job->workload.has_real_run ||
         rw_workload_check(&job->workload, &job->study, &(rw_estimates){0}, &replayed, error)) &&
        (job->cluster.rank != 0 || write_results(job, args, &goal, &tuning, &replayed, error));
    rw_tuning_free(&tuning);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL);
    const char *mapping = rw_args_text(args, "mapping-output", NULL);
    if (path && mapping && strcmp(path, mapping) == 0)
        return rw_fail_usage(error, "give -o and --mapping-output different files");
    /* Under --mpi, only the first rank writes. */
    if (path && rw_launcher_rank() <= 0 &&
        (!rw_job_spare_inputs(args, path, error) ||
         !rw_settings_may_replace(path, RW_CONFIG_FORMAT, rw_args_has(args, "force"), error)))
        return false;
    return rw_job_may_write_mapping(args, mapping, error) && rw_job_run(args, tune, error);
}

static const rw_option options[] = {
    {"output", RW_OPTION_TEXT, "CONFIG.json",
     "write the choice, for 'rewarp-sim timewarp --config' or --rewarp-config", .letter = 'o'},
    {"mapping-output", RW_OPTION_TEXT, "MAPPING.csv",
     .help = "write the best mapping that was found"},
    {"objective", RW_OPTION_TEXT, "WHAT",
     .help = "what to minimise: seconds (default), core-hours, rolled-back or memory"},
    {"budget", RW_OPTION_COUNT, "N", "settings to try (default: 200)", .min = RW_LEAST_BUDGET,
     .max = RW_MAX_SETTINGS},
    {"max-slowdown", RW_OPTION_REAL, "FRACTION",
     "the run time that another objective may cost (default: 0.1; for core-hours, any)",
     .max = 1e6},
    {.name = "force", .help = "replace a file that is no configuration or mapping"},
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_tune_command = {
    "tune",
    "TRACE",
    "Search ranks, mapping, groups, batch, GVT interval and policy for the best run.",
    1,
    1,
    options,
    rw_job_help,
    run};
