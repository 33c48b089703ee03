/* Offline tuning of forecasters. Parameters are chosen on the first half of each stream, and
 * reported on the second, so that the report is not the luck of having tried many. Of more than
 * 2^18 increments, evenly spaced pieces with that many in all stand for the streams. */
#ifndef RW_REPLAY_SCORING_TUNING_H
#define RW_REPLAY_SCORING_TUNING_H

#include "replay/scoring/score.h"

/* One forecaster, on one stream or on several. */
typedef struct {
    rw_spec forecaster;      /* with the chosen parameters */
    uint64_t tried;          /* sets of parameters */
    rw_score chosen;         /* on the first halves */
    rw_score tuned, untuned; /* on the second halves */
} rw_tuned_forecaster;

typedef struct {
    rw_spec_list forecasters; /* as listed */
    rw_target target;
    bool per_stream;
    size_t parts;               /* that were tuned apart: 1, or the streams */
    rw_tuned_forecaster *items; /* [parts][forecasters] */
} rw_forecaster_tuning;

/* Searches the parameters that have a range for tuning and were not given. With `per_stream`, each
 * stream gets its own. The result does not depend on the number of threads. */
bool rw_tune_forecasters(rw_forecaster_tuning *tuning, const rw_streams *streams,
                         const rw_score_options *options, rw_error *error);
void rw_forecaster_tuning_free(rw_forecaster_tuning *tuning);

/* Adds `verdict`, the table `per_stream` where it was asked for, and the table `forecasters`. */
bool rw_forecaster_tuning_output(const rw_forecaster_tuning *tuning, const rw_streams *streams,
                                 rw_output *output, rw_error *error);

#endif
