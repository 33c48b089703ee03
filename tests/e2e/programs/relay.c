/* An outside MPI simulator whose ranks pass messages round a ring, on clocks that drift.
 * Usage: relay TRACE LAPS close|die DRIFT...
 * Rank r's clock gains the r-th DRIFT, in seconds a second. A message's virtual times are the true
 * times of its sending and arrival, in nanoseconds. Each is logged many times, to fill blocks. */
#include <rewarp/record_mpi.h>

#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MOST_RANKS = 8, COPIES = 256 };

static double drift;
static int64_t drifts_since;

static int64_t nanoseconds(clockid_t clock) {
    struct timespec now;
    syscall(SYS_clock_gettime, clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* The recorder calls this in place of the C library's. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t clock, struct timespec *now) {
    int64_t value = nanoseconds(clock);
    if (clock == CLOCK_MONOTONIC)
        value += (int64_t)(drift * (double)(value - drifts_since));
    *now = (struct timespec){value / 1000000000, value % 1000000000};
    return 0;
}

/* All hosts here have one calendar clock. A day's nanoseconds fit a double. */
static double true_time(void) {
    return (double)(nanoseconds(CLOCK_REALTIME) % 86400000000000);
}

static void pass_on(rewarp_recorder *recorder, int rank, int ranks) {
    rewarp_message row = rewarp_new_message();
    row.source = (uint32_t)rank;
    row.destination = (uint32_t)((rank + 1) % ranks);
    row.wall_send = rewarp_record_now(recorder);
    row.send_vtime = true_time();
    MPI_Send(&row, sizeof row, MPI_BYTE, (int)row.destination, 0, MPI_COMM_WORLD);
}

static void take_in(rewarp_recorder *recorder) {
    rewarp_message row;
    MPI_Recv(&row, sizeof row, MPI_BYTE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    rewarp_execution execution = rewarp_new_execution();
    execution.wall_start = row.wall_arrival = rewarp_record_now(recorder);
    execution.vtime = row.receive_vtime = true_time();
    execution.lp = row.destination;
    for (int i = 0; i < COPIES; i++) {
        rewarp_record_message(recorder, &row);
        rewarp_record_execution(recorder, &execution);
    }
}

static bool run(char **argv, int rank, int ranks, rewarp_error *error) {
    static const uint32_t lp_rank[MOST_RANKS] = {0, 1, 2, 3, 4, 5, 6, 7};
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = (uint32_t)ranks;
    options.lp_rank = lp_rank;
    drifts_since = nanoseconds(CLOCK_MONOTONIC);
    drift = strtod(argv[4 + rank], NULL);
    rewarp_recorder *recorder = rewarp_record_open_mpi(argv[1], &options, MPI_COMM_WORLD, error);
    for (long lap = strtol(argv[2], NULL, 10); recorder && lap > 0; lap--) {
        if (rank == 0)
            pass_on(recorder, rank, ranks);
        take_in(recorder);
        if (rank != 0)
            pass_on(recorder, rank, ranks);
        else
            usleep(2000);
    }
    return recorder && (strcmp(argv[3], "die") == 0 || rewarp_record_close(recorder, error));
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    rewarp_error error = {"bad usage"};
    const bool ok = argc == 4 + ranks && ranks <= MOST_RANKS && run(argv, rank, ranks, &error);
    if (!ok)
        fprintf(stderr, "rank %d failed: %s\n", rank, error.message);
    MPI_Finalize();
    return !ok;
}
