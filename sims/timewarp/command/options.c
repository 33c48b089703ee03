/* The options, and the settings that follow from them and from --config. */
#include "replay/forecast/forecaster.h"
#include "replay/platform/config_file.h"
#include "replay/throttle/throttle.h"
#include "sims/timewarp/command/job.h"

#include <strings.h>

const rw_option rw_tw_options[] = {
    {"model", RW_OPTION_TEXT, "SPEC",
     .help = "the model to run: see below, or ./mine.so for a plug-in"},
    {"net", RW_OPTION_TEXT, "FILE", .help = "or a timed Petri net in PNML"},
    {"delays", RW_OPTION_TEXT, "FILE",
     .help = "with --model phold: draw the delays from this model, which rewarp-sim arm saved"},
    {"end", RW_OPTION_REAL, "T", "run the events before this virtual time", .max = 1e300},
    {"seed", RW_OPTION_COUNT, "N", "of all random numbers (default 1)", .max = 0x1p53},
    {"sequential", .help = "run a plain event loop instead of Time Warp"},
    {"cancellation", RW_OPTION_TEXT, "aggressive|lazy",
     .help = "when undone messages are taken back (default aggressive)"},
    {"policy", RW_OPTION_TEXT, "SPEC", .help = "the throttle (default none)"},
    {"forecaster", RW_OPTION_TEXT, "SPEC", .help = "for a policy that forecasts (default mean)"},
    {"batch", RW_OPTION_COUNT, "N", "events between two polls (default 16)", .min = 1,
     .max = RW_MAX_BATCH},
    {"gvt-interval", RW_OPTION_COUNT, "N", "loops between two GVT rounds (default 32)", .min = 1,
     .max = RW_MAX_BATCH},
    {"config", RW_OPTION_TEXT, "FILE",
     .help = "the four above and a mapping, from rewarp-replay tune; flags win"},
    {"mapping", RW_OPTION_TEXT, "HOW",
     .help =
         "of LPs to ranks: block (default), round-robin, or a file from rewarp-replay partition"},
    {"memory-limit", RW_OPTION_REAL, "MB",
     "hold a rank back once its uncommitted work takes this much (default 32)", .max = 1e9},
    RW_TRACE_OPTIONS,
    {"rate", RW_OPTION_REAL, "R", "with --net: of transitions without timing (default 1)",
     .min = 1e-100, .max = 1e100},
    {"servers", RW_OPTION_TEXT, "single|infinite",
     .help = "with --net: where the file does not say (default single)"},
    {"exponential", RW_OPTION_TEXT, "mean|rate",
     .help = "with --net: mean for a file from ProM, rate for one from pm4py"},
    {"work", RW_OPTION_REAL, "US", "with --net: microseconds of busy work in each event",
     .max = 1e6},
    RW_OUTPUT_OPTIONS,
    {0},
};

void rw_tw_command_help(FILE *stream) {
    rw_catalog_help(&rw_tw_models, "Models", stream);
    fputs("\n`rewarp-replay list` shows the policies and forecasters.\n", stream);
}

static bool refuse_any(const rw_args *args, const char *const *names, const char *reason,
                       rw_error *error) {
    for (; *names; names++)
        if (rw_args_has(args, *names))
            return rw_fail_usage(error, "--%s %s", *names, reason);
    return true;
}

static bool check_combination(const rw_args *args, rw_error *error) {
    static const char *const for_nets[] = {"rate", "servers", "exponential", "work", NULL};
    if (rw_args_has(args, "model") == rw_args_has(args, "net"))
        return rw_fail_usage(error, "give either --model SPEC or --net FILE");
    if (rw_args_has(args, "delays") && rw_args_has(args, "net"))
        return rw_fail_usage(error, "--delays goes with --model phold");
    if (!(rw_args_real(args, "end", 0) > 0))
        return rw_fail_usage(error, "give the virtual time at which to stop, above 0, as --end T");
    return rw_args_has(args, "net") ||
           refuse_any(args, for_nets, "goes with --net; a model's parameters are in its spec",
                      error);
}

static bool read_choices(rw_tw_job *job, rw_error *error) {
    const rw_args *args = job->sim.args;
    unsigned lazy = 0, infinite = 0, rate = 0;
    if (!rw_sim_choose(args, "cancellation", &lazy, error) ||
        !rw_sim_choose(args, "servers", &infinite, error) ||
        !rw_sim_choose(args, "exponential", &rate, error))
        return false;
    job->settings.lazy = lazy;
    const char *mapping = rw_args_text(args, "mapping", "block");
    job->settings.round_robin = strcasecmp(mapping, "round-robin") == 0;
    if (!job->settings.round_robin && strcasecmp(mapping, "block") != 0)
        job->mapping_path = mapping;
    job->net_defaults.infinite_server = infinite;
    if (rw_args_has(args, "exponential"))
        job->net_defaults.exponential = rate ? RW_PNML_RATE : RW_PNML_MEAN;
    return true;
}

static bool read_config_file(rw_tw_job *job, rw_config *config, const char *path, rw_error *error) {
    rw_config_file file = {.config = *config};
    if (!rw_config_file_read(&file, path, error))
        return false;
    *config = file.config;
    if (rw_args_has(job->sim.args, "mapping"))
        rw_mapping_free(&file.mapping);
    job->mapping = file.mapping;
    return (!config->blocking_gvt && config->gathered_sends) ||
           rw_fail(error,
                   "%s was made for another simulator: this one has asynchronous GVT and gathered "
                   "sends; tune a recording of it",
                   path);
}

static bool read_config(rw_tw_job *job, rw_error *error) {
    const rw_args *args = job->sim.args;
    rw_tw_settings *settings = &job->settings;
    rw_config config = {rw_spec_named(&rw_policies, "none"), rw_spec_named(&rw_forecasters, "mean"),
                        settings->batch, settings->gvt_interval, .gathered_sends = true};
    const char *path = rw_args_text(args, "config", NULL);
    const char *policy = rw_args_text(args, "policy", NULL);
    const char *forecaster = rw_args_text(args, "forecaster", NULL);
    if ((path && !read_config_file(job, &config, path, error)) ||
        (policy && !rw_spec_override(&rw_policies, policy, &config.policy, error)) ||
        (forecaster && !rw_spec_override(&rw_forecasters, forecaster, &config.forecaster, error)))
        return false;
    if (rw_policy_needs_future(&config.policy))
        return rw_fail_usage(error, "%s knows the future, so it runs only in rewarp-replay whatif",
                             config.policy.kind->name);
    if (!rw_config_check_training(&config, error))
        return false;
    if (forecaster && !rw_policy_forecasts(&config.policy))
        rw_note(&job->notes, "the policy %s uses no forecaster", config.policy.kind->name);
    settings->policy = config.policy;
    settings->forecaster = config.forecaster;
    settings->replies = config.replies;
    settings->batch = (uint32_t)rw_args_count(args, "batch", config.batch);
    settings->gvt_interval = (uint32_t)rw_args_count(args, "gvt-interval", config.gvt_interval);
    return true;
}

bool rw_tw_read_options(rw_tw_job *job, rw_error *error) {
    const rw_args *args = job->sim.args;
    rw_tw_settings *settings = &job->settings;
    *settings = rw_tw_default_settings();
    if (!read_choices(job, error) || !check_combination(args, error) || !read_config(job, error))
        return false;
    settings->end = rw_args_real(args, "end", 0);
    settings->seed = rw_args_count(args, "seed", settings->seed);
    settings->sequential = rw_args_has(args, "sequential");
    job->net_defaults.rate = rw_args_real(args, "rate", 1);
    if (rw_args_has(args, "memory-limit"))
        settings->memory_limit = (size_t)(rw_args_real(args, "memory-limit", 0) * 1e6);
    if (settings->sequential && job->sim.cluster.ranks > 1)
        return rw_fail_usage(error, "--sequential runs on one rank; start it without mpirun");
    if (settings->sequential && !rw_policy_is_none(&settings->policy))
        rw_note(&job->notes, "--sequential has nothing to throttle, and ignores the policy");
    job->delays_path = rw_args_text(args, "delays", NULL);
    job->net = rw_args_text(args, "net", NULL);
    return job->net ||
           rw_spec_parse(&rw_tw_models, rw_args_text(args, "model", ""), &job->spec, error);
}
