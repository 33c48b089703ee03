/* What every forecaster must do. */
#ifndef RW_REPLAY_FORECAST_CONFORMANCE_H
#define RW_REPLAY_FORECAST_CONFORMANCE_H

#include "common/conformance.h"

extern const rw_check rw_forecaster_checks[];

#endif
