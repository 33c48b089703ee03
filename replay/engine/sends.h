/* What an execution sends, where that is not simply its committed children: under lazy
 * cancellation, and on the wrong paths of a model that sends more or less there. The engine has an
 * rw_sends only in those cases. */
#ifndef RW_REPLAY_ENGINE_SENDS_H
#define RW_REPLAY_ENGINE_SENDS_H

#include "replay/engine/transcript.h"

bool rw_sends_open(rw_engine *engine);
void rw_sends_free(rw_sends *sends);

/* Lets go of what it knows of these positions, which are committed. */
void rw_sends_forget(rw_sends *sends, uint32_t first, uint32_t end);

/* For an execution that has just been made. Where its earlier sends stand, it cancels those
 * that it does not repeat. */
void rw_sends_execute(rw_engine *engine, rw_rank *rank, uint32_t position, bool sends_stand,
                      bool holds_sends);

/* Dooms all that the event has sent, and returns how much of it is on other ranks. */
uint64_t rw_sends_doom(rw_engine *engine, rw_rank *rank, uint32_t position);

static inline void rw_send_child(rw_engine *engine, rw_rank *rank, uint32_t child, bool holds_sends,
                                 bool traced) {
    if (holds_sends && !rw_is_local(rank, child)) {
        rw_hold_send(engine, rank, child);
        return;
    }
    if (traced)
        rw_transcript_send(engine, rank, child, false);
    if (!rw_is_local(rank, child)) {
        rw_send(engine, rank, child, false);
    } else if (child > rank->high && !engine->oracle) {
        rank->arrived++;
        rw_pending_add(&engine->pending, child);
    } else {
        rw_accept_local(engine, rank, child);
    }
}

#endif
