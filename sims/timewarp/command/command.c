#include "sims/timewarp/command/job.h"

#include <stdlib.h>

static bool begin(rw_tw_job *job, rw_error *error) {
    const rw_sim_layout layout = {
        .lps = job->model.lps,
        .placement = job->settings.round_robin ? rw_round_robin_rank : rw_block_rank,
        .lp_rank = job->settings.lp_rank,
        .lp_names = job->model.lp_names,
        .tables = REWARP_EXECUTIONS | REWARP_MESSAGES | REWARP_ROLLBACKS | REWARP_GVTS |
                  REWARP_WAITS | REWARP_TOTALS,
        .inputs = {job->net ? job->net : job->delays_path,
                   rw_args_text(job->sim.args, "config", NULL), job->mapping_path},
    };
    if (!rw_sim_begin(&job->sim, &layout, error))
        return false;
    job->settings.interrupted = job->sim.interrupts.flag;
    job->settings.recorder = job->sim.recorder;
    if (job->sim.recorder)
        rw_tw_describe_job(job);
    return true;
}

static bool simulate(const rw_tw_job *job, rw_tw_result *result, rw_error *error) {
    rw_progress progress;
    rw_tw_settings settings = job->settings;
    settings.progress = job->sim.cluster.rank == 0 ? &progress : NULL;
    rw_progress_start(settings.progress, "simulating", RW_TW_PROGRESS_STEPS);
    const bool ok = rw_tw_run(&job->sim.cluster, &job->model, &settings, result, error);
    rw_progress_finish(settings.progress);
    if (ok && settings.recorder)
        rw_tw_describe_result(job, result);
    if (!ok && job->net && !rw_interrupted(settings.interrupted))
        rw_error_prefix(error, "%s", job->net);
    return ok;
}

static bool run_job(rw_tw_job *job, rw_error *error) {
    const bool speaks = job->sim.cluster.rank == 0;
    if (speaks)
        rw_cli_notes(&job->notes);
    rw_tw_result result = {0};
    const bool ok = begin(job, error) &&
                    rw_sim_end(&job->sim, simulate(job, &result, error), error) &&
                    (!speaks || rw_output_finish(rw_tw_output(job, &result), job->sim.args, error));
    free(result.results);
    return ok;
}

bool rw_tw_command(const rw_args *args, rw_error *error) {
    rw_tw_job job = {0};
    const bool ok = rw_sim_start(&job.sim, args, error) &&
                    rw_cluster_agree(&job.sim.cluster, rw_tw_read_options(&job, error), error) &&
                    rw_tw_open_model(&job, error) && rw_tw_open_mapping(&job, error) &&
                    run_job(&job, error);
    if (job.model.close)
        job.model.close(job.model.data);
    rw_mapping_free(&job.mapping);
    rw_arm_model_free(&job.delays);
    rw_notes_free(&job.notes);
    return rw_sim_stop(&job.sim, ok, error);
}
