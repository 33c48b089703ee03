/* All that the ranks of a Time Warp run say to each other: messages of one size, gathered into
 * packets, and a reduction that does not block. Messages from one rank to another keep their
 * order. In a cluster of one, nothing calls MPI. */
#ifndef RW_SIMS_TIMEWARP_KERNEL_TRANSPORT_H
#define RW_SIMS_TIMEWARP_KERNEL_TRANSPORT_H

#include "common/cluster.h"
#include "replay/throttle/agreement.h"
#include "sims/timewarp/core/event.h"

typedef struct rw_tw_transport rw_tw_transport;

/* Valid until the next poll. */
typedef struct {
    uint32_t source_rank;
    rw_wall wall_send;
    size_t count;
    const char *messages;
} rw_tw_packet;

/* A rank's part in a reduction, and the result. */
typedef struct {
    int64_t in_transit; /* summed */
    int64_t stopping;   /* summed */
    rw_tw_moment least;
    rw_agreement agreement;
} rw_tw_tally;

/* `message_size` is a multiple of 8. Close only once every message has been received. */
rw_tw_transport *rw_tw_transport_open(const rw_cluster *cluster, size_t message_size,
                                      rw_error *error);
void rw_tw_transport_close(rw_tw_transport *transport);

/* Room for a message, to be filled before the next call. */
void *rw_tw_transport_post(rw_tw_transport *transport, uint32_t rank, rw_error *error);

/* Sends what was posted, and returns how many messages went. Where too many packets are still
 * under way, the rest waits for the next flush. */
size_t rw_tw_transport_flush(rw_tw_transport *transport, rw_wall now);

/* False where no packet has arrived. */
bool rw_tw_transport_poll(rw_tw_transport *transport, rw_tw_packet *packet);

/* One reduction at a time: start it, then test until it gives its result. */
void rw_tw_transport_reduce(rw_tw_transport *transport, const rw_tw_tally *own);
bool rw_tw_transport_reduced(rw_tw_transport *transport, rw_tw_tally *result);

#endif
