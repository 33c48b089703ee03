/* whatif --config: a configuration file as a setting to replay. */
#include "replay/cli/job.h"
#include "replay/throttle/throttle.h"

#include <string.h>

bool rw_job_one_setting(const rw_job *job, const char *what, rw_config *config, rw_error *error) {
    const rw_plan *plan = &job->plan;
    bool lists = plan->ranks.count > 1 || plan->policies.count > 1 || plan->forecasters.count > 1;
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        lists |= plan->keys[key].count > 1;
        if (plan->keys[key].count)
            rw_config_set(config, key, plan->keys[key].values[0]);
    }
    config->policy = plan->policies.count ? plan->policies.items[0] : config->policy;
    config->forecaster = plan->forecasters.count ? plan->forecasters.items[0] : config->forecaster;
    return !lists || rw_fail_usage(error,
                                   "%s is made for one setting, so give one value for each option; "
                                   "'tune' searches lists",
                                   what);
}

static bool take_mapping(const rw_job *job, rw_config_file *file, const char *path,
                         rw_error *error) {
    const rw_mapping *own = &job->workload.mapping;
    rw_mapping *mapping = &file->mapping;
    const uint32_t asked = job->plan.ranks.count ? job->plan.ranks.values[0] : 0;
    const uint32_t ranks = asked ? asked : file->made_for.ranks ? file->made_for.ranks : own->ranks;
    if (!mapping->lps || job->plan.keeps_mapping) {
        rw_mapping_free(mapping);
        return rw_mapping_rescale(mapping, own, job->plan.keeps_mapping ? own->ranks : ranks,
                                  error);
    }
    return (mapping->lps == own->lps && (!asked || asked == mapping->ranks)) ||
           rw_fail(error,
                   "%s maps %u LPs to %u ranks, and this replay has %u on %u; give --mapping to "
                   "replay the rest of it",
                   path, mapping->lps, mapping->ranks, own->lps, ranks);
}

bool rw_job_read_config(const rw_job *job, const rw_args *args, rw_estimates *runs,
                        rw_mapping *mapping, rw_error *error) {
    const char *path = rw_args_text(args, "config", "");
    const rw_estimate as_run = rw_workload_as_run(&job->workload, &(rw_plan){0});
    rw_config_file file = {.config = as_run.config};
    file.config.policy = rw_spec_named(&rw_policies, "none");
    if (!rw_config_file_read(&file, path, error))
        return false;
    const bool ok = rw_job_one_setting(job, "a configuration", &file.config, error) &&
                    take_mapping(job, &file, path, error);
    *mapping = file.mapping;
    const char *own = job->workload.made_for.model, *its = file.made_for.model;
    if (*own && *its && strcmp(own, its) != 0 && job->cluster.rank == 0)
        rw_cli_note("%s was made for the model %s, and this trace is of %s", path, its, own);
    return ok && rw_estimates_add(runs, &as_run, error) &&
           rw_estimates_add(runs, &(rw_estimate){file.config, .mapping = mapping}, error);
}
