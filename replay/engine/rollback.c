/* Stragglers and cancellations, and the rollbacks that they cause. */
#include "common/memory.h"
#include "replay/engine/checkpoints.h"
#include "replay/engine/sends.h"

void rw_doom(rw_engine *engine, uint32_t position) {
    if (RW_RESERVE(engine->doomed, engine->doomed_capacity, engine->doomed_count + 1,
                   engine->error))
        engine->doomed[engine->doomed_count++] = position;
    else
        engine->failed = true;
}

/* Children are cancelled from a stack, so a long chain needs no recursion, and the earliest
 * antimessage leaves first: its receiver then rolls back once, not in many steps. Returns how many
 * of them are on other ranks. */
static uint64_t doom_children(rw_engine *engine, rw_rank *rank, uint32_t position) {
    if (engine->sends)
        return rw_sends_doom(engine, rank, position);
    const rw_node *node = &engine->nodes[position];
    rw_children children = rw_children_of(engine->layout, node);
    uint64_t remote = 0;
    for (uint32_t child; (child = rw_next_child(&children));) {
        remote += !rw_is_local(rank, child);
        rw_doom(engine, child);
    }
    return remote;
}

/* Undoes what the group of `position` has executed at or after it. */
static void roll_back(rw_engine *engine, rw_rank *rank, uint32_t position, int cause) {
    uint32_t *last = &engine->group_last[rw_group_at(engine->layout, position)];
    assert(position >= rank->committed); /* no rollback reaches behind GVT */
    assert(*last >= position);
    uint64_t undone = 0, antimessages = 0;
    double wasted_ns = 0;
    if (engine->transcript)
        rw_transcript_undoing(engine, rank, position);
    const double state_ns =
        engine->group_depth ? rw_checkpoints_restore(engine, rank, position) : 0;
    rw_charge(rank, RW_SHARE_ROLLBACK, engine->simulator.rollback_ns);
    for (uint32_t latest; (latest = *last) >= position; undone++) {
        *last = engine->history[latest];
        engine->history[latest] = engine->lazy ? RW_SENDS_STAND : RW_NOT_EXECUTED;
        rw_make_pending(engine, rank, latest);
        rw_charge(rank, RW_SHARE_ROLLBACK, engine->simulator.undo_ns);
        wasted_ns += rw_event_ns(engine, latest);
        if (!engine->lazy)
            antimessages += doom_children(engine, rank, latest);
    }
    rank->spent[RW_SHARE_SIMULATION] -= wasted_ns * rank->pace;
    rank->spent[RW_SHARE_ROLLBACK] += wasted_ns * rank->pace;
    rank->undone += undone;
    engine->uncommitted -= undone;
    engine->result.rollbacks++;
    engine->result.secondary_rollbacks += cause == RW_BY_ANTIMESSAGE;
    if (engine->transcript)
        rw_transcript_rollback(engine, rank, position, cause);
    if (rank->pacer.throttle) {
        rw_costs_note(&rank->pacer.costs, RW_COST_UNDO,
                      state_ns + engine->simulator.rollback_ns +
                          (double)undone * engine->simulator.undo_ns,
                      (double)undone);
        rw_pacer_rollback(rw_current_pacer(rank),
                          rw_event_vtime(engine, engine->nodes[position].event),
                          rw_group_at(engine->layout, position), undone, antimessages);
    }
}

static void annihilate(rw_engine *engine, rw_rank *rank, uint32_t position) {
    assert(rw_is_local(rank, position) && position >= rank->committed && rank->arrived > 0);
    if (engine->history[position] >= RW_EXECUTED_FIRST)
        roll_back(engine, rank, position, RW_BY_ANTIMESSAGE);
    if (engine->history[position] == RW_SENDS_STAND)
        doom_children(engine, rank, position);
    engine->history[position] = RW_NOT_EXECUTED;
    rank->arrived--;
    rw_pending_remove(&engine->pending, position);
}

void rw_cancel_doomed(rw_engine *engine, rw_rank *rank) {
    while (engine->doomed_count) {
        const uint32_t position = engine->doomed[--engine->doomed_count];
        if (rank->held.count && !rw_is_local(rank, position) &&
            rw_drop_held_send(engine, rank, position))
            continue;
        if (engine->transcript)
            rw_transcript_send(engine, rank, position, true);
        if (rw_is_local(rank, position))
            annihilate(engine, rank, position);
        else
            rw_send(engine, rank, position, true);
    }
}

void rw_accept(rw_engine *engine, rw_rank *rank, uint32_t position) {
    const rw_layout *layout = engine->layout;
    assert(engine->history[position] < RW_EXECUTED_FIRST); /* its antimessage came first */
    rank->arrived++;
    if (engine->oracle == RW_ORACLE_REORDERS &&
        engine->group_next[rw_group_at(layout, position)] != position) {
        engine->history[position] = RW_SET_ASIDE;
        return;
    }
    if (position < rank->high && engine->group_last[rw_group_at(layout, position)] > position) {
        roll_back(engine, rank, position, RW_BY_STRAGGLER);
        rw_cancel_doomed(engine, rank);
    }
    rw_make_pending(engine, rank, position);
}

void rw_accept_local(rw_engine *engine, rw_rank *rank, uint32_t position) {
    if (!engine->rules.defers_local_stragglers ||
        engine->group_last[rw_group_at(engine->layout, position)] < position) {
        rw_accept(engine, rank, position);
    } else if (RW_RESERVE(rank->stragglers, rank->straggler_capacity, rank->straggler_count + 1,
                          engine->error)) {
        rank->stragglers[rank->straggler_count++] = position;
        rank->arrived++;
        engine->history[position] = RW_SET_ASIDE;
    } else {
        engine->failed = true;
    }
}

void rw_accept_queued(rw_engine *engine, rw_rank *rank) {
    while (rank->straggler_count) {
        const uint32_t position = rank->stragglers[--rank->straggler_count];
        if (engine->history[position] != RW_SET_ASIDE) /* another's rollback has cancelled it */
            continue;
        engine->history[position] = RW_NOT_EXECUTED;
        rank->arrived--; /* it is counted again */
        rw_accept(engine, rank, position);
    }
}

void rw_cancel(rw_engine *engine, rw_rank *rank, uint32_t position) {
    annihilate(engine, rank, position);
    rw_cancel_doomed(engine, rank);
}

void rw_cancel_back(rw_engine *engine, rw_rank *rank, rw_cancelback asked) {
    for (; asked.most && rank->high >= rank->committed; rank->high--) {
        if (engine->history[rank->high] < RW_EXECUTED_FIRST)
            continue;
        if (rw_event_vtime(engine, engine->nodes[rank->high].event) <= asked.after)
            return;
        roll_back(engine, rank, rank->high, RW_BY_POLICY);
        rw_cancel_doomed(engine, rank);
        engine->result.interventions++;
        asked.most--;
    }
}
