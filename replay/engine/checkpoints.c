#include "replay/engine/checkpoints.h"

#include "common/memory.h"

bool rw_checkpoints_open(rw_engine *engine) {
    if (engine->simulator.pending_ns + engine->simulator.save_ns +
                engine->simulator.save_pending_ns ==
            0 &&
        engine->setting.checkpoint_interval == 1)
        return true;
    engine->group_depth =
        rw_alloc(engine->layout->groups, sizeof *engine->group_depth, engine->error);
    return engine->group_depth != NULL;
}

static double pending(const rw_rank *rank) {
    return (double)(rank->arrived - (rank->executed - rank->undone));
}

static double list_ns(const rw_engine *engine, const rw_rank *rank) {
    return engine->simulator.pending_ns * pending(rank);
}

static double copy_ns(const rw_engine *engine, const rw_rank *rank) {
    return engine->simulator.save_ns + engine->simulator.save_pending_ns * pending(rank);
}

static uint32_t since_checkpoint(const rw_engine *engine, uint32_t group) {
    return engine->group_depth[group] % (uint32_t)engine->setting.checkpoint_interval;
}

double rw_checkpoints_mean_ns(const rw_engine *engine, const rw_rank *rank) {
    return list_ns(engine, rank) + copy_ns(engine, rank) / engine->setting.checkpoint_interval;
}

void rw_checkpoints_execute(rw_engine *engine, rw_rank *rank, uint32_t position) {
    const uint32_t group = rw_group_at(engine->layout, position);
    const bool saves = since_checkpoint(engine, group) == 0;
    rw_charge(rank, RW_SHARE_SIMULATION,
              list_ns(engine, rank) + (saves ? copy_ns(engine, rank) : 0));
    engine->group_depth[group]++;
}

/* Each undone event goes back into the list. The group then takes up its last checkpoint, and
 * coasts forward from there: it executes again, but sends nothing. */
double rw_checkpoints_restore(rw_engine *engine, rw_rank *rank, uint32_t position) {
    const uint32_t group = rw_group_at(engine->layout, position);
    uint32_t latest = engine->group_last[group], undone = 0;
    for (; latest >= position; latest = engine->history[latest])
        undone++;
    engine->group_depth[group] -= undone;
    double ns = undone * list_ns(engine, rank) + copy_ns(engine, rank);
    for (uint32_t n = since_checkpoint(engine, group); n; n--, latest = engine->history[latest])
        ns += rw_event_ns(engine, latest) + list_ns(engine, rank);
    rw_charge(rank, RW_SHARE_ROLLBACK, ns);
    const double wasted_ns = undone * rw_checkpoints_mean_ns(engine, rank) * rank->pace;
    rank->spent[RW_SHARE_SIMULATION] -= wasted_ns;
    rank->spent[RW_SHARE_ROLLBACK] += wasted_ns;
    return ns;
}
