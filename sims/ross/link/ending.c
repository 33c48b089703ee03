/* Notes and errors. This library is the `main` of its own flags, so it prints and exits. */
#include "sims/ross/link/link.h"

#include "common/text.h"

#include <stdarg.h>

rw_ross_link rw_ross;

static void print(const char *message) {
    fflush(stdout);
    fputs("rewarp: ", stderr);
    rw_print_safely(stderr, message);
    fputc('\n', stderr);
}

void rw_ross_note(const char *format, ...) {
    char message[sizeof rw_ross.failure.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (g_tw_mynode == 0)
        print(message);
}

void rw_ross_require(bool ok, const rw_error *error) {
    int rank;
    MPI_Comm_rank(MPI_COMM_ROSS, &rank);
    const int own[2] = {ok ? INT_MAX : rank, ok ? 0 : (int)error->status};
    int first[2];
    MPI_Allreduce(own, first, 1, MPI_2INT, MPI_MINLOC, MPI_COMM_ROSS);
    if (first[0] == INT_MAX)
        return;
    if (first[0] == rank)
        print(error->message);
    MPI_Barrier(MPI_COMM_ROSS);
    tw_net_stop();
    exit(first[1]);
}

/* After the model's own exit handlers, so that a failed recording costs none of its results. */
__attribute__((destructor(101))) static void end_with_failure(void) {
    if (rw_ross.failure.status == RW_OK || g_tw_mynode != 0)
        return;
    print(rw_ross.failure.message);
    fflush(NULL);
    _exit((int)rw_ross.failure.status);
}
