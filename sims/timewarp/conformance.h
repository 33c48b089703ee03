/* What every Time Warp model must do. */
#ifndef RW_SIMS_TIMEWARP_CONFORMANCE_H
#define RW_SIMS_TIMEWARP_CONFORMANCE_H

#include "common/conformance.h"

extern const rw_check rw_tw_model_checks[];

#endif
