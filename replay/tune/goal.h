/* What the tuner aims at, and how it compares two settings. */
#ifndef RW_REPLAY_TUNE_GOAL_H
#define RW_REPLAY_TUNE_GOAL_H

#include "replay/whatif/study.h"

#define RW_OBJECTIVES "seconds|rolled-back|memory|core-hours"
typedef enum {
    RW_LEAST_SECONDS,
    RW_LEAST_ROLLED_BACK,
    RW_LEAST_MEMORY,
    RW_LEAST_CORE_HOURS
} rw_objective;

typedef struct {
    rw_objective objective;
    uint32_t budget;      /* how many settings to try */
    double max_slowdown;  /* the run time that another objective may cost, as a fraction */
    rw_estimate baseline; /* the setting to beat, on the study's mapping */
    bool keeps_mapping;
} rw_goal;

/* The fraction by which the objective is lower than the baseline's. */
double rw_goal_gain(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline);

bool rw_goal_too_slow(const rw_goal *goal, const rw_estimate *estimate,
                      const rw_estimate *baseline);

/* By the objective; by run time where they are equal in that, or one is too slow. */
bool rw_goal_better(const rw_goal *goal, const rw_estimate *a, const rw_estimate *b,
                    const rw_estimate *baseline);

/* The same, but between settings that the replay cannot tell apart, the one that rests on the
 * fewest assumptions wins. `b` may be the baseline itself, which then needs a larger gain to lose.
 */
bool rw_goal_prefers(const rw_goal *goal, const rw_estimate *a, const rw_estimate *b,
                     const rw_estimate *baseline);

#endif
