/* The model of a job: one from the catalog, or a net from a file. */
#include "common/memory.h"
#include "sims/arm/model_file.h"
#include "sims/arm/share.h"
#include "sims/timewarp/command/job.h"
#include "sims/timewarp/models/phold.h"
#include "sims/timewarp/net/net_model.h"

#include <stdlib.h>
#include <string.h>

/* Rank 0 alone reads the file, which may be a pipe, or absent from the other hosts. */
static char *share_net_text(rw_tw_job *job, rw_error *error) {
    const rw_cluster *cluster = &job->sim.cluster;
    char *text = cluster->rank == 0 ? rw_pnml_load(job->net, &job->notes, error) : NULL;
    if (!rw_cluster_agree(cluster, text || cluster->rank != 0, error)) {
        free(text);
        return NULL;
    }
    size_t size = text ? strlen(text) + 1 : 0;
    rw_cluster_broadcast(cluster, &size, sizeof size);
    text = text ? text : rw_alloc(size, 1, error);
    if (!rw_cluster_agree(cluster, text != NULL, error)) {
        free(text);
        return NULL;
    }
    rw_cluster_broadcast(cluster, text, size);
    return text;
}

static bool open_net(rw_tw_job *job, rw_error *error) {
    char *text = share_net_text(job, error);
    if (!text)
        return false;
    rw_net net;
    const bool ok =
        rw_pnml_parse(text, job->net, &job->net_defaults, &net, &job->notes, error) &&
        rw_tw_net_model(&job->model, &net, rw_args_real(job->sim.args, "work", 0), error);
    free(text);
    return rw_cluster_agree(&job->sim.cluster, ok, error);
}

static bool open_with_delays(rw_tw_job *job, rw_error *error) {
    const rw_cluster *cluster = &job->sim.cluster;
    const bool read =
        cluster->rank != 0 || rw_arm_model_read(&job->delays, job->delays_path, &job->notes, error);
    if (!rw_cluster_agree(cluster, read, error) ||
        !rw_arm_share_model(cluster, &job->delays, error))
        return false;
    return rw_cluster_agree(
        cluster, rw_tw_phold_with_delays(&job->model, &job->spec, &job->delays, error), error);
}

bool rw_tw_open_model(rw_tw_job *job, rw_error *error) {
    if (job->net)
        return open_net(job, error);
    if (job->delays_path)
        return open_with_delays(job, error);
    return rw_cluster_agree(&job->sim.cluster, rw_tw_model_open(&job->model, &job->spec, error),
                            error);
}
