/* PHOLD with delays from an ARM model, in place of exponential ones. */
#ifndef RW_SIMS_TIMEWARP_MODELS_PHOLD_H
#define RW_SIMS_TIMEWARP_MODELS_PHOLD_H

#include "replay/series/arm/model.h"
#include "sims/timewarp/model.h"

/* Each LP draws a path of its own, which is part of its state. `delays` must outlive the model.
 * A spec of any other kind is refused. */
bool rw_tw_phold_with_delays(rw_tw_model *model, const rw_spec *spec, const rw_arm_model *delays,
                             rw_error *error);

#endif
