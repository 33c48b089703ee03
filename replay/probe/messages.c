/* What messages cost. Two ranks work, send and poll as a simulator does. Whatever that takes beyond
 * the work and the empty polls is the cost of the messages, also where the operating system spends
 * it outside MPI's calls. */
#include "replay/probe/timing.h"

#include "common/units.h"

#include <math.h>

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows waits, but not tests */

/* The sizes stay below that at which MPIs begin to shake hands, as those of events do. */
static const int probed_bytes[RW_PROBED_SIZES] = {32, 256, 1024, 3072};

enum { LARGEST = RW_LARGE_STREAMED, UNDER_WAY = 64, LEAST_TRANSITS = 16 };

typedef struct {
    MPI_Comm pair;
    int side, bytes;
    char out[LARGEST], in[LARGEST];
    MPI_Request receive, sends[UNDER_WAY];
    uint32_t awaited, empty_polls;
} channel;

static void open_channel(channel *c, MPI_Comm pair, int bytes) {
    *c = (channel){.pair = pair, .bytes = bytes};
    if (pair != MPI_COMM_NULL)
        MPI_Comm_rank(pair, &c->side);
    for (int i = 0; i < UNDER_WAY; i++)
        c->sends[i] = MPI_REQUEST_NULL;
}

static void send_one(channel *c) {
    MPI_Send(c->out, c->bytes, MPI_BYTE, !c->side, 0, c->pair);
}

static void receive_one(channel *c) {
    MPI_Recv(c->in, c->bytes, MPI_BYTE, !c->side, 0, c->pair, MPI_STATUS_IGNORE);
}

static void listen_for_one(channel *c) {
    MPI_Irecv(c->in, c->bytes, MPI_BYTE, MPI_ANY_SOURCE, 0, c->pair, &c->receive);
}

static void take_arrivals(channel *c) {
    for (int arrived = 1; arrived && c->awaited;) {
        MPI_Test(&c->receive, &arrived, MPI_STATUS_IGNORE);
        c->empty_polls += !arrived;
        if (arrived && --c->awaited)
            listen_for_one(c);
    }
}

static double send_without_waiting(channel *c, MPI_Request *slot) {
    for (int done; MPI_Test(slot, &done, MPI_STATUS_IGNORE), !done;)
        take_arrivals(c);
    MPI_Request request; /* clang-tidy 14 crashes on a request in an array */
    const rw_wall start = rw_wall_now();
    MPI_Isend(c->out, c->bytes, MPI_BYTE, !c->side, 0, c->pair, &request);
    const rw_wall sent = rw_wall_now();
    *slot = request;
    return (double)(sent - start);
}

static double time_clock(void) {
    enum { READINGS = 64 };
    double least = INFINITY;
    for (int trial = 0; trial < 4; trial++) {
        const rw_wall start = rw_wall_now();
        for (int i = 1; i < READINGS; i++)
            rw_wall_now();
        least = fmin(least, (double)(rw_wall_now() - start) / READINGS);
    }
    return least;
}

/* Gives the costs of sending, and of sending and receiving together. */
static rw_costs exchange(const rw_timing *timing, uint32_t count, void *context) {
    channel *c = context;
    const double batch_ns = rw_time_batch(timing), clock_ns = time_clock();
    double sending_ns = 0;
    c->awaited = count;
    c->empty_polls = 0;
    listen_for_one(c);
    const rw_wall start = rw_wall_now();
    for (uint32_t i = 0; i < count; i++) {
        rw_reference_run(timing->work, RW_BATCH_STEPS);
        sending_ns += send_without_waiting(c, &c->sends[i % UNDER_WAY]);
        take_arrivals(c);
    }
    const double all_ns = (double)(rw_wall_now() - start) - c->empty_polls * timing->poll_ns;
    while (c->awaited)
        take_arrivals(c);
    MPI_Waitall(UNDER_WAY, c->sends, MPI_STATUSES_IGNORE);
    return (rw_costs){{sending_ns / count - clock_ns, all_ns / count - batch_ns - 2 * clock_ns}};
}

static rw_costs bounce(const rw_timing *timing, uint32_t count, void *context) {
    (void)timing;
    channel *c = context;
    const rw_wall start = rw_wall_now();
    for (uint32_t i = 0; i < 2 * count; i++)
        ((int)i % 2 == c->side ? send_one : receive_one)(c);
    return (rw_costs){{(double)(rw_wall_now() - start) / (2.0 * count)}};
}

void rw_time_messages(const rw_timing *pair, rw_probed_message sizes[RW_PROBED_SIZES]) {
    channel c;
    for (int i = 0; i < RW_PROBED_SIZES; i++) {
        open_channel(&c, pair->ranks, probed_bytes[i]);
        double transit_ns = rw_time_trials(pair, bounce, &c).ns[0];
        /* Both ranks must agree on a trial's length, in which most messages must also arrive. */
        MPI_Bcast(&transit_ns, 1, MPI_DOUBLE, 0, pair->ranks);
        rw_timing longer = *pair;
        longer.trial_ns = fmax(pair->trial_ns, LEAST_TRANSITS * transit_ns);
        const rw_costs costs = rw_time_trials(&longer, exchange, &c);
        sizes[i] = (rw_probed_message){c.bytes, fmax(costs.ns[0], 0),
                                       fmax(costs.ns[1] - costs.ns[0], 0), transit_ns};
    }
}

static rw_costs poll_in_vain(const rw_timing *timing, uint32_t count, void *request) {
    (void)timing;
    const rw_wall start = rw_wall_now();
    for (uint32_t i = 0; i < count; i++)
        MPI_Test(request, &(int){0}, MPI_STATUS_IGNORE);
    return (rw_costs){{(double)(rw_wall_now() - start) / count}};
}

double rw_time_polls(const rw_timing *timing) {
    MPI_Request request;
    MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, timing->ranks, &request);
    const double ns = rw_time_trials(timing, poll_in_vain, &request).ns[0];
    MPI_Cancel(&request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    return ns;
}

/* The receiver times it from its first message, so that the latency is left out. */
static rw_costs stream(const rw_timing *timing, uint32_t count, void *context) {
    (void)timing;
    channel *c = context;
    rw_wall start = 0;
    for (uint32_t i = 0; c->pair != MPI_COMM_NULL && i <= count; i++) {
        (c->side ? receive_one : send_one)(c);
        start = i ? start : rw_wall_now();
    }
    return (rw_costs){{c->side ? (double)(rw_wall_now() - start) / count : 0}};
}

double rw_time_stream(const rw_timing *all, MPI_Comm pair, bool large) {
    channel c;
    open_channel(&c, pair, large ? RW_LARGE_STREAMED : RW_SMALL_STREAMED);
    return rw_time_trials(all, stream, &c).ns[0];
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */
