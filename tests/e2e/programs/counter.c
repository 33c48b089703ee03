/* An outside MPI simulator for the tests of recording. Each rank logs executions at virtual times
 * 0, 1, 2, ... on an LP of its own, so a gap or a repeat shows.
 * Usage: counter TRACE EVENTS hang|close|null [LIMIT]
 * With "hang" it prints each rank's process id and then sleeps. LIMIT is a file size limit in bytes
 * for the last rank. "%r" in TRACE stands for the rank, as on nodes without a common folder.
 * With "null" it gives the recorder no communicator, while MPI returns its errors. */
#include <rewarp/record_mpi.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_RANKS = 10 };

static void count(rewarp_recorder *recorder, uint32_t rank, uint64_t events) {
    for (uint64_t i = 0; i < events; i++) {
        rewarp_execution row = rewarp_new_execution();
        row.lp = rank;
        row.vtime = (double)i;
        row.id = row.event = i * MOST_RANKS + rank;
        row.parent = row.id * 0x9e3779b97f4a7c15U; /* as a hash, which cannot be packed */
        row.wall_start = rewarp_record_now(recorder);
        rewarp_record_execution(recorder, &row);
    }
}

static bool run(int argc, char **argv, uint32_t rank, uint32_t ranks, rewarp_error *error) {
    static const uint32_t lp_rank[MOST_RANKS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = ranks;
    options.lp_rank = lp_rank;
    char *mark = strstr(argv[1], "%r");
    if (mark) {
        mark[0] = 'r';
        mark[1] = (char)('0' + rank);
    }
    MPI_Comm communicator = MPI_COMM_WORLD;
    if (strcmp(argv[3], "null") == 0) {
        MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
        MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
        communicator = MPI_COMM_NULL;
    }
    rewarp_recorder *recorder = rewarp_record_open_mpi(argv[1], &options, communicator, error);
    if (!recorder)
        return false;
    rewarp_record_set_text(recorder, "simulator", "counter");
    if (argc > 4 && rank + 1 == ranks) {
        const rlim_t limit = strtoull(argv[4], NULL, 10);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, limit});
    }
    count(recorder, rank, strtoull(argv[2], NULL, 10));
    if (strcmp(argv[3], "hang") == 0) {
        printf("%ld\n", (long)getpid());
        fflush(stdout);
        sleep(60);
    }
    return rewarp_record_close(recorder, error);
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    rewarp_error error = {"bad usage"};
    const bool ok = argc >= 4 && ranks <= MOST_RANKS &&
                    run(argc, argv, (uint32_t)rank, (uint32_t)ranks, &error);
    if (!ok)
        fprintf(stderr, "rank %d failed: %s\n", rank, error.message);
    MPI_Finalize();
    return !ok;
}
