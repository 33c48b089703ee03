/* What a mapping makes of an event graph before any replay: how evenly it spreads the work, and how
 * much it sends between ranks. */
#ifndef RW_REPLAY_STUDY_BALANCE_H
#define RW_REPLAY_STUDY_BALANCE_H

#include "replay/study/study.h"

typedef struct {
    double imbalance;    /* the busiest rank's work over the mean; 1 is even */
    double remote_share; /* of the events, those that another rank scheduled */
} rw_balance;

/* Of the study's graph, with its platform's costs. */
bool rw_balance_of(rw_balance *balance, const rw_study *study, const rw_mapping *mapping,
                   rw_error *error);

#endif
