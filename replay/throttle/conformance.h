/* What every policy must do. */
#ifndef RW_REPLAY_THROTTLE_CONFORMANCE_H
#define RW_REPLAY_THROTTLE_CONFORMANCE_H

#include "common/conformance.h"

extern const rw_check rw_policy_checks[];

#endif
