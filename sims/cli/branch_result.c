#include "sims/cli/branch_result.h"

#include "common/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { OUTCOMES_SHOWN = 30, OUTCOMES_RECORDED = 100 };

static const char *strategy_of(const rw_branch_options *options) {
    return options->sequential ? "sequential" : options->aggressive ? "aggressive" : "cautious";
}

static const char *limit_of(const rw_branch_result *result) {
    return result->limit == RW_BRANCH_LIMIT   ? "max-branches"
           : result->limit == RW_MEMORY_LIMIT ? "max-memory"
                                              : NULL;
}

/* Half a particle is added to each side, so that particles which all agree do not give 0. */
static double standard_error(double probability, uint64_t particles) {
    const double count = (double)particles, p = (probability * count + 0.5) / (count + 1);
    return particles ? sqrt(fmax(p * (1 - p), 0) / count) : 0;
}

static void add_outcomes(rw_output *output, const rw_branch_job *job) {
    static const rw_heading plain[] = {{"probability", "probability", RW_SHOW_PLAIN},
                                       {"outcome", "outcome", RW_SHOW_PLAIN},
                                       {"branch", "branch", RW_SHOW_EXACT},
                                       {"sampled", "sampled", RW_SHOW_PLAIN}};
    static const rw_heading resampled[] = {{"probability", "probability", RW_SHOW_PLAIN},
                                           {"outcome", "outcome", RW_SHOW_PLAIN},
                                           {"branch", "branch", RW_SHOW_EXACT},
                                           {"standard_error", "standard error", RW_SHOW_PLAIN},
                                           {"sampled", "sampled", RW_SHOW_PLAIN}};
    const rw_outcomes *outcomes = &job->result.outcomes;
    const uint64_t runs = job->sampling.replications;
    const bool resamples = job->options.resample > 0;
    rw_table *table =
        rw_output_table(output, "branches", "", resamples ? resampled : plain,
                        (resamples ? RW_LENGTH(resampled) : RW_LENGTH(plain)) - (runs ? 0 : 1));
    rw_table_limit(table, OUTCOMES_SHOWN);
    double sum = 0;
    for (size_t i = 0; i < outcomes->count; i++) {
        rw_table_real(table, outcomes->items[i].probability);
        rw_table_text(table, outcomes->items[i].text);
        rw_table_count(table, outcomes->items[i].branch);
        if (resamples)
            rw_table_real(table,
                          standard_error(outcomes->items[i].probability, job->result.particles));
        if (runs)
            rw_table_real(table, (double)job->sampling.hits[i] / (double)runs);
        sum += outcomes->items[i].probability;
    }
    rw_output_count(output, "branch_count", "outcomes", outcomes->count);
    rw_output_real(output, "probability_sum", "their probability", RW_SHOW_PLAIN, sum);
    rw_output_real(output, "pruned_probability", "pruned", RW_SHOW_PLAIN, job->result.pruned);
    rw_output_value(output, "exact", NULL, json_boolean(job->options.exact));
    if (!resamples)
        return;
    rw_output_real(output, "sampling_error", "sampling error (total variation)", RW_SHOW_PLAIN,
                   rw_sampling_error(outcomes, job->result.particles));
    rw_output_count(output, "particles", "particles", job->result.particles);
}

static void add_work(rw_output *output, const rw_branch_result *result) {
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
    rw_output_real(output, "seconds", "run time", RW_SHOW_SECONDS, result->seconds);
}

static void add_sampling(rw_output *output, const rw_branch_job *job) {
    const rw_sampling *sampling = &job->sampling;
    rw_output_count(output, "replications", "ordinary runs", sampling->replications);
    rw_output_real(output, "distance", "total variation distance", RW_SHOW_PLAIN,
                   sampling->distance);
    rw_output_real(output, "sampling_distance", "expected from sampling alone", RW_SHOW_PLAIN,
                   sampling->noise);
    rw_output_real(output, "sampled_elsewhere", "runs with another outcome", RW_SHOW_PERCENT,
                   (double)sampling->missed / (double)sampling->replications);
    rw_output_real(output, "replication_seconds", "time of one", RW_SHOW_SECONDS,
                   sampling->seconds);
}

static void add_advice(rw_output *output, const rw_branch_job *job) {
    const rw_branch_options *options = &job->options;
    char also[256] = "";
    if (options->sequential && !options->exact && job->world.lps > 1 && job->world.lookahead > 0)
        rw_append(also, sizeof also, " Without --sequential, branches share their LPs.");
    if (!options->sequential && options->aggressive)
        rw_append(also, sizeof also, " --strategy cautious makes fewer branches.");
    if (!options->finds_duplicates || !options->trusts_commuting || !options->merges)
        rw_append(also, sizeof also, " The --no-... options turn off remedies that lose nothing.");
    const char *remedy = options->resample
                             ? "lower --resample"
                             : "sample N branches with --resample N, follow only the N most "
                               "probable with --keep N, drop unlikely ones with --prune P";
    rw_output_sentence(output, "advice", false,
                       "Stopped at time %g by --%s: the outcomes are those reached so far. To go "
                       "to the end, %s, shorten the run with --end, or raise --%s.%s",
                       job->result.reached, limit_of(&job->result), remedy, limit_of(&job->result),
                       also);
}

rw_output *rw_branch_output(const rw_branch_job *job) {
    char model[RW_SPEC_TEXT];
    rw_output *output = rw_output_new();
    rw_output_text(output, "model", NULL, rw_spec_format(&job->input.spec, model));
    rw_output_text(output, "strategy", NULL, strategy_of(&job->options));
    rw_output_count(output, "lps", NULL, job->world.lps);
    rw_output_count(output, "ranks", NULL, job->sim.cluster.ranks);
    add_outcomes(output, job);
    add_work(output, &job->result);
    if (job->sampling.replications)
        add_sampling(output, job);
    rw_output_value(output, "complete", NULL, json_boolean(job->result.limit == RW_NO_LIMIT));
    rw_output_text(output, "stopped_by", NULL, limit_of(&job->result));
    rw_output_real(output, "reached", NULL, RW_SHOW_EXACT, job->result.reached);
    if (job->result.limit != RW_NO_LIMIT)
        add_advice(output, job);
    return output;
}

static void record_json(rewarp_recorder *recorder, const char *key, json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT);
    if (text)
        rewarp_record_set_json(recorder, key, text);
    free(text);
    json_decref(value);
}

static json_t *parameters_of(const rw_branch_job *job, const rw_args *args) {
    const rw_branch_input *input = &job->input;
    json_t *all = json_object(), *events = json_array();
    for (size_t i = 0; i < input->spec.kind->param_count; i++) {
        const rw_param *param = &input->spec.kind->params[i];
        char text[RW_SPEC_TEXT];
        const double value = input->spec.value[i];
        json_object_set_new(all, param->name,
                            param->type == RW_PARAM_CHOICE
                                ? rw_json_text(rw_param_format(param, value, text))
                                : rw_json_real(value));
    }
    for (size_t i = 0; i < input->event_count; i++) {
        const char *last = strrchr(rw_args_nth(args, "event", i), ':');
        json_array_append_new(
            events, json_pack("[ffs*]", input->events[i].earliest, input->events[i].latest,
                              last && isalpha((unsigned char)last[1]) ? last + 1 : NULL));
    }
    if (rw_args_has(args, "distribution"))
        json_object_set_new(all, "distribution",
                            rw_json_text(rw_args_text(args, "distribution", NULL)));
    if (input->event_count > 0)
        json_object_set(all, "events", events);
    json_decref(events);
    return all;
}

void rw_branch_record_setting(const rw_branch_job *job, const rw_args *args) {
    rewarp_recorder *recorder = job->options.recorder;
    char model[RW_SPEC_TEXT];
    rewarp_record_set_text(recorder, "kind", "branching");
    rewarp_record_set_text(recorder, "simulator", "rewarp-sim branch");
    rewarp_record_set_text(recorder, "model", rw_spec_format(&job->input.spec, model));
    rewarp_record_set_text(recorder, "strategy", strategy_of(&job->options));
    rewarp_record_set_integer(recorder, "seed", (int64_t)job->input.seed);
    record_json(recorder, "parameters", parameters_of(job, args));
    if (job->options.exact)
        rewarp_record_set_json(recorder, "exact", "true");
    if (job->options.resample)
        rewarp_record_set_integer(recorder, "resample", job->options.resample);
    if (isfinite(job->options.lookahead))
        rewarp_record_set_real(recorder, "lookahead", job->options.lookahead);
    if (isfinite(job->world.end))
        rewarp_record_set_real(recorder, "end", job->world.end);
}

void rw_branch_record_result(const rw_branch_job *job) {
    rewarp_recorder *recorder = job->options.recorder;
    const rw_branch_result *result = &job->result;
    rewarp_record_set_real(recorder, "seconds", result->seconds);
    rewarp_record_set_integer(recorder, "executed", (int64_t)result->counts.executed);
    rewarp_record_set_integer(recorder, "cautious_waits", (int64_t)result->counts.waits);
    json_t *outcomes = json_array();
    for (size_t i = 0; i < result->outcomes.count && i < OUTCOMES_RECORDED; i++) {
        const rw_branch_outcome *outcome = &result->outcomes.items[i];
        json_array_append_new(outcomes, json_pack("{sIsfso}", "branch", (json_int_t)outcome->branch,
                                                  "probability", outcome->probability, "outcome",
                                                  rw_json_text(outcome->text)));
    }
    record_json(recorder, "outcomes", outcomes);
}
