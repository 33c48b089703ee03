/* An estimate's ranges. Each is the scatter of its replications, widened by the errors that replays
 * have shown against real runs: those of the validation, and that of the user's own run. */
#ifndef RW_REPLAY_STUDY_ERRORS_H
#define RW_REPLAY_STUDY_ERRORS_H

#include "replay/study/study.h"

/* What a platform's real runs say of an estimate. */
typedef enum {
    RW_LIKE_A_RUN,  /* one was of this model, on this machine and as many ranks */
    RW_BEYOND_RUNS, /* they differ in one of those */
    RW_NO_RUN,
    RW_FOOTINGS
} rw_footing;

rw_footing rw_footing_of(const rw_platform *platform, uint32_t ranks);

typedef struct {
    rw_range seconds, rolled_back;
    rw_range speedup, rollback_savings; /* against the baseline that it was compared with */
} rw_ranges;

rw_ranges rw_estimate_ranges(const rw_study *study, const rw_estimate *estimate);

/* The factor up and down within which the real speed-up should lie. */
double rw_speedup_error(const rw_study *study, uint32_t ranks, double speedup);

#endif
