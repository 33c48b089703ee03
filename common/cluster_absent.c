/* Takes the place of cluster.c in a build without MPI, where every cluster is one process. */
#include "common/cluster.h"

bool rw_cluster_start(rw_cluster *cluster, rw_error *error) {
    *cluster = RW_CLUSTER_ALONE;
    return rw_fail_usage(error, "Rewarp was built without MPI, which this needs; build it with "
                                "MPICC=COMMAND");
}

void rw_cluster_stop(rw_cluster *cluster) {
    (void)cluster;
}

uint32_t rw_cluster_node_ranks(const rw_cluster *cluster) {
    (void)cluster;
    return 1;
}

bool rw_cluster_agree(const rw_cluster *cluster, bool ok, rw_error *error) {
    (void)cluster, (void)error;
    return ok;
}

void rw_cluster_abort(const rw_cluster *cluster, const rw_error *error) {
    (void)cluster, (void)error;
}

void rw_cluster_broadcast(const rw_cluster *cluster, void *data, size_t bytes) {
    (void)cluster, (void)data, (void)bytes;
}

void rw_cluster_merge(const rw_cluster *cluster, void *data, size_t bytes) {
    (void)cluster, (void)data, (void)bytes;
}
