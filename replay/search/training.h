/* Trains the policy `trained` for one setting. The classes of requests come from the graph
 * (requests.h). The parameters are then chosen one at a time, by replays of an unbroken part of it,
 * since a sample of joined windows would part requests from their replies. The choice is judged on
 * the whole graph with other seeds; where it does not pay there, the policy holds nothing. */
#ifndef RW_REPLAY_SEARCH_TRAINING_H
#define RW_REPLAY_SEARCH_TRAINING_H

#include "replay/study/study.h"

enum { RW_UNTHROTTLED, RW_TRAINED, RW_UNDER_HORIZON, RW_UNDER_ORACLE, RW_TRAINING_RUNS };

typedef struct {
    rw_estimate runs[RW_TRAINING_RUNS]; /* the best that training found, and its yardsticks */
    bool pays;
    rw_config config; /* to store */
} rw_training;

/* The policy of `setting` plays no part. */
bool rw_train(rw_training *training, const rw_study *study, const rw_estimate *setting,
              rw_error *error);

#endif
