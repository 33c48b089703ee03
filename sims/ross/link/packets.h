/* Packets of bytes between ranks, over MPI. Those of one sender arrive in the order of sending. */
#ifndef RW_SIMS_ROSS_LINK_PACKETS_H
#define RW_SIMS_ROSS_LINK_PACKETS_H

#include "common/error.h"

#include <mpi.h>

enum { RW_POSTED_RECEIVES = 8 };

typedef struct rw_packet {
    struct rw_packet *next;
    MPI_Request request;
    int rank, tag;
    size_t size;
    char bytes[];
} rw_packet;

typedef struct {
    MPI_Comm ranks;
    size_t capacity;            /* of a packet */
    rw_packet *oldest, *newest; /* of those sent, which MPI may still need */
    rw_packet *posted[RW_POSTED_RECEIVES];
    unsigned next_posted;
} rw_packets;

/* These two are collective. A packet has room for `largest` bytes at least. */
bool rw_packets_open(rw_packets *packets, MPI_Comm ranks, size_t largest, rw_error *error);
void rw_packets_close(rw_packets *packets);

/* An empty packet, which the caller fills and sends. */
rw_packet *rw_packet_new(rw_packets *packets, int rank, rw_error *error);
void rw_packet_send(rw_packets *packets, rw_packet *packet, int tag);

/* The next that has come, or NULL. The caller reads it, and then calls the second. */
const rw_packet *rw_packet_receive(rw_packets *packets);
void rw_packet_done(rw_packets *packets);

#endif
