/* Whether two sets of run times differ by more than noise.
 *
 * Noise multiplies, so times are compared as logarithms. Where there are runs enough, the interval
 * is that of the Mann-Whitney test, which assumes nothing about the noise and is not thrown by a
 * disturbed run. With fewer it is Student's; and with too few to show their own spread, it rests on
 * an assumed one. It is then widened a little, since a machine's speed drifts between one batch of
 * runs and the next. */
#ifndef RW_ANALYZE_COMPARE_NOISE_H
#define RW_ANALYZE_COMPARE_NOISE_H

#include "common/error.h"

enum { RW_MAX_REPEATS = 2000 };

typedef struct {
    const double *seconds; /* ascending, and positive */
    size_t count;          /* 1 to RW_MAX_REPEATS */
    /* The share of the time that went to rollbacks and waiting, which varies most between runs. */
    double unsteady_share;
} rw_run_times;

/* Of the second median against the first: 0.1 is 10% slower. */
typedef struct {
    double change, low, high;
    bool assumed; /* the spread was not measured */
} rw_time_change;

/* The interval misses the true change with a probability of at most `risk`, half on each side. */
bool rw_time_change_of(rw_time_change *result, const rw_run_times *before,
                       const rw_run_times *after, double risk, rw_error *error);

static inline bool rw_is_noise(const rw_time_change *change) {
    return change->low <= 0 && change->high >= 0;
}

#endif
