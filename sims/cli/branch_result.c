#include "sims/cli/branch_result.h"

#include "sims/branching/errors.h"

enum { OUTCOMES_SHOWN = 20 };

const char *rw_branch_strategy(const rw_branch_options *options) {
    return options->sequential ? "sequential" : options->aggressive ? "aggressive" : "cautious";
}

static const char *limit_of(const rw_branch_result *result) {
    return result->limit == RW_BRANCH_LIMIT   ? "max-branches"
           : result->limit == RW_MEMORY_LIMIT ? "max-memory"
                                              : NULL;
}

static void add_outcomes(rw_output *output, const rw_branch_job *job) {
    const rw_branch_result *result = &job->solution.result;
    const uint64_t runs = job->replications.runs;
    const bool sampled = result->particles > 0;
    const rw_heading headings[] = {
        {"probability", rw_branch_figure_name(job->solution.accuracy.method), RW_SHOW_PLAIN},
        {"outcome", "outcome", RW_SHOW_PLAIN},
        {"branch", "branch", RW_SHOW_EXACT},
        {sampled || job->options.resample ? "standard_error" : NULL,
         sampled ? "standard error" : NULL, RW_SHOW_PLAIN},
        {runs ? "sampled" : NULL, runs ? "in the replications" : NULL, RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "branches", "", headings, RW_LENGTH(headings));
    rw_table_brief(table, "probability outcome standard_error sampled");
    if (!rw_args_has(job->sim.args, "all"))
        rw_table_limit(table, OUTCOMES_SHOWN);
    double sum = 0;
    for (size_t i = 0; i < result->outcomes.count; i++) {
        const rw_branch_outcome *outcome = &result->outcomes.items[i];
        rw_table_real(table, outcome->probability);
        rw_table_text(table, outcome->text);
        rw_table_value(table, outcome->branch == REWARP_NO_INDEX ? json_null()
                                                                 : json_integer(outcome->branch));
        rw_table_real(table, rw_standard_error(outcome->probability, result->particles));
        rw_table_real(table, runs ? (double)job->replications.hits[i] / (double)runs : NAN);
        sum += outcome->probability;
    }
    rw_output_count(output, "branch_count", NULL, result->outcomes.count);
    rw_output_real(output, "probability_sum", NULL, RW_SHOW_PLAIN, sum);
    rw_output_real(output, "pruned_probability", NULL, RW_SHOW_PLAIN, result->pruned);
}

static void add_work(rw_output *output, const rw_branch_job *job) {
    const rw_branch_result *result = &job->solution.result;
    const rw_branch_counts *counts = &result->counts;
    const struct {
        const char *key, *label;
        uint64_t value;
    } fields[] = {
        {"explored_branches", "branches explored", result->explored},
        {"merged_branches", "merged again", result->merged},
        {"final_branches", "alive at the end", result->final},
        {"peak_branches", "most at one time", result->peak},
        {"executed", "events executed", counts->executed},
        {"unshared_executions", "without sharing", counts->unshared},
        {"clones", "clones", counts->clones},
        {"windows", "windows", result->windows},
        {"overlap_branchings", "branchings on overlaps", counts->overlaps},
        {"undetermined_branchings", "on undetermined events", counts->undetermined},
        {"undetermined_cuts", NULL, counts->cut},
        {"waits", "waits instead", counts->waits},
        {"duplicates", "duplicate states", counts->duplicates},
        {"commuted", "commuting events", counts->commuted},
    };
    for (size_t i = 0; i < RW_LENGTH(fields); i++)
        rw_output_count(output, fields[i].key, fields[i].label, fields[i].value);
    rw_output_real(output, "seconds", "run time", RW_SHOW_SECONDS, job->solution.seconds);
}

static void add_replications(rw_output *output, const rw_branch_job *job) {
    const rw_replications *made = &job->replications;
    rw_output_count(output, "replications", "replications", made->runs);
    rw_output_real(output, "distance", "total variation distance", RW_SHOW_PLAIN, made->distance);
    rw_output_real(output, "sampling_distance", "expected from their noise alone", RW_SHOW_PLAIN,
                   made->noise);
    rw_output_real(output, "sampled_elsewhere", "with another outcome", RW_SHOW_PERCENT,
                   (double)made->missed / (double)made->runs);
    rw_output_detail(output, true);
    rw_output_real(output, "replication_seconds", "time of one", RW_SHOW_SECONDS, made->seconds);
}

static void add_limit(rw_output *output, const rw_branch_job *job) {
    const rw_branch_result *result = &job->solution.result;
    const char *limit = limit_of(result);
    rw_output_value(output, "complete", NULL, json_boolean(!limit));
    rw_output_text(output, "stopped_by", NULL, limit);
    rw_output_real(output, "reached", NULL, RW_SHOW_EXACT, result->reached);
    if (limit)
        rw_output_sentence(output, "advice", false,
                           "Stopped at time %g by --%s: the outcomes are those reached so far. To "
                           "go to the end, leave out --%s, follow only the most probable branches "
                           "with --keep N, or raise --%s.",
                           result->reached, limit,
                           job->options.times == RW_JOINT_TIMES ? "exact" : "paper-formula", limit);
}

rw_output *rw_branch_output(const rw_branch_job *job) {
    const rw_branch_accuracy *accuracy = &job->solution.accuracy;
    char text[RW_ACCURACY_TEXT];
    rw_output *output = rw_output_new();
    rw_output_text(output, "model", NULL, rw_spec_format(&job->input.spec, text));
    rw_output_text(output, "strategy", NULL, rw_branch_strategy(&job->options));
    rw_output_count(output, "lps", NULL, job->world.lps);
    rw_output_count(output, "ranks", NULL, job->sim.cluster.ranks);
    add_limit(output, job);
    add_outcomes(output, job);
    rw_branch_accuracy_write(accuracy, output);
    if (rw_args_has(job->sim.args, "csv") &&
        (accuracy->method != RW_METHOD_EXACT || accuracy->pruned > 0))
        rw_cli_note("%s", rw_branch_accuracy_text(accuracy, text));
    if (accuracy->method == RW_METHOD_ORDINARY_RUNS)
        rw_output_sentence(output, "cause", false, "Branching gave up: %s.",
                           job->solution.cause.message);
    if (job->replications.runs)
        add_replications(output, job);
    rw_output_detail(output, true);
    add_work(output, job);
    return output;
}
