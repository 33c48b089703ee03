#include "replay/cli/trace_option.h"

#include "common/launcher.h"
#include "common/outfile.h"
#include "replay/study/replayed.h"
#include "replay/throttle/throttle.h"

bool rw_trace_option_check(const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "trace", NULL);
    rw_outfile probe;
    if (!path || (rw_args_has(args, "mpi") && rw_launcher_rank() > 0))
        return true;
    if (!rw_format_of_output(path, error) || !rw_job_spare_inputs(args, path, error) ||
        !rw_outfile_open(&probe, path, rw_args_has(args, "force"), error))
        return false;
    rw_outfile_abandon(&probe);
    return true;
}

static void keep_last_spec(rw_spec_list *list) {
    if (list->count)
        *list = (rw_spec_list){&list->items[list->count - 1], 1, 1};
}

static void keep_last_value(rw_alternatives *list) {
    if (list->count)
        *list = (rw_alternatives){{list->values[list->count - 1]}, 1};
}

static bool last_setting(const rw_job *job, rw_estimate *setting, rw_error *error) {
    rw_spec none = rw_spec_named(&rw_policies, "none");
    rw_plan plan = job->plan;
    rw_estimates settings = {0};
    if (plan.policies.count == 0)
        plan.policies = (rw_spec_list){&none, 1, 1};
    keep_last_spec(&plan.policies);
    keep_last_spec(&plan.forecasters);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        keep_last_value(&plan.keys[key]);
    const bool ok = rw_plan_settings(&plan, &job->study, &settings, error);
    if (ok)
        *setting = settings.items[settings.count - 1];
    rw_estimates_free(&settings);
    return ok;
}

static bool write_trace(const rw_job *job, const char *path, bool replace,
                        const rw_scaling *scaling, const rw_estimate *only, rw_error *error) {
    const rw_alternatives *ranks = &job->plan.ranks;
    rw_study study = job->study;
    rw_estimate setting = only ? *only : (rw_estimate){0};
    if (!only && !last_setting(job, &setting, error))
        return false;
    for (size_t i = 0; scaling && i < scaling->count; i++)
        if (scaling->points[i].mapping.ranks == ranks->values[ranks->count - 1]) {
            setting.mapping = &scaling->points[i].mapping;
            study.replications = scaling->points[i].replications;
        }
    rw_notes notes = {0};
    char flags[RW_SETTING_TEXT];
    const bool ok = rw_replayed_write(&(rw_replay_request){&study, &setting, &job->about}, path,
                                      replace, &notes, error);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    if (ok)
        rw_cli_note("wrote %s: a replay on %u ranks with %s", path,
                    rw_study_mapping(&study, &setting)->ranks,
                    rw_config_flags(&setting.config, NULL, study.platform, flags));
    return ok;
}

bool rw_trace_option_write(const rw_job *job, const rw_args *args, const rw_scaling *scaling,
                           const rw_estimate *only, rw_error *error) {
    const char *path = rw_args_text(args, "trace", NULL);
    return !path || rw_cluster_agree(&job->cluster,
                                     job->cluster.rank != 0 ||
                                         write_trace(job, path, rw_args_has(args, "force"), scaling,
                                                     only, error),
                                     error);
}
