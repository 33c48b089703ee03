/* What recording costs on many ranks. They are processes that sleep while they wait, as MPI's do
 * not, so that they can share a few cores. With "drift", every second host of 32 ranks has a clock
 * that drifts. Usage: record_ranks TRACE RANKS EVENTS steady|drift. It prints its times as JSON. */
#include "common/random.h"
#include "record/group.h"
#include "record/recorder.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_RANKS = 500, HOST_RANKS = 32, DRIFT = 1000000 };

/* Rank 0 has a socket to each rank, and the others have one to rank 0. */
static void send_to(void *sockets, uint32_t to, const void *data, size_t bytes) {
    if (send(((int *)sockets)[to], data, bytes, 0) != (ssize_t)bytes)
        exit(EXIT_FAILURE);
}

static void receive_from(void *sockets, uint32_t from, void *data, size_t bytes) {
    if (recv(((int *)sockets)[from], data, bytes, MSG_WAITALL) != (ssize_t)bytes)
        exit(EXIT_FAILURE);
}

static uint32_t fork_ranks(uint32_t ranks, int *sockets) {
    for (uint32_t rank = 1; rank < ranks; rank++) {
        int ends[2];
        const pid_t child = socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 ? fork() : -1;
        if (child < 0)
            exit(EXIT_FAILURE);
        sockets[child ? rank : 0] = ends[child != 0];
        close(ends[child == 0]);
        if (!child)
            return rank;
    }
    return 0;
}

static rw_wall time_of_barrier(const rewarp_group *group) {
    rw_error error;
    rw_group_agree(group, true, &error);
    return rw_wall_now();
}

static void log_events(rewarp_recorder *recorder, const rewarp_group *group, uint64_t events) {
    for (uint64_t id = 0; id < events; id++) {
        const uint64_t bits = rw_hash_pair(id, group->rank);
        rewarp_execution execution = rewarp_new_execution();
        rewarp_message message = rewarp_new_message();
        execution.id = message.sender = id;
        execution.event = message.event = bits;
        execution.parent = ~bits;
        execution.lp = message.destination = group->rank;
        execution.vtime = message.receive_vtime = (double)id + (double)(bits >> 12) * 0x1p-52;
        execution.wall_start = message.wall_arrival = rewarp_record_now(recorder);
        message.source = (uint32_t)(bits % group->ranks);
        message.wall_send = message.wall_arrival - (int64_t)(bits >> 50);
        rewarp_record_execution(recorder, &execution);
        rewarp_record_message(recorder, &message);
    }
}

static bool measure(const rewarp_group *group, char **argv, rewarp_error *error) {
    uint32_t lp_rank[MOST_RANKS];
    for (uint32_t lp = 0; lp < group->ranks; lp++)
        lp_rank[lp] = lp;
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = group->ranks;
    options.lp_rank = lp_rank;
    options.group = group;
    options.replace = true;
    const rw_wall start = time_of_barrier(group);
    rewarp_recorder *recorder = rewarp_record_open(argv[1], &options, error);
    if (!recorder)
        return false;
    const rw_wall opened = time_of_barrier(group);
    log_events(recorder, group, strtoull(argv[3], NULL, 10));
    const rw_wall written = time_of_barrier(group);
    if (strcmp(argv[4], "drift") == 0 && group->rank / HOST_RANKS % 2)
        recorder->clock.shift += DRIFT;
    const bool ok = rewarp_record_close(recorder, error);
    if (ok && group->rank == 0)
        printf("{\"opening\": %f, \"writing\": %f, \"closing\": %f}\n", rw_seconds(opened - start),
               rw_seconds(written - opened), rw_seconds(rw_wall_now() - written));
    return ok;
}

int main(int argc, char **argv) {
    const unsigned long ranks = argc == 5 ? strtoul(argv[2], NULL, 10) : 0;
    if (ranks == 0 || ranks > MOST_RANKS)
        return RW_USAGE;
    int sockets[MOST_RANKS];
    const rewarp_group group = {fork_ranks((uint32_t)ranks, sockets), (uint32_t)ranks, sockets,
                                send_to, .receive = receive_from};
    rewarp_error error;
    const bool ok = measure(&group, argv, &error);
    if (!ok && group.rank == 0)
        fprintf(stderr, "%s\n", error.message);
    while (wait(NULL) > 0)
        continue;
    return !ok;
}
