/* Messages that a policy keeps on their rank until their executions are safer. */
#include "common/memory.h"
#include "replay/engine/transcript.h"

static uint32_t sender_of(const rw_engine *engine, uint32_t position) {
    return engine->layout->graph->parent[engine->nodes[position].event];
}

static void keep(const rw_engine *engine, rw_rank *rank, uint32_t position) {
    rw_held_sends *held = &rank->held;
    const uint32_t event = engine->nodes[position].event, sender = sender_of(engine, position);
    held->positions[held->count++] = position;
    held->least = event < held->least ? event : held->least;
    held->least_sender = sender < held->least_sender ? sender : held->least_sender;
    rank->pacer.view.least_held = rw_event_vtime(engine, held->least);
}

/* Empties the list for `keep` to refill in place, and returns how long it was. */
static size_t restart(rw_rank *rank) {
    const size_t count = rank->held.count;
    rank->held.count = 0;
    rank->held.least = rank->held.least_sender = RW_NO_INDEX;
    rank->pacer.view.least_held = INFINITY;
    return count;
}

void rw_hold_send(rw_engine *engine, rw_rank *rank, uint32_t position) {
    rw_held_sends *held = &rank->held;
    engine->failed |= !RW_RESERVE(held->positions, held->capacity, held->count + 1, engine->error);
    engine->result.interventions++;
    if (!engine->failed)
        keep(engine, rank, position);
}

bool rw_drop_held_send(rw_engine *engine, rw_rank *rank, uint32_t position) {
    size_t at = 0;
    while (at < rank->held.count && rank->held.positions[at] != position)
        at++;
    if (at == rank->held.count)
        return false;
    const size_t count = restart(rank);
    for (size_t i = 0; i < count; i++)
        if (rank->held.positions[i] != position)
            keep(engine, rank, rank->held.positions[i]);
    return true;
}

void rw_release_sends(rw_engine *engine, rw_rank *rank, uint32_t event) {
    if (rank->held.least_sender >= event)
        return;
    for (size_t i = 0, count = restart(rank); i < count; i++) {
        const uint32_t position = rank->held.positions[i];
        if (sender_of(engine, position) >= event) {
            keep(engine, rank, position);
            continue;
        }
        if (engine->transcript)
            rw_transcript_send(engine, rank, position, false);
        rw_send(engine, rank, position, false);
    }
}
