/* What the probe's measurements share. Each is collective over the ranks that it is given. */
#ifndef RW_REPLAY_PROBE_TIMING_H
#define RW_REPLAY_PROBE_TIMING_H

#include "common/reference_work.h"
#include "replay/probe/probe.h"

#include <mpi.h>

/* The steps of reference work between two looks at the network: a batch of short events. */
enum { RW_BATCH_STEPS = 512 };

typedef struct {
    MPI_Comm ranks;
    double trial_ns; /* the least that one trial of a measurement is to take */
    double poll_ns;  /* once it is known */
    rw_reference_work *work;
} rw_timing;

/* Does something `count` times, and gives up to two costs of doing it once. */
typedef struct {
    double ns[2];
} rw_costs;
typedef rw_costs (*rw_trial)(const rw_timing *timing, uint32_t count, void *context);

/* timing.c. This rank's medians over several trials, each with as many repetitions as fill it. */
rw_costs rw_time_trials(const rw_timing *timing, rw_trial trial, void *context);

/* What a batch takes now. Processors change their speed, so a trial asks for itself. */
double rw_time_batch(const rw_timing *timing);

/* messages.c. `pair` has two ranks. */
double rw_time_polls(const rw_timing *timing);
void rw_time_messages(const rw_timing *pair, rw_probed_message sizes[RW_PROBED_SIZES]);

/* The time that each of a stream of such messages takes from the first rank of each pair to the
 * second, while all ranks of `all` do the same. `pair` may be MPI_COMM_NULL. */
double rw_time_stream(const rw_timing *all, MPI_Comm pair, bool large);
enum { RW_SMALL_STREAMED = 32, RW_LARGE_STREAMED = 32 << 10 }; /* bytes */

/* reductions.c */
rw_probed_reduction rw_time_reductions(const rw_timing *timing);

/* noise.c. Of this rank alone. */
rw_probed_processor rw_time_processor(rw_reference_work *work, double ns);

#endif
