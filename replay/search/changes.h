/* The changes that lead from one setting to another. */
#ifndef RW_REPLAY_SEARCH_CHANGES_H
#define RW_REPLAY_SEARCH_CHANGES_H

#include "replay/search/race.h"

/* The first are the keys of a configuration. */
typedef enum {
    RW_CHANGE_POLICY = RW_CONFIG_KEYS,
    RW_CHANGE_MAPPING,
    RW_CHANGE_RANKS,
    RW_CHANGE_KINDS
} rw_change_kind;

/* `own` is the run's own mapping, on as many ranks as `to` has. */
typedef struct {
    rw_estimate from, to;
    const rw_mapping *own;
} rw_difference;

/* A bit for each kind of change that it has. */
unsigned rw_changes_of(const rw_difference *difference);

/* `from` with only these changes. A mapping brings its ranks along. */
rw_estimate rw_with_changes(const rw_difference *difference, unsigned changes);

typedef struct {
    rw_change_kind kind;
    double gain; /* after the changes before it, so that the gains add up */
    double gain_alone;
} rw_change;

/* What each change gains on the events held out, the one that gains most by itself first. */
bool rw_changes_measure(rw_race *race, const rw_difference *difference,
                        rw_change changes[RW_CHANGE_KINDS], size_t *count, rw_error *error);

#endif
