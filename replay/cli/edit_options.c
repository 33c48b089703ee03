#include "replay/cli/edit_options.h"

#include "replay/output/profile.h"

static bool read_edits(const rw_job *job, const rw_args *args, rw_edit edits[RW_MOST_PROFILED],
                       size_t *count, rw_error *error) {
    for (rw_edit_kind kind = RW_SCALE; kind <= RW_DELAY; kind++) {
        const char *text;
        for (size_t n = 0; (text = rw_args_nth(args, kind == RW_SCALE ? "scale" : "delay", n));
             n++) {
            if (*count == RW_MOST_PROFILED)
                return rw_fail_usage(error, "give at most %d changes to the model",
                                     RW_MOST_PROFILED);
            if (!rw_edit_parse(&edits[(*count)++], kind, text, &job->names, error))
                return false;
        }
    }
    return true;
}

bool rw_edit_options_apply(rw_job *job, const rw_args *args, rw_output *output, rw_error *error) {
    rw_workload *workload = &job->workload;
    rw_estimate baseline = rw_workload_as_run(workload, &job->plan);
    rw_edit edits[RW_MOST_PROFILED];
    rw_profiled changes[RW_MOST_PROFILED];
    size_t count = 0;
    bool ok = rw_cluster_agree(&job->cluster, read_edits(job, args, edits, &count, error), error) &&
              rw_study_run(&job->study, &baseline, 1, error);
    for (size_t i = 0; ok && i < count; i++) {
        changes[i].edit = edits[i];
        ok = rw_profile_change(&changes[i], &job->study, &baseline, &job->names, error);
    }
    if (!ok)
        return false;
    rw_show_changes(output, changes, count, &job->study, &job->names);
    rw_edited edited;
    ok = rw_edits_apply(&edited, &job->study, edits, count, &job->names, error);
    rw_graph_free(&workload->graph);
    workload->graph = edited.graph;
    workload->platform = edited.platform;
    /* No real run was of this model, but its setting stays the baseline. */
    if (workload->has_real_run)
        workload->platform.real_run = workload->real_run;
    workload->has_real_run = false;
    workload->platform.is_of_other_model = true;
    return rw_cluster_agree(&job->cluster, ok, error);
}
