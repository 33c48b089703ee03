/* The built-in models of the Time Warp simulator. Each is one file, and one line in
 * models/registry.c. */
#ifndef RW_SIMS_TIMEWARP_MODEL_H
#define RW_SIMS_TIMEWARP_MODEL_H

#include "common/random.h"
#include "common/spec.h"
#include "common/units.h"
#include "formats/output.h"

#include <rewarp/plugin/timewarp.h>

extern const rw_catalog rw_tw_models;

/* Opens a zeroed model, and refuses one that lacks a part. Call its `close` in either case. */
bool rw_tw_model_open(rw_tw_model *model, const rw_spec *spec, rw_error *error);

#endif
