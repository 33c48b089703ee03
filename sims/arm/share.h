/* An ARM model on all ranks of a run. */
#ifndef RW_SIMS_ARM_SHARE_H
#define RW_SIMS_ARM_SHARE_H

#include "common/cluster.h"
#include "replay/series/arm/model.h"

/* Collective: replaces the other ranks' models, which may be zeroed, by rank 0's. */
bool rw_arm_share_model(const rw_cluster *cluster, rw_arm_model *model, rw_error *error);

#endif
