/* A replay's rows of a trace. The engine calls these only where it has a transcript; a failure sets
 * the engine's `failed`. An event's identifier is its number in the graph. */
#ifndef RW_REPLAY_ENGINE_TRANSCRIPT_H
#define RW_REPLAY_ENGINE_TRANSCRIPT_H

#include "replay/engine/state.h"

/* Gives the engine a transcript, which hands blocks to `append`. Freeing NULL does nothing. */
void rw_transcript_open(rw_engine *engine, rw_block_visitor append, void *context);
void rw_transcript_free(rw_transcript *transcript);

/* Adds the committed executions and the totals of a replay that has ended. */
void rw_transcript_close(rw_engine *engine);

/* Each is called when the rank's clock has passed what it notes, but a send is noted as it
 * begins. A message within a rank arrives as it is sent. */
void rw_transcript_execution(rw_engine *engine, const rw_rank *rank, uint32_t position,
                             double start);
void rw_transcript_send(rw_engine *engine, const rw_rank *rank, uint32_t position, bool anti);
void rw_transcript_arrival(rw_engine *engine, const rw_rank *rank, uint32_t position);
void rw_transcript_gvt(rw_engine *engine, const rw_rank *rank, uint32_t gvt);
void rw_transcript_wait(rw_engine *engine, const rw_rank *rank);

/* Before and after the group of `position` is rolled back to it. */
void rw_transcript_undoing(rw_engine *engine, const rw_rank *rank, uint32_t position);
void rw_transcript_rollback(rw_engine *engine, const rw_rank *rank, uint32_t position, int cause);

#endif
