/* rewarp-replay partition */
#include "replay/partition/partition.h"
#include "replay/cli/job.h"
#include "replay/partition/balance.h"
#include "replay/whatif/doubt.h"
#include "replay/whatif/findings.h"

#include <math.h>

static bool list_finalists(rw_output *output, const rw_study *study, const rw_partition *partition,
                           rw_error *error) {
    static const rw_heading headings[] = {
        {.key = "mapping", .label = "mapping"},         {.key = "chosen"},
        {"remote_share", "remote", RW_SHOW_PERCENT},    {"imbalance", "imbalance", RW_SHOW_FACTOR},
        {.key = "rolled_back", .label = "rolled back"}, {"seconds", "run time", RW_SHOW_SECONDS},
        {"speedup", "speedup", RW_SHOW_FACTOR},         {"speedup_low", "least", RW_SHOW_FACTOR},
        {"speedup_high", "most", RW_SHOW_FACTOR}};
    rw_table *table = rw_output_table(output, "candidates", "Blocks, and the best of the others",
                                      headings, RW_LENGTH(headings));
    for (const rw_candidate *at = partition->candidates;
         at < partition->candidates + partition->count; at++) {
        char text[RW_CANDIDATE_TEXT];
        rw_balance balance;
        if (!rw_balance_of(&balance, study, &at->mapping, error))
            return false;
        rw_table_text(table, rw_candidate_describe(at, text));
        rw_table_value(table, json_boolean(at == partition->chosen));
        rw_table_real(table, balance.remote_share);
        rw_table_real(table, balance.imbalance);
        rw_table_count(table, at->estimate.median.rolled_back);
        rw_table_real(table, at->estimate.seconds.median);
        rw_table_real(table, at->estimate.speedup.median);
        rw_table_real(table, rw_estimate_ranges(&at->estimate).speedup.low);
        rw_table_real(table, rw_estimate_ranges(&at->estimate).speedup.high);
    }
    rw_output_sentence(output, "legend", false,
                       "remote: events that another rank scheduled; imbalance: the busiest rank's "
                       "work over the mean; least, most: the range of the speed-up.");
    rw_findings_reach(output, &partition->chosen->estimate, 1);
    return true;
}

static void advise(rw_output *output, const rw_partition *partition, double held_out) {
    const double speedup = partition->chosen->estimate.speedup.median;
    if (partition->chosen == partition->candidates) {
        rw_output_sentence(output, "advice", false,
                           "Keep blocks: no other mapping that was tried replays faster.");
        return;
    }
    rw_output_sentence(output, "advice", false,
                       "This mapping replays %.2f times as fast as blocks. To use it, %s.", speedup,
                       "give it as --mapping or --rewarp-mapping");
    if (held_out - 1 < (speedup - 1) / 2)
        rw_output_sentence(output, "caution", false,
                           "Cut on the first half of the trace alone, it replays the second half "
                           "%.2f times as fast as blocks. Expect that of another seed or a longer "
                           "run%s partition a longer trace.",
                           held_out, held_out < 1 ? ": for those, keep blocks or" : ", or");
}

static bool print_partition(const rw_job *job, const rw_args *args, const rw_partition *partition,
                            double held_out, rw_error *error) {
    const rw_candidate *chosen = partition->chosen;
    char text[RW_CANDIDATE_TEXT];
    rw_output *output = rw_output_new();
    rw_findings_study(output, &job->study, false);
    rw_output_count(output, "groups", chosen->estimate.config.groups ? "Groups a rank" : NULL,
                    chosen->estimate.config.groups);
    rw_output_count(output, "tried", "Mappings tried", partition->tried);
    rw_output_text(output, "mapping", "Chosen", rw_candidate_describe(chosen, text));
    rw_output_real(output, "speedup", "Speed-up over blocks", RW_SHOW_FACTOR,
                   chosen->estimate.speedup.median);
    rw_output_real(output, "held_out_speedup", isnan(held_out) ? NULL : "On events held out",
                   RW_SHOW_FACTOR, held_out);
    if (!list_finalists(output, &job->study, partition, error)) {
        rw_output_free(output);
        return false;
    }
    advise(output, partition, held_out);
    return rw_output_finish(output, args, error);
}

/* The run as the user made it, but for what the options say. */
static bool read_setting(const rw_job *job, rw_config *config, rw_error *error) {
    const rw_plan *plan = &job->plan;
    const size_t counts[] = {plan->ranks.count,   plan->policies.count, plan->forecasters.count,
                             plan->batches.count, plan->groups.count,   plan->gvt_intervals.count};
    for (size_t i = 0; i < RW_LENGTH(counts); i++)
        if (counts[i] > 1)
            return rw_fail_usage(error, "a mapping is made for one setting, so give one value for "
                                        "each option; 'tune' searches lists");
    *config = rw_plan_as_run(plan, &job->workload).config;
    config->policy = plan->policies.count ? plan->policies.items[0] : config->policy;
    config->forecaster = plan->forecasters.count ? plan->forecasters.items[0] : config->forecaster;
    return true;
}

static bool partition(rw_job *job, const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL);
    rw_config config;
    rw_partition found = {0};
    double held_out;
    const bool ok = rw_job_can_replay(job, args, error) &&
                    rw_cluster_agree(&job->cluster, read_setting(job, &config, error), error) &&
                    rw_partition_find(&found, &job->study, &config,
                                      (uint32_t)rw_args_count(args, "cuts", 0), error) &&
                    rw_partition_hold_out(&job->study, found.chosen, &found.candidates->mapping,
                                          &held_out, error) &&
                    (job->cluster.rank != 0 ||
                     ((!path || rw_job_write_mapping(job, &found.chosen->mapping, path, error)) &&
                      print_partition(job, args, &found, held_out, error)));
    rw_partition_free(&found);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_job_may_write_mapping(args, rw_args_text(args, "output", NULL), error) &&
           rw_job_run(args, partition, error);
}

static const rw_option options[] = {
    {"output", RW_OPTION_TEXT, "MAPPING.csv", "write each LP's rank and group", .letter = 'o'},
    {"cuts", RW_OPTION_COUNT, "N", "cuts to ask of METIS (default: 24, and fewer of a large model)",
     .min = 1, .max = RW_MAX_CUTS},
    {.name = "force", .help = "replace a file that is no mapping"},
    RW_STUDY_OPTIONS,
    {0}};

const rw_command rw_partition_command = {
    "partition", "TRACE", "Map LPs to ranks and groups with METIS, and let replays choose.",
    1,           1,       options,
    rw_job_help, run};
