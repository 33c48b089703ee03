/* The reduction of a GVT round. The MPI_Iallreduce of SimGrid 3.32 gives wrong results for a
 * derived type, and sends from every rank to every other. This one goes up a binomial tree and down
 * again, and moves on only when a rank tests it, as in an MPI library without a progress thread. */
#include "sims/timewarp/kernel/transport.h"
#include "tests/smpi/smpi.h"

#include <mpi.h>

RW_WRAPPED(MPI_Iallreduce);
RW_WRAPPED(rw_tw_transport_reduced);

enum { TAG = 99 };

typedef struct {
    rw_tw_tally *sum; /* the transport's result */
    MPI_Datatype type;
    MPI_Op op;
    int children_heard;
    double up_sent_at, down_sent_at; /* by this rank and to it; 0 for none under way */
    const double *awaited;           /* the one of those times that it last asked about */
    bool passed_up;
} member;

static member members[RW_SMPI_MAX_RANKS];

int wrapped_MPI_Iallreduce(const void *own, void *result, int count, MPI_Datatype type, MPI_Op op,
                           MPI_Comm communicator, MPI_Request *request) {
    (void)count, (void)communicator;
    rw_smpi_charge(rw_smpi_cost(RW_GVT_NS));
    members[rw_smpi_rank()] = (member){.sum = result, .type = type, .op = op};
    *(rw_tw_tally *)result = *(const rw_tw_tally *)own;
    *request = MPI_REQUEST_NULL;
    return MPI_SUCCESS;
}

/* The n-th child of a rank, or 0 past the last. */
static int child_of(int rank, int n) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return rank % (2 << n) == 0 && rank + (1 << n) < ranks ? rank + (1 << n) : 0;
}

static void pass(const rw_tw_tally *tally, int to, double *sent_at) {
    rw_smpi_catch_up();
    *sent_at = rw_smpi_now();
    rw_smpi_wake(to);
    MPI_Send(tally, sizeof *tally, MPI_BYTE, to, TAG, MPI_COMM_WORLD);
}

static bool take(rw_tw_tally *tally, int from, double *sent_at) {
    members[rw_smpi_rank()].awaited = sent_at;
    if (*sent_at == 0 || !rw_smpi_may_have_arrived(*sent_at))
        return false;
    *sent_at = 0;
    MPI_Recv(tally, sizeof *tally, MPI_BYTE, from, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return true;
}

bool rw_smpi_reduction_is_stalled(void) {
    const double *awaited = members[rw_smpi_rank()].awaited;
    return awaited && *awaited == 0;
}

static bool advance(member *self, int rank) {
    const int parent = rank & (rank - 1);
    rw_smpi_learn_of_sends();
    for (int child; (child = child_of(rank, self->children_heard)); self->children_heard++) {
        rw_tw_tally part;
        if (!take(&part, child, &members[child].up_sent_at))
            return false;
        MPI_Reduce_local(&part, self->sum, 1, self->type, self->op);
    }
    if (rank > 0 && !self->passed_up)
        pass(self->sum, parent, &self->up_sent_at);
    self->passed_up = true;
    if (rank > 0 && !take(self->sum, parent, &self->down_sent_at))
        return false;
    for (int n = self->children_heard; n-- > 0;)
        pass(self->sum, child_of(rank, n), &members[child_of(rank, n)].down_sent_at);
    return true;
}

bool wrapped_rw_tw_transport_reduced(rw_tw_transport *transport, rw_tw_tally *result) {
    return advance(&members[rw_smpi_rank()], (int)rw_smpi_rank()) &&
           real_rw_tw_transport_reduced(transport, result);
}
