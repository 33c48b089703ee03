/* What the kernel's packets cost a rank. A test that cannot succeed yet is answered
 * here, since a waiting rank would otherwise enter SimGrid at every poll: nothing arrives sooner
 * than one latency after it was sent. */
#include "common/memory.h"
#include "sims/timewarp/kernel/transport.h"
#include "tests/smpi/smpi.h"

#include <mpi.h>
#include <simgrid/link.h>
#include <stdlib.h>

RW_WRAPPED(MPI_Init_thread);
RW_WRAPPED(MPI_Isend);
RW_WRAPPED(rw_tw_transport_post);
RW_WRAPPED(rw_tw_transport_poll);

/* When the packets to a rank were sent. Those from `received` on are under way. */
typedef struct {
    double *sent_at;
    size_t received, sent, capacity;
} packet_log;

static packet_log packets[RW_SMPI_MAX_RANKS];

/* A route has two links. */
void rw_smpi_start_network(void) {
    if (rw_smpi_rank() > 0)
        return;
    sg_link_t *links = sg_link_list();
    for (size_t i = 0; i < sg_link_count(); i++)
        sg_link_set_latency(links[i], 1e-9 * rw_smpi_cost(RW_LATENCY_NS) / 2);
    free(links);
}

/* SMPI promises nothing about threads, but those of the recorder never call it. */
int wrapped_MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
    *provided = required;
    return MPI_Init(argc, argv);
}

/* Other ranks may send in the time by which this one is ahead. */
void rw_smpi_learn_of_sends(void) {
    if (rw_smpi_ahead() >= rw_smpi_cost(RW_LATENCY_NS))
        rw_smpi_catch_up();
}

bool rw_smpi_may_have_arrived(double sent_at) {
    if (rw_smpi_now() < sent_at + rw_smpi_cost(RW_LATENCY_NS))
        return false;
    rw_smpi_catch_up();
    return true;
}

bool rw_smpi_expects_packet(void) {
    return packets[rw_smpi_rank()].received < packets[rw_smpi_rank()].sent;
}

void *wrapped_rw_tw_transport_post(rw_tw_transport *transport, uint32_t rank, rw_error *error) {
    rw_smpi_charge(rw_smpi_cost(RW_SEND_NS));
    return real_rw_tw_transport_post(transport, rank, error);
}

int wrapped_MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag,
                      MPI_Comm communicator, MPI_Request *request) {
    rw_smpi_charge(rw_smpi_cost(RW_PACKET_SEND_NS));
    rw_smpi_catch_up();
    packet_log *log = &packets[to];
    rw_error error;
    if (log->received == log->sent)
        log->received = log->sent = 0;
    if (!RW_RESERVE(log->sent_at, log->capacity, log->sent + 1, &error))
        return MPI_Abort(communicator, RW_FAILED);
    log->sent_at[log->sent++] = rw_smpi_now();
    rw_smpi_wake(to);
    return real_MPI_Isend(data, count, type, to, tag, communicator, request);
}

bool wrapped_rw_tw_transport_poll(rw_tw_transport *transport, rw_tw_packet *packet) {
    packet_log *log = &packets[rw_smpi_rank()];
    rw_smpi_learn_of_sends();
    if (!rw_smpi_expects_packet() || !rw_smpi_may_have_arrived(log->sent_at[log->received]) ||
        !real_rw_tw_transport_poll(transport, packet)) {
        rw_smpi_charge(rw_smpi_cost(RW_POLL_NS));
        return false;
    }
    log->received++;
    rw_smpi_charge(rw_smpi_cost(RW_PACKET_RECEIVE_NS) +
                   (double)packet->count * rw_smpi_cost(RW_RECEIVE_NS));
    return true;
}
