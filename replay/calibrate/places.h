/* A mapping that came from a file, as a platform holds it: by the LPs' names, so that it serves any
 * trace of the model. */
#ifndef RW_REPLAY_CALIBRATE_PLACES_H
#define RW_REPLAY_CALIBRATE_PLACES_H

#include "replay/graph/mapping.h"
#include "replay/platform/real_run.h"

/* `how` is the name of a rule, or else the mapping itself is kept. */
void rw_places_keep(rw_fitted_model *model, const char *how, const rw_mapping *mapping,
                    const rw_trace *trace);

bool rw_places_to_mapping(rw_mapping *mapping, const json_t *places, uint32_t ranks,
                          const rw_trace *trace, rw_error *error);

#endif
