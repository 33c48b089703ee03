/* What a recording's messages show of the network between its ranks. */
#ifndef RW_REPLAY_CALIBRATE_NETWORK_H
#define RW_REPLAY_CALIBRATE_NETWORK_H

#include "formats/trace.h"

typedef struct {
    double messages;   /* between ranks, antimessages included */
    double bytes;      /* of all those, where the simulator logged them */
    double packets;    /* runs of them that left one rank for another together */
    double transit_ns; /* from send to arrival, for the quickest packets; NaN without wall times */
} rw_network;

bool rw_network_measure(rw_network *network, rw_trace *trace, rw_error *error);

#endif
