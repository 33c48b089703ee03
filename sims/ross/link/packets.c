#include "sims/ross/link/packets.h"

#include "common/memory.h"

#include <stdlib.h>

/* With MPI's header, this is within what Open MPI sends without asking the receiver first. */
enum { USUAL_CAPACITY = 4000 };

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it cannot follow requests between calls. */
static void post(rw_packets *packets, rw_packet *packet) {
    MPI_Irecv(packet->bytes, (int)packets->capacity, MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG,
              packets->ranks, &packet->request);
}

bool rw_packets_open(rw_packets *packets, MPI_Comm ranks, size_t largest, rw_error *error) {
    *packets = (rw_packets){.capacity = largest > USUAL_CAPACITY ? largest : USUAL_CAPACITY};
    MPI_Comm_dup(ranks, &packets->ranks);
    for (int i = 0; i < RW_POSTED_RECEIVES; i++) {
        if (!(packets->posted[i] = rw_packet_new(packets, MPI_ANY_SOURCE, error)))
            return false;
        post(packets, packets->posted[i]);
    }
    return true;
}

void rw_packets_close(rw_packets *packets) {
    for (rw_packet *next; packets->oldest; packets->oldest = next) {
        next = packets->oldest->next;
        MPI_Wait(&packets->oldest->request, MPI_STATUS_IGNORE);
        free(packets->oldest);
    }
    for (int i = 0; i < RW_POSTED_RECEIVES; i++) {
        MPI_Cancel(&packets->posted[i]->request);
        MPI_Wait(&packets->posted[i]->request, MPI_STATUS_IGNORE);
        free(packets->posted[i]);
    }
    MPI_Comm_free(&packets->ranks);
}

rw_packet *rw_packet_new(rw_packets *packets, int rank, rw_error *error) {
    rw_packet *packet = packets->oldest;
    int is_free = false;
    if (packet)
        MPI_Test(&packet->request, &is_free, MPI_STATUS_IGNORE);
    if (is_free)
        packets->oldest = packet->next;
    else if (!(packet = rw_alloc(1, sizeof *packet + packets->capacity, error)))
        return NULL;
    *packet = (rw_packet){.rank = rank};
    return packet;
}

void rw_packet_send(rw_packets *packets, rw_packet *packet, int tag) {
    MPI_Isend(packet->bytes, (int)packet->size, MPI_BYTE, packet->rank, tag, packets->ranks,
              &packet->request);
    packet->next = NULL;
    *(packets->oldest ? &packets->newest->next : &packets->oldest) = packet;
    packets->newest = packet;
}

/* MPI matches receives in the order of posting, so only the oldest is tested. */
const rw_packet *rw_packet_receive(rw_packets *packets) {
    rw_packet *packet = packets->posted[packets->next_posted];
    MPI_Status status;
    int came, size;
    MPI_Test(&packet->request, &came, &status);
    if (!came)
        return NULL;
    MPI_Get_count(&status, MPI_BYTE, &size);
    packet->rank = status.MPI_SOURCE;
    packet->tag = status.MPI_TAG;
    packet->size = (size_t)size;
    return packet;
}

void rw_packet_done(rw_packets *packets) {
    post(packets, packets->posted[packets->next_posted]);
    packets->next_posted = (packets->next_posted + 1) % RW_POSTED_RECEIVES;
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */
