/* The costs that grow with a rank's pending events, and those of saving and restoring state. A
 * group saves its state before every `checkpoint_interval`-th execution. The engine calls these
 * only where `group_depth` is there, which it is on a platform that has any such cost. */
#ifndef RW_REPLAY_ENGINE_CHECKPOINTS_H
#define RW_REPLAY_ENGINE_CHECKPOINTS_H

#include "replay/engine/state.h"

bool rw_checkpoints_open(rw_engine *engine);

/* Whether a rollback may coast forward over executions that are committed already. */
static inline bool rw_checkpoints_coast(const rw_engine *engine) {
    return engine->setting.checkpoint_interval != 1;
}

/* What they add to an execution on average. */
double rw_checkpoints_mean_ns(const rw_engine *engine, const rw_rank *rank);

/* Each comes before its execution, or before the group of `position` is rolled back to it. The
 * second returns its cost. */
void rw_checkpoints_execute(rw_engine *engine, rw_rank *rank, uint32_t position);
double rw_checkpoints_restore(rw_engine *engine, rw_rank *rank, uint32_t position);

#endif
