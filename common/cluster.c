/* MPI's default error handler ends the whole job, so return codes need no check here. */
#include "common/cluster.h"

#include "common/launcher.h"
#include "common/text.h"

#include <mpi.h>
#include <stdlib.h>

/* MPI counts are ints. */
enum { PIECE = 1 << 30 };

/* Only MPI knows how it was launched. Open MPI is spared the question where it would find no
 * launcher, as it takes half a second to start alone. Where it does start so, it needs no daemon.
 */
static bool needs_mpi(void) {
#ifdef OPEN_MPI
    return rw_launcher_is_evident() && setenv("OMPI_MCA_ess_singleton_isolated", "1", 0) == 0;
#else
    return true;
#endif
}

bool rw_cluster_start(rw_cluster *cluster, rw_error *error) {
    *cluster = RW_CLUSTER_ALONE;
    if (!needs_mpi())
        return true;
    int provided, rank, ranks;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return rw_fail(error, "MPI did not start; check that mpirun matches the MPI library");
    if (provided < MPI_THREAD_FUNNELED) {
        MPI_Finalize();
        return rw_fail(error, "this MPI library allows no threads; use one built with them");
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    /* Under another MPI's launcher, each process would do all the work alone, into the same files.
     */
    if (ranks == 1 && rw_launcher_ranks() > 1) {
        MPI_Finalize();
        return rw_fail_usage(error,
                             "the launcher started %d ranks, but MPI sees only one; use the "
                             "mpirun of the MPI that Rewarp was built with, or srun's --mpi",
                             rw_launcher_ranks());
    }
    *cluster = (rw_cluster){(uint32_t)rank, (uint32_t)ranks, true};
    return true;
}

void rw_cluster_stop(rw_cluster *cluster) {
    if (cluster->uses_mpi)
        MPI_Finalize();
    cluster->uses_mpi = false;
}

uint32_t rw_cluster_node_ranks(const rw_cluster *cluster) {
    if (!cluster->uses_mpi)
        return 1;
    MPI_Comm node;
    int ranks;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks);
    MPI_Comm_free(&node);
    return (uint32_t)ranks;
}

bool rw_cluster_agree(const rw_cluster *cluster, bool ok, rw_error *error) {
    if (!cluster->uses_mpi)
        return ok;
    int first = (int)(ok ? cluster->ranks : cluster->rank);
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == (int)cluster->ranks)
        return true;
    MPI_Bcast(error, (int)sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    error->silent = cluster->rank != 0;
    return false;
}

void rw_cluster_abort(const rw_cluster *cluster, const rw_error *error) {
    if (cluster->ranks == 1)
        return;
    fprintf(stderr, "rank %u: ", cluster->rank);
    rw_print_safely(stderr, error->message);
    fputc('\n', stderr);
    MPI_Abort(MPI_COMM_WORLD, RW_FAILED);
}

static int piece_at(size_t done, size_t bytes) {
    return bytes - done < PIECE ? (int)(bytes - done) : PIECE;
}

void rw_cluster_broadcast(const rw_cluster *cluster, void *data, size_t bytes) {
    for (size_t done = 0; cluster->uses_mpi && done < bytes; done += PIECE)
        MPI_Bcast((char *)data + done, piece_at(done, bytes), MPI_BYTE, 0, MPI_COMM_WORLD);
}

void rw_cluster_merge(const rw_cluster *cluster, void *data, size_t bytes) {
    for (size_t done = 0; cluster->uses_mpi && done < bytes; done += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, (char *)data + done, piece_at(done, bytes), MPI_BYTE, MPI_BOR,
                      MPI_COMM_WORLD);
}
