/* Runs an LP's handlers within a sandbox (sims/ross/sandbox.h), without ROSS's scheduler. */
#ifndef RW_SIMS_ROSS_LINK_ISOLATE_H
#define RW_SIMS_ROSS_LINK_ISOLATE_H

#include "sims/ross/link/link.h"

/* The commit handler follows an RW_EVENT. */
typedef enum { RW_INIT, RW_PRE_RUN, RW_EVENT, RW_FINAL, RW_UNCOMMITTED_EVENT } rw_ross_handler;

/* Comes first. A handler that then looks up another LP sets `*reached_out`, and crashes. */
void rw_ross_isolate(volatile bool *reached_out);

/* Zeroed memory, which is never freed. */
void *rw_ross_isolated_alloc(size_t bytes);

/* `event` is NULL but for an event handler. Returns what the LP sent, linked by `cause_next`. */
tw_event *rw_ross_run_isolated(tw_lp *lp, rw_ross_handler handler, tw_event *event);

/* A hash of the LP's random streams, and of the receivers and times of `sent`; with `contents`,
 * also of their messages. */
uint64_t rw_ross_hash_behaviour(const tw_lp *lp, tw_event *sent, bool contents);

/* effects.c. Of what `work` changes in the program's variables, and of what it prints. */
uint64_t rw_ross_hash_effects(void (*work)(void *), void *context);

static inline void rw_ross_set_clock(tw_kp *kp, tw_stime now) {
#ifdef USE_RAND_TIEBREAKER
    kp->last_sig.recv_ts = now;
#else
    kp->last_time = now;
#endif
}

/* Leaves out the words that look like addresses, which differ between runs and ranks. */
uint64_t rw_ross_hash_bytes(uint64_t hash, const void *bytes, size_t count);
bool rw_ross_is_address(uint64_t word);

#endif
