#include "replay/probe/timing.h"

#include "common/units.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { TRIALS = 5, MOST_GROWTH = 16, TIMED_BATCHES = 9, BATCHES_AT_ONCE = 8 };

static uint32_t fill_trial(const rw_timing *timing, rw_trial trial, void *context) {
    for (double count = 1;;) {
        const rw_wall start = rw_wall_now();
        trial(timing, (uint32_t)count, context);
        double took = (double)(rw_wall_now() - start);
        MPI_Allreduce(MPI_IN_PLACE, &took, 1, MPI_DOUBLE, MPI_MAX, timing->ranks);
        const double growth = timing->trial_ns / took;
        count = ceil(count * fmin(growth, MOST_GROWTH));
        if (growth < 2 || count > UINT32_MAX / MOST_GROWTH)
            return (uint32_t)count;
    }
}

rw_costs rw_time_trials(const rw_timing *timing, rw_trial trial, void *context) {
    /* The first use of a connection may have to make it. */
    trial(timing, 1, context);
    const uint32_t count = fill_trial(timing, trial, context);
    double ns[2][TRIALS];
    for (int i = 0; i < TRIALS; i++) {
        MPI_Barrier(timing->ranks);
        const rw_costs costs = trial(timing, count, context);
        ns[0][i] = costs.ns[0];
        ns[1][i] = costs.ns[1];
    }
    return (rw_costs){{gsl_stats_median(ns[0], 1, TRIALS), gsl_stats_median(ns[1], 1, TRIALS)}};
}

double rw_time_batch(const rw_timing *timing) {
    double ns[TIMED_BATCHES];
    for (int i = 0; i < TIMED_BATCHES; i++) {
        const rw_wall start = rw_wall_now();
        rw_reference_run(timing->work, BATCHES_AT_ONCE * RW_BATCH_STEPS);
        ns[i] = (double)(rw_wall_now() - start);
    }
    return gsl_stats_median(ns, 1, TIMED_BATCHES) / BATCHES_AT_ONCE;
}
