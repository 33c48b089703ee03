/* The ranks of a run. A process that no launcher started is a cluster of one.
 * All calls but rw_cluster_abort are collective, and belong to the main thread. */
#ifndef RW_COMMON_CLUSTER_H
#define RW_COMMON_CLUSTER_H

#include "common/error.h"

#include <stdint.h>

typedef struct {
    uint32_t rank, ranks;
    bool uses_mpi; /* MPI is running, on MPI_COMM_WORLD; always so with more than one rank */
} rw_cluster;

#define RW_CLUSTER_ALONE ((rw_cluster){.ranks = 1})

bool rw_cluster_start(rw_cluster *cluster, rw_error *error);
void rw_cluster_stop(rw_cluster *cluster);

/* How many ranks share this rank's memory, itself included. */
uint32_t rw_cluster_node_ranks(const rw_cluster *cluster);

/* True where every rank passed true. Otherwise all ranks get the lowest failing rank's error,
 * and only rank 0 will print it. */
bool rw_cluster_agree(const rw_cluster *cluster, bool ok, rw_error *error);

/* For a failure that the other ranks cannot be told of: prints the error and ends them all.
 * Returns, having done nothing, in a cluster of one. */
void rw_cluster_abort(const rw_cluster *cluster, const rw_error *error);

/* Copies rank 0's bytes to all ranks. */
void rw_cluster_broadcast(const rw_cluster *cluster, void *data, size_t bytes);

/* The bitwise OR over all ranks, in place: merges results that each rank wrote to its own slots
 * of a zeroed array. */
void rw_cluster_merge(const rw_cluster *cluster, void *data, size_t bytes);

#endif
