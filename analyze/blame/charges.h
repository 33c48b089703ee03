/* What each LP's executions cost the other ranks.
 *
 * Waste. Every LP of a rank that lags sends stragglers, though one slow LP may cause the lag. So a
 * cascade's waste is spread over the wall time in which its first victim ran ahead, and charged to
 * whatever the sender's rank was executing then.
 *
 * Waiting. At each instant, the ranks that work share the blame for those that wait, in equal
 * parts, so the last rank to reach a barrier bears most. A rank's part goes to the LP that it was
 * executing, if any. A wait that a throttle imposed is the throttle's doing, and does not count.
 *
 * An execution far longer than its LP's others was most likely descheduled, which is no fault of
 * the LP, and is charged nothing. */
#ifndef RW_ANALYZE_BLAME_CHARGES_H
#define RW_ANALYZE_BLAME_CHARGES_H

#include "analyze/blame/cascades.h"

typedef struct {
    double wasted; /* rolled-back events */
    double waiting_seconds;
    double executions, seconds;
    double slowness; /* its mean execution over the median LP's; NaN without executions */
} rw_lp_charge;

typedef struct {
    rw_lp_charge *lp;     /* [lps]; NULL where executions have no wall times */
    double *rank_waiting; /* [ranks]: the seconds that it kept the others waiting */
    /* Summed over the ranks; NaN where waits are not recorded. What no rank is charged with is the
     * time in which all of them waited. */
    double waiting_seconds;
} rw_charges;

/* A trace without several ranks gets no charges. Freeing a zeroed value does nothing. */
bool rw_charges_make(rw_charges *charges, const rw_cascades *cascades, rw_trace *trace,
                     rw_error *error);
void rw_charges_free(rw_charges *charges);

#endif
