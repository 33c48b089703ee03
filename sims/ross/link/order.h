/* An event's place in ROSS's order: its signature where ROSS has the random tie-breaker, and
 * otherwise its timestamp. Signatures are long, so only the part in use is read or copied. */
#ifndef RW_SIMS_ROSS_LINK_ORDER_H
#define RW_SIMS_ROSS_LINK_ORDER_H

#include "common/units.h"

#include <ross.h>

#ifdef USE_RAND_TIEBREAKER
typedef tw_event_sig rw_signature;
#define RW_SIGNATURE_OF(event) (&(event)->sig)
#define RW_SIGNATURE_OF_KP(kp) (&(kp)->last_sig)
#define RW_SIGNATURE_OF_GVT(pe) (&(pe)->GVT_sig)
#define RW_SIGNATURE_IN_TRANSIT(pe) (&(pe)->trans_msg_sig)
#define RW_TIMESTAMP_OF(signature) TW_STIME_DBL((signature)->recv_ts)
#define RW_LAST_SIGNATURE ((rw_signature){.recv_ts = DBL_MAX})

static inline bool rw_precedes(const rw_signature *a, const rw_signature *b) {
    if (__builtin_expect(a->recv_ts != b->recv_ts, true))
        return a->recv_ts < b->recv_ts;
    if (a->priority != b->priority)
        return a->priority < b->priority;
    for (unsigned i = 0; i < a->tie_lineage_length && i < b->tie_lineage_length; i++)
        if (a->event_tiebreaker[i] != b->event_tiebreaker[i])
            return a->event_tiebreaker[i] < b->event_tiebreaker[i];
    return a->tie_lineage_length < b->tie_lineage_length;
}

static inline void rw_copy_signature(rw_signature *to, const rw_signature *from) {
    to->recv_ts = from->recv_ts;
    to->priority = from->priority;
    to->tie_lineage_length = from->tie_lineage_length;
    to->event_tiebreaker[0] = from->event_tiebreaker[0];
    if (from->tie_lineage_length > 1)
        memcpy(to->event_tiebreaker, from->event_tiebreaker,
               from->tie_lineage_length * sizeof *to->event_tiebreaker);
}
#else
typedef tw_stime rw_signature;
#define RW_SIGNATURE_OF(event) (&(event)->recv_ts)
#define RW_SIGNATURE_OF_KP(kp) (&(kp)->last_time)
#define RW_SIGNATURE_OF_GVT(pe) (&(pe)->GVT)
#define RW_SIGNATURE_IN_TRANSIT(pe) (&(pe)->trans_msg_ts)
#define RW_TIMESTAMP_OF(signature) TW_STIME_DBL(*(signature))
#define RW_LAST_SIGNATURE DBL_MAX

static inline bool rw_precedes(const rw_signature *a, const rw_signature *b) {
    return *a < *b;
}

static inline void rw_copy_signature(rw_signature *to, const rw_signature *from) {
    *to = *from;
}
#endif

static inline void rw_lower_signature(rw_signature *least, const rw_signature *other) {
    if (rw_precedes(other, least))
        rw_copy_signature(least, other);
}

/* Whether the event's KP has run past it. */
static inline bool rw_is_straggler(const tw_event *event) {
    return rw_precedes(RW_SIGNATURE_OF(event), RW_SIGNATURE_OF_KP(event->dest_lp->kp));
}

static inline rw_vtime rw_ross_gvt(const tw_pe *pe) {
    const rw_vtime gvt = RW_TIMESTAMP_OF(RW_SIGNATURE_OF_GVT(pe));
    return gvt < DBL_MAX ? gvt : INFINITY;
}

#endif
