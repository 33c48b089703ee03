/* A real run beside its replay. Trust rests on the counts that the platform was not fitted to. */
#ifndef RW_REPLAY_STUDY_CHECK_H
#define RW_REPLAY_STUDY_CHECK_H

#include "replay/study/study.h"

#include <math.h>

typedef struct {
    const rw_real_run *run;
    double scale; /* from the replayed events to the run's, which may be many more */
    double real[RW_RUN_METRICS], replayed[RW_RUN_METRICS]; /* for the run's events */
    /* Replayed over real, where a few events more or less do not count. NaN where not known. */
    double miss[RW_RUN_METRICS];
    double count_miss; /* the worst, above 1, of the counts not fitted or missed even so */
} rw_check;

/* Borrows the run. */
rw_check rw_check_of(const rw_real_run *run, const rw_estimate *replayed);

/* Replays a real run as it was set up, on the study's graph, mapping and platform. */
bool rw_replay_as_run(const rw_study *study, const rw_real_run *run, rw_estimate *replayed,
                      rw_error *error);

/* Whether the platform cancels and times its GVT as the run did. */
bool rw_platform_is_as_run(const rw_platform *platform, const rw_real_run *run);

/* Whether the replay is further off than reruns of one setting are. */
bool rw_check_misses(const rw_check *check, rw_run_metric metric);

static inline double rw_factor_off(double ratio) {
    return fmax(ratio, 1 / ratio);
}

#endif
