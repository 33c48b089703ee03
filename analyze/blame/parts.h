/* The steps of rw_blame_make. */
#ifndef RW_ANALYZE_BLAME_PARTS_H
#define RW_ANALYZE_BLAME_PARTS_H

#include "analyze/blame/blame.h"
#include "analyze/blame/charges.h"
#include "analyze/blame/senders.h"

#include <math.h>

static inline rw_culprit rw_new_culprit(uint32_t source, uint32_t destination) {
    return (rw_culprit){source,
                        destination,
                        RW_NO_INDEX,
                        RW_NO_INDEX,
                        .message_share = NAN,
                        .least_delay = NAN,
                        .median_delay = NAN,
                        .event_seconds = NAN,
                        .slowness = NAN};
}

/* groups.c. Sums the cascades in every grouping, in no order yet. */
bool rw_blame_group(rw_blame *blame, const rw_senders *senders, const rw_trace *trace,
                    rw_error *error);

/* slow.c. Moves waste from the senders to the slow LPs of their rank. */
bool rw_blame_slow_lps(rw_culprits *lps, const rw_lp_charge *charges, const rw_trace_info *info,
                       rw_error *error);

#endif
