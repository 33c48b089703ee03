/* rewarp-replay partition */
#include "replay/search/partition.h"
#include "common/text.h"
#include "replay/cli/job.h"
#include "replay/output/recommendation.h"
#include "replay/output/runs.h"
#include "replay/study/balance.h"
#include "replay/study/errors.h"

#include <math.h>

enum { NAME_TEXT = 160 };

static const char *describe(const rw_estimate *finalist, char buffer[NAME_TEXT]) {
    const rw_listed_mapping *listed = rw_listing_of(finalist->mapping);
    const rw_recipe *recipe = &listed->recipe;
    snprintf(buffer, NAME_TEXT, "%s", listed->mapping.name);
    if (listed->origin == RW_CUT_MAPPING)
        rw_append(buffer, NAME_TEXT, " %s by %s%s", recipe->bisects ? "bisection" : "k-way",
                  recipe->urgency == 0   ? "messages"
                  : recipe->urgency == 1 ? "lookahead"
                                         : "messages and lookahead",
                  recipe->by_phase ? ", in phases" : "");
    if (listed->cuts_groups)
        rw_append(buffer, NAME_TEXT, ", groups cut");
    return buffer;
}

static bool list_finalists(rw_output *output, const rw_study *study, const rw_partition *partition,
                           rw_error *error) {
    static const rw_heading headings[] = {{.key = "mapping", .label = "mapping"},
                                          {.key = "chosen"},
                                          {"remote_share", "remote events", RW_SHOW_PERCENT},
                                          {"imbalance", "busiest rank", RW_SHOW_FACTOR},
                                          {.key = "rolled_back", .label = "rolled back"},
                                          {"seconds", "run time", RW_SHOW_SECONDS},
                                          {"speedup", "speed-up", RW_SHOW_FACTOR},
                                          {"speedup_low", "least", RW_SHOW_FACTOR},
                                          {"speedup_high", "most", RW_SHOW_FACTOR}};
    rw_table *table = rw_output_table(output, "candidates", "Blocks, and the best of the others",
                                      headings, RW_LENGTH(headings));
    for (const rw_estimate *at = partition->finalists; at < partition->finalists + partition->count;
         at++) {
        const rw_range speedup = rw_estimate_ranges(study, at).speedup;
        char text[NAME_TEXT];
        rw_balance balance;
        if (!rw_balance_of(&balance, study, at->mapping, error))
            return false;
        rw_table_text(table, describe(at, text));
        rw_table_value(table, json_boolean(at == partition->chosen));
        rw_table_real(table, balance.remote_share);
        rw_table_real(table, balance.imbalance);
        rw_table_count(table, at->median.rolled_back);
        rw_table_real(table, at->seconds.median);
        rw_table_real(table, speedup.median);
        rw_table_real(table, speedup.low);
        rw_table_real(table, speedup.high);
    }
    rw_table_brief(table, "mapping remote_share imbalance seconds speedup");
    return true;
}

static void advise(rw_output *output, const rw_study *study, const rw_partition *partition) {
    const rw_simulator_type *simulator = study->platform->simulator.type;
    const rw_range speedup = rw_estimate_ranges(study, partition->chosen).speedup;
    const double held_out = partition->held_out_speedup;
    char text[RW_ADVICE_TEXT] = "";
    if (partition->chosen == partition->finalists)
        rw_append(text, sizeof text,
                  "Keep blocks: no other mapping that was tried replays faster.");
    else
        rw_append(text, sizeof text,
                  "This mapping replays %.2f times as fast as blocks (range %.2f to %.2f). Write "
                  "it with -o, and run with %sFILE.",
                  speedup.median, speedup.low, speedup.high,
                  simulator->mapping_flag ? simulator->mapping_flag : "--rewarp-mapping=");
    rw_say_machine(study->platform, study->mapping->ranks, text, sizeof text);
    rw_output_sentence(output, "advice", false, "%s", text);
    if (held_out - 1 < (speedup.median - 1) / 2)
        rw_output_sentence(
            output, "caution", false,
            "On the events that played no part in the cut, it replays %.2f times as fast as "
            "blocks. "
            "Expect that of another seed or a longer run, or partition a longer trace.",
            held_out);
}

static bool print_partition(const rw_job *job, const rw_args *args, const rw_partition *partition,
                            rw_error *error) {
    const rw_estimate *chosen = partition->chosen;
    char text[NAME_TEXT];
    rw_output *output = rw_output_new();
    advise(output, &job->study, partition);
    if (!list_finalists(output, &job->study, partition, error)) {
        rw_output_free(output);
        return false;
    }
    rw_show_study(output, &job->study);
    rw_output_detail(output, true);
    rw_output_count(output, "groups", chosen->config.groups ? "Groups a rank" : NULL,
                    chosen->config.groups);
    rw_output_count(output, "tried", "Mappings tried", partition->mappings.count);
    rw_output_text(output, "mapping", "Chosen", describe(chosen, text));
    rw_output_real(output, "speedup", "Speed-up over blocks", RW_SHOW_FACTOR,
                   chosen->speedup.median);
    rw_output_real(output, "held_out_speedup", "On events held out", RW_SHOW_FACTOR,
                   partition->held_out_speedup);
    return rw_output_finish(output, args, error);
}

static bool partition(rw_job *job, const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL);
    if (!rw_job_can_replay(job, args, error))
        return false;
    rw_config config = rw_workload_as_run(&job->workload, &job->plan).config;
    rw_partition found = {0};
    const bool ok = rw_cluster_agree(&job->cluster,
                                     rw_job_one_setting(job, "a mapping", &config, error), error) &&
                    rw_partition_find(&found, &job->study, &config, &job->goal,
                                      (uint32_t)rw_args_count(args, "cuts", 0), error) &&
                    (job->cluster.rank != 0 ||
                     ((!path || rw_job_write_mapping(job, found.chosen->mapping, path, error)) &&
                      print_partition(job, args, &found, error)));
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
