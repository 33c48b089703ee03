/* What every branching model must do. */
#ifndef RW_SIMS_BRANCHING_CONFORMANCE_H
#define RW_SIMS_BRANCHING_CONFORMANCE_H

#include "common/conformance.h"

extern const rw_check rw_branch_model_checks[];

#endif
