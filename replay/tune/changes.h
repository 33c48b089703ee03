/* What each difference between the baseline and a choice contributes. The changes are made one at a
 * time, always the one that gains most next, so their gains add up to the choice's. */
#ifndef RW_REPLAY_TUNE_CHANGES_H
#define RW_REPLAY_TUNE_CHANGES_H

#include "replay/tune/goal.h"

typedef enum {
    RW_CHANGE_RANKS,
    RW_CHANGE_MAPPING,
    RW_CHANGE_GROUPS,
    RW_CHANGE_BATCH,
    RW_CHANGE_GVT_INTERVAL,
    RW_CHANGE_POLICY, /* with its forecaster */
    RW_CHANGE_KINDS
} rw_change_kind;

typedef struct {
    rw_change_kind kind;
    /* Fractions of the baseline's objective: after the changes that were made before it, and with
     * no other change. The second is NaN for a mapping that needs other ranks. */
    double gain, gain_alone;
} rw_change;

typedef struct {
    rw_change items[RW_CHANGE_KINDS]; /* the greatest gain first */
    size_t count;
} rw_changes;

/* Both estimates are the study's, and their mappings are tuned mappings. */
bool rw_changes_weigh(rw_changes *changes, const rw_study *study, const rw_goal *goal,
                      const rw_estimate *baseline, const rw_estimate *choice, rw_error *error);

/* The key of what changes, and its value in a setting. Returns `buffer`. */
const char *rw_change_name(rw_change_kind kind);
enum { RW_CHANGE_TEXT = 2 * RW_SPEC_TEXT + 8 };
const char *rw_change_value(rw_change_kind kind, const rw_estimate *setting,
                            char buffer[RW_CHANGE_TEXT]);

#endif
