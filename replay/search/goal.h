/* What a search aims at, and the one rule for what pays. */
#ifndef RW_REPLAY_SEARCH_GOAL_H
#define RW_REPLAY_SEARCH_GOAL_H

#include "replay/study/study.h"

#define RW_OBJECTIVES "seconds|rolled-back|memory|core-hours"
typedef enum {
    RW_LEAST_SECONDS,
    RW_LEAST_ROLLED_BACK,
    RW_LEAST_MEMORY,
    RW_LEAST_CORE_HOURS
} rw_objective;

/* A smaller gain is not worth a change, and settings that differ by less than the second tie. */
#define RW_LEAST_GAIN 0.02
#define RW_TIE 0.01

/* A zeroed goal is the least run time, with the usual effort. */
typedef struct {
    rw_objective objective;
    double max_slowdown; /* the share of run time that another objective may cost */
    uint32_t budget;     /* settings to try; 0: as many as a fixed amount of replaying allows */
    rw_wall deadline;    /* 0: none */
    bool exhaustive;     /* every replay is of the whole graph, and no amount bounds them */
} rw_goal;

/* clang-format off */
#define RW_TIME_LIMIT_OPTION                                                                       \
    {"time-limit", RW_OPTION_REAL, "SECONDS", "end the search so as to answer within this time",   \
     .min = 0.001, .max = 1e9}
/* clang-format on */

/* Counted from now. */
rw_wall rw_deadline_option(const rw_args *args);

/* Lower is better. A setting that is too slow comes after all others, and a dropped one last. */
double rw_goal_score(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline);

/* The share by which the objective falls. */
double rw_goal_gain(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline);

/* The gain is worth a change, and in run time it is more than the replications' luck. */
bool rw_goal_pays(const rw_goal *goal, const rw_estimate *estimate, const rw_estimate *baseline);

#endif
