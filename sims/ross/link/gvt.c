/* Non-blocking GVT, after Mattern. A rank changes the colour of its packets as it joins a round,
 * and the reduction repeats until none of the old colour is in transit. GVT is then the earliest of
 * the pending events and of those sent in the new colour. */
#include "sims/ross/link/link.h"

#include "replay/throttle/lead.h"

#define CORE (&rw_ross.core)
#define ROUND (&rw_ross.core.round)

/* The loop has just acted on all stragglers and antimessages. */
static void contribute(tw_pe *pe) {
    rw_ross_sum own = rw_ross_own_sum(ROUND->balance[!ROUND->colour]);
    own.least = rw_ross_earliest(pe->pq);
    rw_lower_signature(&own.least, &ROUND->least_sent);
    rw_ross_start_reduction(&own);
    ROUND->reductions++;
}

bool rw_ross_advance_round(tw_pe *pe) {
    if (ROUND->reductions == 0) {
        rw_ross_flush();
        ROUND->colour = !ROUND->colour;
        ROUND->least_sent = RW_LAST_SIGNATURE;
        contribute(pe);
    }
    while (rw_ross_advance_reduction()) {
        if (ROUND->reduction.sum.count[RW_IN_TRANSIT] == 0)
            return true;
        contribute(pe);
    }
    return false;
}

bool rw_ross_is_too_far_ahead(void) {
    return CORE->asynchronous &&
           rw_is_too_far_ahead((uint64_t)g_tw_mblock * g_tw_gvt_interval,
                               CORE->executed - CORE->undone - CORE->committed,
                               CORE->executed - CORE->executed_at_round);
}
