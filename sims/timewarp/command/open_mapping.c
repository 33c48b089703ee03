/* A job's mapping of LPs to ranks, from its own file or from the configuration. */
#include "sims/timewarp/command/job.h"

static bool read_mapping(rw_tw_job *job, rw_error *error) {
    rw_mapping *mapping = &job->mapping;
    const uint32_t ranks = job->sim.cluster.ranks;
    if (!rw_mapping_read(mapping, job->mapping_path, job->model.lps, job->model.lp_names,
                         &job->notes, error))
        return false;
    if (mapping->ranks > ranks)
        return rw_fail(error,
                       "%s: the file uses %u ranks, but the run has %u; start it with "
                       "mpirun -n %u",
                       job->mapping_path, mapping->ranks, ranks, mapping->ranks);
    mapping->ranks = ranks;
    rw_mapping_note_empty_ranks(mapping, job->mapping_path, &job->notes);
    return true;
}

/* A configuration also serves runs of other sizes, which then go without its mapping. */
static void take_configured(rw_tw_job *job) {
    rw_mapping *mapping = &job->mapping;
    const char *path = rw_args_text(job->sim.args, "config", "");
    if (mapping->lps == job->model.lps && mapping->ranks == job->sim.cluster.ranks)
        job->settings.lp_rank = mapping->lp_rank;
    else if (!job->settings.sequential)
        rw_note(&job->notes,
                "%s maps %u LPs to %u ranks, and this run has %u on %u, so it takes blocks", path,
                mapping->lps, mapping->ranks, job->model.lps, job->sim.cluster.ranks);
}

/* Rank 0 alone reads the file, which may be a pipe, or absent from the other hosts. */
bool rw_tw_open_mapping(rw_tw_job *job, rw_error *error) {
    const rw_cluster *cluster = &job->sim.cluster;
    rw_mapping *mapping = &job->mapping;
    if (mapping->lps)
        take_configured(job);
    if (!job->mapping_path)
        return true;
    const bool ok = cluster->rank == 0 ? read_mapping(job, error)
                                       : rw_mapping_by_rule(mapping, job->model.lps, cluster->ranks,
                                                            RW_BLOCKS, error);
    if (!rw_cluster_agree(cluster, ok, error))
        return false;
    rw_cluster_broadcast(cluster, mapping->lp_rank, mapping->lps * sizeof *mapping->lp_rank);
    job->settings.lp_rank = mapping->lp_rank;
    return true;
}
