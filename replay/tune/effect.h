/* How much the choice of forecaster changes the run time of one setting. */
#ifndef RW_REPLAY_TUNE_EFFECT_H
#define RW_REPLAY_TUNE_EFFECT_H

#include "formats/output.h"
#include "replay/whatif/study.h"

/* Zeroed, it says that no policy that forecasts was tried. */
typedef struct {
    rw_estimate runs[RW_MAX_FORECASTERS]; /* the fastest first */
    size_t count;
} rw_forecaster_effect;

/* Replays `setting`, whose policy forecasts, with its own forecaster and the first of the others.
 */
bool rw_forecaster_effect_measure(rw_forecaster_effect *effect, const rw_study *study,
                                  const rw_estimate *setting, const rw_spec_list *forecasters,
                                  rw_error *error);

/* Adds `forecaster_effect`, the table `forecasters`, and the sentence `forecaster_verdict`. */
void rw_forecaster_effect_output(const rw_forecaster_effect *effect, const rw_config *chosen,
                                 rw_output *output);

#endif
