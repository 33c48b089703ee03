/* The mappings, and so the numbers of ranks, among which the tuner chooses. */
#ifndef RW_REPLAY_TUNE_MAPPINGS_H
#define RW_REPLAY_TUNE_MAPPINGS_H

#include "replay/tune/goal.h"
#include "replay/whatif/plan.h"

/* Of a list of ranks, so many go into the search beside the baseline's. */
enum { RW_TUNED_COUNTS = 3 };

typedef struct {
    rw_mapping mapping;
    const rw_mapping *own; /* the model's own mapping for as many ranks, which this may be */
    uint32_t most_groups;  /* that the search gives a rank */
} rw_tuned_mapping;

/* It points into itself, so it must not move. */
typedef struct {
    rw_tuned_mapping items[2 * (RW_TUNED_COUNTS + 1)]; /* the study's first */
    size_t count;
} rw_tuned_mappings;

/* Takes the study's ranks and the most promising of the plan's. Unless the goal keeps the mapping,
 * each count also gets the choice of `partition`, if its gain holds on events that were not cut.
 * Free the result in either case. */
bool rw_tuned_mappings_find(rw_tuned_mappings *mappings, const rw_study *study, const rw_plan *plan,
                            const rw_goal *goal, rw_error *error);
void rw_tuned_mappings_free(rw_tuned_mappings *mappings);

/* The item that a setting's mapping belongs to. */
static inline const rw_tuned_mapping *rw_tuned_mapping_of(const rw_estimate *setting) {
    return (const rw_tuned_mapping *)setting->mapping;
}

#endif
