/* MPI's default error handler ends the whole job, so return codes need no check here. */
#include "sims/timewarp/kernel/transport.h"

#include "common/memory.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows waits, but not tests */

enum {
    PACKET_BYTES = 3968, /* below the size at which shared memory needs a handshake */
    PACKETS = 32,        /* under way at once */
    TAG = 1
};

typedef struct {
    rw_wall wall_send;
    char messages[PACKET_BYTES];
} wire_packet;

typedef struct {
    char *bytes;
    size_t sent, used, capacity;
} outbox;

struct rw_tw_transport {
    uint32_t ranks;
    size_t message_size;
    outbox *outboxes;
    uint32_t *waiting, waiting_count; /* the ranks whose outboxes hold something */

    wire_packet outgoing[PACKETS], incoming;
    MPI_Request sends[PACKETS], receive;
    int free_packets[PACKETS], free_count;
    bool listening;

    rw_tw_tally own, result;
    MPI_Datatype tally_type;
    MPI_Op tally_op;
    MPI_Request reduction;
};

static void combine(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)type;
    for (size_t i = 0; i < (size_t)*count; i++) {
        rw_tw_tally a, b; /* MPI's own buffers need not be aligned for a type made of bytes */
        memcpy(&a, (char *)from + i * sizeof a, sizeof a);
        memcpy(&b, (char *)into + i * sizeof b, sizeof b);
        b.in_transit += a.in_transit;
        b.stopping += a.stopping;
        b.least = rw_tw_soonest(a.least, b.least);
        rw_agreement_combine(&b.agreement, &a.agreement);
        memcpy((char *)into + i * sizeof b, &b, sizeof b);
    }
}

static void connect_ranks(rw_tw_transport *transport) {
    for (int i = 0; i < PACKETS; i++) {
        transport->sends[i] = MPI_REQUEST_NULL;
        transport->free_packets[transport->free_count++] = i;
    }
    MPI_Recv_init(&transport->incoming, sizeof transport->incoming, MPI_BYTE, MPI_ANY_SOURCE, TAG,
                  MPI_COMM_WORLD, &transport->receive);
    MPI_Type_contiguous(sizeof(rw_tw_tally), MPI_BYTE, &transport->tally_type);
    MPI_Type_commit(&transport->tally_type);
    MPI_Op_create(combine, 1, &transport->tally_op);
}

static void disconnect_ranks(rw_tw_transport *transport) {
    if (transport->listening) {
        MPI_Cancel(&transport->receive);
        for (int done = 0; !done;)
            MPI_Test(&transport->receive, &done, MPI_STATUS_IGNORE);
    }
    MPI_Request_free(&transport->receive);
    for (int done = 0; !done;)
        MPI_Testall(PACKETS, transport->sends, &done, MPI_STATUSES_IGNORE);
    MPI_Op_free(&transport->tally_op);
    MPI_Type_free(&transport->tally_type);
}

rw_tw_transport *rw_tw_transport_open(const rw_cluster *cluster, size_t message_size,
                                      rw_error *error) {
    rw_tw_transport *transport = rw_alloc(1, sizeof *transport, error);
    if (!transport)
        return NULL;
    if (!(transport->outboxes = rw_alloc(cluster->ranks, sizeof *transport->outboxes, error)) ||
        !(transport->waiting = rw_alloc(cluster->ranks, sizeof *transport->waiting, error))) {
        free(transport->outboxes);
        free(transport);
        return NULL;
    }
    transport->ranks = cluster->ranks;
    transport->message_size = message_size;
    if (transport->ranks > 1)
        connect_ranks(transport);
    return transport;
}

void rw_tw_transport_close(rw_tw_transport *transport) {
    if (!transport)
        return;
    if (transport->ranks > 1)
        disconnect_ranks(transport);
    for (uint32_t i = 0; i < transport->ranks; i++)
        free(transport->outboxes[i].bytes);
    free(transport->outboxes);
    free(transport->waiting);
    free(transport);
}

void *rw_tw_transport_post(rw_tw_transport *transport, uint32_t rank, rw_error *error) {
    outbox *box = &transport->outboxes[rank];
    if (!RW_RESERVE(box->bytes, box->capacity, box->used + transport->message_size, error))
        return NULL;
    if (box->used == 0)
        transport->waiting[transport->waiting_count++] = rank;
    box->used += transport->message_size;
    return box->bytes + box->used - transport->message_size;
}

static bool has_free_packet(rw_tw_transport *transport) {
    if (transport->free_count == 0)
        MPI_Testsome(PACKETS, transport->sends, &transport->free_count, transport->free_packets,
                     MPI_STATUSES_IGNORE);
    return transport->free_count > 0;
}

/* Returns the number of messages. */
static size_t send_packet(rw_tw_transport *transport, uint32_t rank, rw_wall now) {
    outbox *box = &transport->outboxes[rank];
    const size_t left = box->used - box->sent;
    const size_t count = (left < PACKET_BYTES ? left : PACKET_BYTES) / transport->message_size;
    const size_t bytes = count * transport->message_size;
    const int slot = transport->free_packets[--transport->free_count];
    wire_packet *packet = &transport->outgoing[slot];
    packet->wall_send = now;
    memcpy(packet->messages, box->bytes + box->sent, bytes);
    box->sent += bytes;
    MPI_Request request; /* clang-tidy 14 crashes on a request in an array */
    MPI_Isend(packet, (int)(offsetof(wire_packet, messages) + bytes), MPI_BYTE, (int)rank, TAG,
              MPI_COMM_WORLD, &request);
    transport->sends[slot] = request;
    return count;
}

size_t rw_tw_transport_flush(rw_tw_transport *transport, rw_wall now) {
    size_t count = 0;
    uint32_t still_waiting = 0;
    for (uint32_t i = 0; i < transport->waiting_count; i++) {
        const uint32_t rank = transport->waiting[i];
        outbox *box = &transport->outboxes[rank];
        while (box->sent < box->used && has_free_packet(transport))
            count += send_packet(transport, rank, now);
        if (box->sent >= box->used - box->sent) {
            memmove(box->bytes, box->bytes + box->sent, box->used - box->sent);
            box->used -= box->sent;
            box->sent = 0;
        }
        if (box->used > 0)
            transport->waiting[still_waiting++] = rank;
    }
    transport->waiting_count = still_waiting;
    return count;
}

bool rw_tw_transport_poll(rw_tw_transport *transport, rw_tw_packet *packet) {
    if (transport->ranks == 1)
        return false;
    if (!transport->listening)
        MPI_Start(&transport->receive);
    int arrived, bytes;
    MPI_Status status;
    MPI_Test(&transport->receive, &arrived, &status);
    transport->listening = !arrived;
    if (!arrived)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    const size_t count =
        ((size_t)bytes - offsetof(wire_packet, messages)) / transport->message_size;
    *packet = (rw_tw_packet){(uint32_t)status.MPI_SOURCE, transport->incoming.wall_send, count,
                             transport->incoming.messages};
    return true;
}

void rw_tw_transport_reduce(rw_tw_transport *transport, const rw_tw_tally *own) {
    transport->own = transport->result = *own;
    if (transport->ranks > 1)
        MPI_Iallreduce(&transport->own, &transport->result, 1, transport->tally_type,
                       transport->tally_op, MPI_COMM_WORLD, &transport->reduction);
}

bool rw_tw_transport_reduced(rw_tw_transport *transport, rw_tw_tally *result) {
    int done = 1;
    if (transport->ranks > 1)
        MPI_Test(&transport->reduction, &done, MPI_STATUS_IGNORE);
    if (done)
        *result = transport->result;
    return done;
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */
