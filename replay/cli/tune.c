/* rewarp-replay tune */
#include "common/launcher.h"
#include "formats/settings.h"
#include "replay/cli/job.h"
#include "replay/cli/run_option.h"
#include "replay/output/check.h"
#include "replay/output/recommendation.h"
#include "replay/output/tuning.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <string.h>

static bool read_goal(const rw_job *job, const rw_args *args, rw_goal *goal, rw_error *error) {
    static const rw_param param = {"objective", RW_PARAM_CHOICE, .choices = RW_OBJECTIVES};
    const char *text = rw_args_text(args, "objective", "seconds");
    double objective;
    if (!rw_param_parse(&param, text, &objective))
        return rw_fail_usage(error, "--objective takes %s, not '%s'", RW_OBJECTIVES, text);
    if (job->plan.keys[RW_CONFIG_GROUPS].count > 1 &&
        !rw_platform_can_set(job->study.platform, RW_CONFIG_GROUPS))
        return rw_fail_usage(error, "this simulator or model cannot be told how to group its LPs; "
                                    "give one value of --groups");
    for (size_t i = 0; i < job->plan.policies.count; i++)
        if (rw_policy_needs_future(&job->plan.policies.items[i]))
            return rw_fail_usage(error, "no simulator can run 'oracle'; leave it out");
    *goal = job->goal;
    goal->objective = (rw_objective)objective;
    /* Fewer ranks save core-hours by being slower. */
    goal->max_slowdown =
        rw_args_real(args, "max-slowdown", objective == RW_LEAST_CORE_HOURS ? INFINITY : 0.1);
    goal->budget = (uint32_t)rw_args_count(args, "budget", 0);
    return true;
}

static bool write_config(const rw_advice *advice, const char *path, rw_error *error) {
    const rw_estimate *advised = &advice->recommendation.advice.to;
    json_t *root = rw_advice_config(advice, advised);
    json_object_set_new(
        root, "estimate",
        json_pack("{sosisoso}", "platform", rw_json_text(advice->study->platform->name), "ranks",
                  (int)advised->ranks, "speedup", rw_json_real(advised->speedup.median),
                  "rollback_savings", rw_json_real(advised->rollback_savings.median)));
    return rw_settings_write(root, path, error);
}

/* The best mapping is wanted even of a program that cannot follow one yet. */
static bool find_mapping(rw_advice *advice, const rw_args *args, rw_recommendation *remapped,
                         rw_error *error) {
    rw_search *search = &advice->search;
    *remapped = advice->recommendation;
    return !rw_args_has(args, "mapping-output") ||
           rw_space_of(search->plan, advice->study, &search->mappings, RW_BY_CONFIG).farthest !=
               RW_OWN_MAPPING ||
           rw_search_recommend(search, RW_BY_ANY_MAPPING, remapped, error);
}

static bool write_files(const rw_job *job, const rw_args *args, const rw_advice *advice,
                        const rw_mapping *best, rw_error *error) {
    const char *config = rw_args_text(args, "output", NULL),
               *mapping = rw_args_text(args, "mapping-output", NULL);
    if (rw_args_has(args, "run") && !advice->recommendation.pays)
        return true;
    return (!config || write_config(advice, config, error)) &&
           (!mapping || rw_job_write_mapping(job, best, mapping, error));
}

static bool conclude(rw_output *output, const rw_job *job, const rw_args *args, rw_advice *advice,
                     rw_error *error) {
    rw_recommendation remapped;
    if (!rw_args_has(args, "run"))
        rw_show_recommendation(output, advice, rw_args_text(args, "output", NULL));
    else if (!rw_run_option_confirm(output, advice, args, error))
        return false;
    if (!find_mapping(advice, args, &remapped, error) ||
        !rw_show_tuning(output, advice, &remapped, error))
        return false;
    if (job->workload.has_real_run)
        rw_show_check(output, true, &job->workload.real_run, &advice->replayed);
    return job->cluster.rank != 0 ||
           write_files(job, args, advice, remapped.advice.to.mapping, error);
}

static bool tune(rw_job *job, const rw_args *args, rw_error *error) {
    rw_goal goal;
    rw_advice advice;
    if (!rw_job_can_replay(job, args, error) || !read_goal(job, args, &goal, error))
        return false;
    if (!job->plan.keeps_mapping && !rw_can_cut())
        rw_cli_note("Rewarp was built without METIS, so no partition of the LPs is tried");
    rw_output *output = rw_output_new();
    const bool ok =
        rw_advice_make(&advice, &job->workload, &job->study, &job->plan, &goal, error) &&
        conclude(output, job, args, &advice, error);
    rw_advice_free(&advice);
    return rw_job_finish(job, output, ok, args, error);
}

static bool run(const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL);
    const char *mapping = rw_args_text(args, "mapping-output", NULL);
    if (path && mapping && strcmp(path, mapping) == 0)
        return rw_fail_usage(error, "give -o and --mapping-output different files");
    if (!rw_run_option_check(args, error))
        return false;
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
    RW_RUN_OPTIONS,
    {"mapping-output", RW_OPTION_TEXT, "MAPPING.csv",
     .help = "write the best mapping that was found"},
    {"objective", RW_OPTION_TEXT, "WHAT",
     .help = "what to minimise: seconds (default), core-hours, rolled-back or memory"},
    {"budget", RW_OPTION_COUNT, "N",
     "the most settings to try (default: as many as a few seconds allow)", .min = 1,
     .max = RW_MAX_SETTINGS},
    {"max-slowdown", RW_OPTION_REAL, "FRACTION",
     "the run time that another objective may cost (default: 0.1; for core-hours, any)",
     .max = 1e6},
    {.name = "force", .help = "replace a file that is no configuration or mapping"},
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_tune_command = {
    "tune",
    "TRACE [--run -- COMMAND...]",
    "Recommend a setting, write it as a configuration, and confirm it with real runs.",
    1,
    SIZE_MAX,
    options,
    rw_job_help,
    run};
