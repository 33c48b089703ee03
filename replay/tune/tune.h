/* The tuner. It chooses on the first half of a graph and reports on the second, so that what it
 * reports is not the luck of having tried many settings. */
#ifndef RW_REPLAY_TUNE_TUNE_H
#define RW_REPLAY_TUNE_TUNE_H

#include "replay/tune/buffers.h"
#include "replay/tune/changes.h"
#include "replay/tune/effect.h"
#include "replay/tune/space.h"

enum { RW_LEAST_BUDGET = 8, RW_DEFAULT_BUDGET = 200, RW_TUNE_PART = 500000 };

/* The best setting that one means allows. Gains are the fractions by which the objective falls. */
typedef struct {
    rw_estimate held_out; /* the setting may be the baseline's */
    double chosen_gain, held_out_gain;
    bool confirmed; /* it gains on the held-out half, within the slowdown allowed, and on the whole
                     */
    /* What to run, replayed on the whole graph: the setting if confirmed, or else the baseline. */
    rw_estimate advised;
    double whole_gain;
    rw_buffers buffers; /* zero where the simulator needs none set aside */
} rw_choice;

/* Its estimates borrow its mappings, so it must not move. */
typedef struct {
    rw_estimate baseline; /* on the half that was held out */
    rw_choice choices[RW_MEANS];
    rw_changes changes;              /* of the choice by configuration, on that half */
    uint32_t chosen_on, reported_on; /* events; each part has at most RW_TUNE_PART */
    uint32_t replications;           /* of the estimates on the halves */
    size_t tried;
    /* On the held-out half: of the choice, or else of the best setting that forecasts. */
    rw_forecaster_effect effect;
    rw_tuned_mappings mappings;
} rw_tuning;

/* Free the tuning in either case. */
bool rw_tune(const rw_study *study, const rw_plan *plan, const rw_goal *goal, rw_tuning *tuning,
             rw_error *error);
void rw_tuning_free(rw_tuning *tuning);

/* Whether a choice needs a mapping other than the model's own. */
static inline bool rw_choice_remaps(const rw_choice *choice) {
    return rw_tuned_mapping_of(&choice->advised)->own != choice->advised.mapping;
}

/* output.c: the result of the command, after the fields that say what was replayed, and the
 * advice with which it ends. */
void rw_tuning_output(rw_output *output, const rw_tuning *tuning, const rw_goal *goal,
                      const rw_study *study);

void rw_tuning_advise(rw_output *output, const rw_tuning *tuning, const rw_goal *goal,
                      const rw_study *study);

/* The configuration file of the choice. The caller owns the reference. */
json_t *rw_tuning_config(const rw_tuning *tuning, const rw_platform *platform);

#endif
