/* What the messages of a trace add to its cascades: each straggler's site and delay, and how many
 * messages of every kind there were, against which a kind's share of the waste is judged. */
#ifndef RW_ANALYZE_BLAME_SENDERS_H
#define RW_ANALYZE_BLAME_SENDERS_H

#include "analyze/blame/cascades.h"

/* The messages that one site sent from LPs of one type to LPs of another. */
typedef struct {
    uint32_t site, from_type, to_type; /* RW_NO_INDEX where not recorded */
    uint64_t count;
} rw_message_kind;

enum { RW_VTIME_SAMPLE = 1 << 14 };

typedef struct {
    uint64_t messages; /* without antimessages */
    uint64_t *sent;    /* [lps] */
    rw_message_kind *kinds;
    size_t kind_count;
    rw_vtime *vtimes; /* of up to RW_VTIME_SAMPLE messages, evenly spaced in the trace; ascending */
    size_t vtime_count;
} rw_senders;

/* Also fills in the cascades. Freeing a zeroed value does nothing. */
bool rw_senders_count(rw_senders *senders, rw_cascades *cascades, rw_trace *trace, rw_error *error);
void rw_senders_free(rw_senders *senders);

/* RW_NO_INDEX for an LP that is not known, or in a trace without types. */
static inline uint32_t rw_type_of(const rw_trace_info *info, uint32_t lp) {
    return info->lp_type && lp < info->lps ? info->lp_type[lp] : RW_NO_INDEX;
}

#endif
