/* A count of the work in execution trees and joint densities, by which a window is cut short where
 * exact probabilities cost too much. It stands in for wall time, which would make the result depend
 * on the machine; a unit is about a nanosecond. */
#ifndef RW_SIMS_BRANCHING_WORK_H
#define RW_SIMS_BRANCHING_WORK_H

#include "common/error.h"

/* Why a run failed, where another method can still succeed. */
typedef enum { RW_NO_OBSTACLE, RW_NEEDS_SEQUENTIAL, RW_BEYOND_EXACT, RW_OBSTACLES } rw_obstacle;

typedef struct {
    uint64_t done, limit; /* in this window */
    uint64_t probed;      /* executions at an uncertain time, in the whole run */
    rw_obstacle obstacle;
} rw_work;

#define rw_fail_exact(work, error, ...)                                                            \
    ((work)->obstacle = RW_BEYOND_EXACT, rw_fail((error), __VA_ARGS__))

static inline bool rw_work_add(rw_work *work, uint64_t amount, rw_error *error) {
    return (work->done += amount) <= work->limit ||
           rw_fail_exact(work, error, "following every order takes too long");
}

#endif
