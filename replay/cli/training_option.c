#include "replay/cli/training_option.h"

#include "formats/settings.h"
#include "replay/search/advice.h"
#include "replay/search/training.h"
#include "replay/throttle/throttle.h"

#include <string.h>

bool rw_training_option_check(const rw_args *args, rw_error *error) {
    static const rw_option options[] = {RW_TRAINING_OPTIONS};
    const char *path = rw_args_text(args, "output", NULL);
    for (size_t i = 0; !path && i < RW_LENGTH(options); i++)
        if (rw_args_has(args, options[i].name))
            return rw_fail_usage(error, "--%s is for training; add -o CONFIG.json",
                                 options[i].name);
    return !path ||
           (rw_job_spare_inputs(args, path, error) &&
            rw_settings_may_replace(path, RW_CONFIG_FORMAT, rw_args_has(args, "force"), error));
}

static void show_verdict(rw_output *output, const rw_training *training, const rw_job *job,
                         const char *path) {
    const rw_estimate *trained = &training->runs[RW_TRAINED];
    const rw_estimate *horizon = &training->runs[RW_UNDER_HORIZON];
    const char *flag = job->study.platform->simulator.type->config_flag;
    char gain[RW_SHOWN_TEXT];
    if (training->pays)
        rw_output_sentence(output, "training", true,
                           "Run with %s%s. In a replay of this trace on %u ranks, that takes %s "
                           "less time than no throttle.",
                           flag ? flag : "the configuration ", path, trained->ranks,
                           rw_show_real(1 - 1 / trained->speedup.median, RW_SHOW_PERCENT, gain));
    else
        rw_output_sentence(
            output, "training", true,
            "Training found nothing that pays on %u ranks, so the policy in %s holds no event.",
            trained->ranks, path);
    const rw_estimate *stored = &training->runs[training->pays ? RW_TRAINED : RW_UNTHROTTLED];
    if (rw_goal_pays(&job->goal, horizon, stored))
        rw_output_sentence(output, "training", true, "The policy horizon is faster here.");
}

static void show_runs(rw_output *output, const rw_training *training) {
    static const rw_heading headings[] = {{"policy", "policy", RW_SHOW_PLAIN},
                                          {"seconds", "run time", RW_SHOW_SECONDS},
                                          {"speedup", "speed-up", RW_SHOW_FACTOR},
                                          {"rolled_back", "rolled back", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "runs", "", headings, RW_LENGTH(headings));
    for (const rw_estimate *run = training->runs; run < training->runs + RW_TRAINING_RUNS; run++) {
        char policy[RW_SPEC_TEXT];
        rw_table_text(table, rw_spec_format(&run->config.policy, policy));
        rw_table_real(table, run->seconds.median);
        rw_table_real(table, run->speedup.median);
        rw_table_real(table, run->rolled_back.median);
    }
}

static void show_requests(rw_output *output, const rw_replies *replies,
                          const rw_trace_info *about) {
    static const rw_heading headings[] = {{"source", "from", RW_SHOW_PLAIN},
                                          {"destination", "to", RW_SHOW_PLAIN},
                                          {"least_delay", "delay from", RW_SHOW_PLAIN},
                                          {"most_delay", "below", RW_SHOW_PLAIN},
                                          {"risk", "get a reply", RW_SHOW_PERCENT},
                                          {"reply_delay", "after", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "requests", replies->count ? "Messages that get a reply" : NULL,
                        headings, RW_LENGTH(headings));
    const rw_trace trace = {.info = *about};
    for (const rw_request_class *c = replies->classes; c < replies->classes + replies->count; c++) {
        char name[RW_LP_NAME];
        rw_table_text(table, rw_trace_type_name(&trace, c->from_type, name));
        rw_table_text(table, rw_trace_type_name(&trace, c->to_type, name));
        rw_table_real(table, c->least_delay);
        rw_table_real(table, c->most_delay);
        rw_table_real(table, c->risk);
        rw_table_real(table, c->reply_delay);
    }
}

static bool train(rw_output *output, const rw_job *job, const rw_estimate *setting,
                  const char *path, rw_error *error) {
    rw_training training;
    if (setting->mapping->ranks < 2)
        return rw_fail_usage(error, "nothing rolls back on one rank; give --ranks to train for");
    if (!rw_train(&training, &job->study, setting, error))
        return false;
    const bool remapped = job->workload.is_remapped || strcmp(setting->mapping->name, "file") == 0;
    const rw_estimate stored = {training.config, .mapping = setting->mapping};
    show_verdict(output, &training, job, path);
    show_runs(output, &training);
    show_requests(output, &training.runs[RW_TRAINED].config.replies, &job->about);
    return rw_settings_write(rw_setting_config(&job->workload, &job->study, &stored, remapped),
                             path, error);
}

bool rw_training_option_run(rw_output *output, rw_job *job, const rw_args *args, rw_error *error) {
    if (!rw_job_can_replay(job, args, error))
        return false;
    job->plan.forecasters.count = 0; /* they are the ones to tune, and no part of the setting */
    rw_estimate setting = rw_workload_as_run(&job->workload, &job->plan);
    setting.mapping = &job->workload.mapping;
    rw_estimates runs = {0};
    rw_mapping mapping = {0};
    const bool ok = (rw_args_has(args, "config")
                         ? rw_job_read_config(job, args, &runs, &mapping, error)
                         : rw_job_one_setting(job, "a configuration", &setting.config, error)) &&
                    train(output, job, runs.count ? &runs.items[runs.count - 1] : &setting,
                          rw_args_text(args, "output", ""), error);
    rw_estimates_free(&runs);
    rw_mapping_free(&mapping);
    return ok;
}
