/* What `tune` says beside the recommendation: what each change gains, the best that plain flags can
 * do, the memory that those need, and how much the forecaster matters. */
#ifndef RW_REPLAY_OUTPUT_TUNING_H
#define RW_REPLAY_OUTPUT_TUNING_H

#include "replay/search/advice.h"

/* It replays what that takes, so it is collective. `remapped` is the recommendation under a mapping
 * that the program cannot follow as it is linked, or NULL. */
bool rw_show_tuning(rw_output *output, rw_advice *advice, const rw_recommendation *remapped,
                    rw_error *error);

#endif
