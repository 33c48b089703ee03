/* What a reduction costs ranks that wait for it, and ranks that work on meanwhile. */
#include "replay/probe/timing.h"

#include "common/units.h"

#include <math.h>

static rw_costs reduce_waiting(const rw_timing *timing, uint32_t count, void *context) {
    (void)context;
    const rw_wall start = rw_wall_now();
    for (uint32_t i = 0; i < count; i++)
        MPI_Allreduce(&(double){0}, &(double){0}, 1, MPI_DOUBLE, MPI_MIN, timing->ranks);
    const rw_wall middle = rw_wall_now();
    double own = 0, least;
    for (uint32_t i = 0; i < count; i++) {
        MPI_Request request;
        MPI_Iallreduce(&own, &least, 1, MPI_DOUBLE, MPI_MIN, timing->ranks, &request);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
    return (rw_costs){{(double)(middle - start) / count, (double)(rw_wall_now() - middle) / count}};
}

/* A few polls find it, or their own cost would hide its work on a slow network. */
static rw_costs reduce_working(const rw_timing *timing, uint32_t count, void *blocking_ns) {
    const double batches = ceil(*(double *)blocking_ns / 2 / rw_time_batch(timing));
    double own = 0, least, in_mpi_ns = 0;
    for (uint32_t i = 0; i < count; i++) {
        MPI_Request request;
        rw_wall start = rw_wall_now();
        MPI_Iallreduce(&own, &least, 1, MPI_DOUBLE, MPI_MIN, timing->ranks, &request);
        in_mpi_ns += (double)(rw_wall_now() - start);
        for (int done = 0; !done;) {
            rw_reference_run(timing->work, (uint32_t)batches * RW_BATCH_STEPS);
            start = rw_wall_now();
            MPI_Test(&request, &done, MPI_STATUS_IGNORE);
            in_mpi_ns += (double)(rw_wall_now() - start) - (done ? 0 : timing->poll_ns);
        }
        MPI_Wait(&request, MPI_STATUS_IGNORE); /* for clang-tidy, which does not know tests */
    }
    return (rw_costs){{in_mpi_ns / count}};
}

rw_probed_reduction rw_time_reductions(const rw_timing *timing) {
    rw_costs waiting = rw_time_trials(timing, reduce_waiting, NULL);
    const double work_ns = rw_time_trials(timing, reduce_working, &waiting.ns[0]).ns[0];
    return (rw_probed_reduction){
        .blocking_ns = waiting.ns[0], .nonblocking_ns = waiting.ns[1], .work_ns = fmax(work_ns, 0)};
}
