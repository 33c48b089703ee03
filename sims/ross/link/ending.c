/* Notes, errors, and other steps that the ranks take together. This library is the `main` of its
 * own flags, so it prints and exits. */
#include "sims/ross/link/link.h"

#include "common/memory.h"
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

void rw_ross_print_notes(rw_notes *notes) {
    for (size_t i = 0; i < notes->count; i++)
        rw_ross_note("%s", notes->lines[i]);
    rw_notes_free(notes);
}

bool rw_ross_agree(bool ok, rw_error *error) {
    int first = ok ? INT_MAX : (int)g_tw_mynode;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_ROSS);
    if (first != INT_MAX)
        MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_ROSS);
    return first == INT_MAX;
}

void rw_ross_require(bool ok, rw_error *error) {
    if (rw_ross_agree(ok, error))
        return;
    if (g_tw_mynode == 0)
        print(error->message);
    MPI_Barrier(MPI_COMM_ROSS);
    tw_net_stop();
    exit((int)error->status);
}

void *rw_ross_alloc_all(size_t count, size_t size) {
    rw_error error;
    void *memory = rw_alloc(count, size, &error);
    rw_ross_require(memory != NULL, &error);
    return memory;
}

void *rw_ross_gather(const void *items, size_t count, size_t size, size_t *total) {
    const size_t ranks = g_tw_mynode == 0 ? tw_nnodes() : 0;
    const int own = (int)count;
    int *counts = rw_ross_alloc_all(2 * ranks, sizeof *counts), *starts = counts + ranks;
    MPI_Gather(&own, 1, MPI_INT, counts, 1, MPI_INT, 0, MPI_COMM_ROSS);
    *total = 0;
    for (size_t rank = 0; rank < ranks; rank++) {
        starts[rank] = (int)*total;
        *total += (size_t)counts[rank];
    }
    void *all = rw_ross_alloc_all(*total, size);
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Gatherv(items, own, item, all, counts, starts, item, 0, MPI_COMM_ROSS);
    MPI_Type_free(&item);
    free(counts);
    return all;
}

/* After the model's own exit handlers, so that a failed recording costs none of its results. */
__attribute__((destructor(101))) static void end_with_failure(void) {
    if (rw_ross.failure.status == RW_OK || g_tw_mynode != 0)
        return;
    print(rw_ross.failure.message);
    fflush(NULL);
    _exit((int)rw_ross.failure.status);
}
