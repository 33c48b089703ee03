/* rewarp-sim branch: interval branching, alone or under mpirun. */
#include "common/memory.h"
#include "common/text.h"
#include "sims/cli/branch_result.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BRANCHES = 1 << 28 };

static const rw_option options[] = {
    {"model", RW_OPTION_TEXT, "SPEC", .help = "the model: see below, or ./mine.so for a plug-in"},
    {"event", RW_OPTION_TEXT, "E:L[:DIST]",
     .help = "for orders: an event between the times E and L, or at E alone; repeat it"},
    {"distribution", RW_OPTION_TEXT, "DIST",
     .help = "of a time within its interval: uniform (default), triangular[=25%] with its mode, or "
             "histogram=1/3/2 with the weights of equal cells"},
    {"exact", .help = "never sample: take as long as it takes, and stop or refuse at a limit"},
    {"paper-formula", .help = "give the paper's biased estimates in place of probabilities"},
    {"end", RW_OPTION_REAL, "T", "events from this time on do not happen (default: the model's)", 0,
     .max = DBL_MAX},
    {"seed", RW_OPTION_COUNT, "N", "of the model, the resampling and the replications (default 1)",
     0, .max = 9e15},
    {"sequential", .help = "use one event list and a full copy for each branch, all on rank 0"},
    {"strategy", RW_OPTION_TEXT, "cautious|aggressive",
     .help = "on an undetermined event: wait (default), or branch at once"},
    {"lookahead", RW_OPTION_REAL, "L", "the window, up to the model's lookahead (the default)", 0,
     .max = DBL_MAX},
    {"resample", RW_OPTION_COUNT, "N",
     "sample N branches, or else N ordinary runs (default: what a few seconds allow)", 1,
     .max = MOST_BRANCHES},
    {"prune", RW_OPTION_REAL, "P", "drop branches whose probability is below P", 0, .max = 1},
    {"keep", RW_OPTION_COUNT, "N", "follow only the N most probable branches, and drop the rest", 1,
     .max = MOST_BRANCHES},
    {"max-branches", RW_OPTION_COUNT, "N",
     "follow at most N branches at a time exactly (default 100000)", 1, .max = MOST_BRANCHES},
    {"max-memory", RW_OPTION_REAL, "MB", "the most that a rank may need (default 2000)", 0.001,
     .max = 1e9},
    {"no-dedup", .help = "do not look for equal states while branching"},
    {"no-commute", .help = "do not take the model's word that events commute"},
    {"no-merge", .help = "do not merge clones and branches that meet again"},
    {"replications", RW_OPTION_COUNT, "N", "also sample N ordinary runs, and compare", 0,
     .max = 1e9},
    RW_ALL_OPTION,
    RW_TRACE_OPTIONS,
    RW_OUTPUT_OPTIONS,
    {0},
};

static bool parse_event(char *text, rw_interval *event, rw_distribution *distribution,
                        rw_error *error) {
    const char *earliest = strsep(&text, ":"), *latest = text ? strsep(&text, ":") : earliest;
    double number;
    if (!rw_parse_real(earliest, &event->earliest) || !rw_parse_real(latest, &event->latest) ||
        !isfinite(event->latest - event->earliest) || (text && rw_parse_real(text, &number)))
        return rw_fail_usage(error,
                             "give two finite times as E:L, such as 0:4.5 or 0:4.5:triangular=1");
    if (event->earliest > event->latest)
        return rw_fail_usage(error, "the earliest time is after the latest; give E <= L");
    return !text || rw_distribution_parse(distribution, text, event, error);
}

static bool parse_events(const rw_args *args, rw_branch_job *job, rw_error *error) {
    rw_branch_input *input = &job->input;
    input->events = job->events = rw_alloc(args->given_count, sizeof *job->events, error);
    input->event_distributions = job->event_distributions =
        rw_alloc(args->given_count, sizeof *job->event_distributions, error);
    bool ok = job->events && job->event_distributions;
    for (const char *text; ok && (text = rw_args_nth(args, "event", input->event_count));) {
        const size_t i = input->event_count++;
        char *copy = rw_strdup(text, error);
        job->event_distributions[i] = input->distribution;
        ok = copy && parse_event(copy, &job->events[i], &job->event_distributions[i], error);
        if (!ok)
            rw_error_prefix(error, "--event %s", text);
        free(copy);
    }
    return ok;
}

static bool open_world(const rw_args *args, rw_branch_job *job, rw_error *error) {
    const char *model = rw_args_text(args, "model", NULL);
    if (!model)
        return rw_fail_usage(error, "give --model airport, or --model orders with --event E:L");
    job->input.seed = rw_args_count(args, "seed", 1);
    const char *distribution = rw_args_text(args, "distribution", "uniform");
    if (!rw_distribution_parse(&job->input.distribution, distribution, NULL, error)) {
        rw_error_prefix(error, "--distribution %s", distribution);
        return false;
    }
    if (!rw_spec_parse(&rw_branch_models, model, &job->input.spec, error) ||
        !parse_events(args, job, error) || !rw_branch_world_open(&job->world, &job->input, error))
        return false;
    job->world.end = rw_args_real(args, "end", job->world.end);
    return true;
}

static bool read_method(const rw_args *args, rw_branch_options *set, rw_error *error) {
    const bool exact = rw_args_has(args, "exact"), paper = rw_args_has(args, "paper-formula");
    if (paper && (exact || set->resample))
        return rw_fail_usage(error, "--paper-formula is neither exact nor a sample; leave out "
                                    "--exact and --resample");
    set->times = paper ? RW_INDEPENDENT_TIMES : RW_JOINT_TIMES;
    set->samples = set->resample || !(exact || paper);
    return true;
}

static bool read_options(const rw_args *args, rw_branch_job *job, rw_error *error) {
    unsigned aggressive = 0;
    if (!rw_sim_choose(args, "strategy", &aggressive, error))
        return false;
    rw_branch_options *set = &job->options;
    *set = rw_branch_defaults(&job->world);
    set->aggressive = aggressive;
    set->sequential = rw_args_has(args, "sequential");
    set->lookahead = rw_args_real(args, "lookahead", set->lookahead);
    set->finds_duplicates = !rw_args_has(args, "no-dedup");
    set->trusts_commuting = !rw_args_has(args, "no-commute");
    set->merges = !rw_args_has(args, "no-merge");
    set->resample = (uint32_t)rw_args_count(args, "resample", 0);
    /* Apart from the random numbers of the model and of the replications. */
    set->seed = rw_hash_pair(job->input.seed, UINT64_MAX - 1);
    set->prune = rw_args_real(args, "prune", 0);
    set->keep = (uint32_t)rw_args_count(args, "keep", 0);
    set->max_branches = (uint32_t)rw_args_count(args, "max-branches", set->max_branches);
    set->max_bytes = (size_t)(1e6 * rw_args_real(args, "max-memory", RW_DEFAULT_MAX_MEGABYTES));
    return read_method(args, set, error) && rw_branch_check(&job->world, set, error);
}

static uint32_t on_first_rank(uint32_t lp, uint32_t lps, uint32_t ranks) {
    (void)lp, (void)lps, (void)ranks;
    return 0;
}

static bool open_trace(rw_branch_job *job,
                       bool (*open)(rw_sim *, const rw_sim_layout *, rw_error *), rw_error *error) {
    const rw_sim_layout layout = {
        .lps = job->world.lps,
        .placement = job->options.sequential ? on_first_rank : rw_block_rank,
        .tables = REWARP_EXECUTIONS | REWARP_MESSAGES | REWARP_GVTS | REWARP_WAITS | REWARP_TOTALS |
                  REWARP_BRANCHES | REWARP_CLONES | REWARP_SHARES,
    };
    const bool ok = open(&job->sim, &layout, error);
    job->options.interrupted = job->sim.interrupts.flag;
    job->options.recorder = job->sim.recorder;
    if (job->sim.recorder)
        rw_branch_record_setting(job);
    return ok;
}

static bool restart_trace(void *job, rw_error *error) {
    return open_trace(job, rw_sim_restart_trace, error);
}

static bool solve(rw_branch_job *job, rw_error *error) {
    const bool ok = rw_branch_solve(&job->world, &job->options, &job->sim.cluster, restart_trace,
                                    job, &job->solution, error);
    if (ok && job->sim.recorder)
        rw_branch_record_result(job);
    return ok;
}

static bool replicate(const rw_args *args, rw_branch_job *job, rw_error *error) {
    const uint64_t runs = rw_args_count(args, "replications", 0);
    const rw_branch_result *result = &job->solution.result;
    const bool stopped = result->limit != RW_NO_LIMIT;
    if (stopped && job->sim.cluster.rank == 0)
        rw_cli_note("the run stopped at a limit before its end%s",
                    runs ? ", so there is nothing to compare replications with" : "");
    return stopped || runs == 0 ||
           rw_replications_run(&job->replications, &job->world, &result->outcomes, runs,
                               job->input.seed, &job->sim.cluster, job->options.interrupted, error);
}

static bool run_job(const rw_args *args, rw_branch_job *job, rw_error *error) {
    const bool ready = open_world(args, job, error) && read_options(args, job, error);
    return rw_cluster_agree(&job->sim.cluster, ready, error) && ready &&
           open_trace(job, rw_sim_begin, error) &&
           rw_sim_end(&job->sim, solve(job, error), error) && replicate(args, job, error) &&
           (job->sim.cluster.rank != 0 || rw_output_finish(rw_branch_output(job), args, error));
}

static bool run(const rw_args *args, rw_error *error) {
    rw_branch_job job = {0};
    const bool ok = rw_sim_start(&job.sim, args, error) && run_job(args, &job, error);
    free(job.replications.hits);
    rw_outcomes_free(&job.solution.result.outcomes);
    rw_branch_world_close(&job.world);
    free(job.events);
    free(job.event_distributions);
    return rw_sim_stop(&job.sim, ok, error);
}

static void list_models(FILE *stream) {
    rw_catalog_help(&rw_branch_models, "Models", stream);
}

const rw_command rw_branch_command = {
    .name = "branch",
    .operands = "",
    .summary = "Explore every order of events whose times are uncertain, with its probability.",
    .options = options,
    .more_help = list_models,
    .run = run,
};
