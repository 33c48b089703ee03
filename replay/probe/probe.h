/* Measures the machine that the ranks of a job run on, with all of them busy at once, as in a
 * simulation. Durations are in nanoseconds, and are means over the ranks that took part. */
#ifndef RW_REPLAY_PROBE_PROBE_H
#define RW_REPLAY_PROBE_PROBE_H

#include "common/cluster.h"

enum { RW_PROBED_SIZES = 4, RW_MOST_PROBED_COUNTS = 48 };

typedef struct {
    double bytes;
    double send_ns, receive_ns; /* the processor time that a message takes from each rank */
    double transit_ns;          /* from the start of sending to the end of receiving */
} rw_probed_message;

typedef struct {
    double ranks, nodes;
    double blocking_ns, nonblocking_ns; /* how long each kind takes ranks that wait for it */
    double work_ns; /* the processor time that it takes from ranks that do not */
} rw_probed_reduction;

typedef struct {
    double reference_ns;                                          /* see common/reference_work.h */
    double jitter, jitter_period_ns, stall_interval_ns, stall_ns; /* as in a platform */
} rw_probed_processor;

typedef struct {
    uint32_t ranks, nodes, ranks_per_node, cores; /* the last two are the most of any node */
    double poll_ns;
    /* All 0 where no node has two ranks, and where there is one node. */
    rw_probed_message within_node[RW_PROBED_SIZES], between_nodes[RW_PROBED_SIZES];
    /* The time for each small message, and for each byte, where all of a node's ranks send. */
    double link_packet_ns, link_byte_ns;
    /* Over ever more ranks of a node, and then over all ranks of ever more nodes. */
    rw_probed_reduction reductions[RW_MOST_PROBED_COUNTS];
    uint32_t reduction_count;
    rw_probed_processor processor;
} rw_probe;

/* Collective, on two ranks or more. It takes about so many seconds, and rank 0 gets the result. */
void rw_probe_measure(rw_probe *probe, double seconds);

#endif
