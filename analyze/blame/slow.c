/* A slow LP makes its whole rank late, so it takes blame over from the rank's senders. */
#include "analyze/blame/parts.h"

#include "analyze/ratio.h"
#include "common/memory.h"

#include <stdlib.h>

/* An LP is slow from this many times the median LP's mean execution. */
#define SLOW_FACTOR 2.0

typedef struct {
    double began, seconds, held_up;
} rank_waste;

/* The waste that its extra time accounts for. */
static double held_up_by(const rw_lp_charge *charge) {
    return charge->slowness >= SLOW_FACTOR ? charge->wasted * (1 - 1 / charge->slowness) : 0;
}

/* A slow LP that sent no straggler joins the list. */
static bool add_slow_lps(rw_culprits *lps, const rw_lp_charge *charges, const rw_trace_info *info,
                         rw_error *error) {
    bool *listed = rw_alloc(info->lps, sizeof *listed, error), ok = listed != NULL;
    size_t capacity = lps->count;
    for (size_t i = 0; ok && i < lps->count; i++)
        if (lps->items[i].source != RW_NO_INDEX)
            listed[lps->items[i].source] = true;
    for (uint32_t lp = 0; ok && lp < info->lps; lp++) {
        if (listed[lp] || !(held_up_by(&charges[lp]) > 0))
            continue;
        ok = RW_RESERVE(lps->items, capacity, lps->count + 1, error);
        if (ok) {
            lps->items[lps->count] = rw_new_culprit(lp, RW_NO_INDEX);
            lps->items[lps->count++].from_type = rw_type_of(info, lp);
        }
    }
    free(listed);
    return ok;
}

/* The senders of a rank give up equal parts. Rounding the running sum keeps the total exact. */
static void hand_over(rw_culprits *lps, const rw_lp_charge *charges, const uint32_t *lp_rank,
                      rank_waste *ranks) {
    rw_culprit *const first = lps->items;
    for (size_t i = 0; i < lps->count; i++)
        if (first[i].source != RW_NO_INDEX) {
            rank_waste *rank = &ranks[lp_rank[first[i].source]];
            rank->began += first[i].began;
            rank->seconds += first[i].seconds;
            rank->held_up += first[i].held_up = held_up_by(&charges[first[i].source]);
        }
    double sum = 0;
    for (size_t i = 0; i < lps->count; i++) {
        rw_culprit *lp = &first[i];
        if (lp->source == RW_NO_INDEX)
            continue;
        const rank_waste *rank = &ranks[lp_rank[lp->source]];
        const double whole = fmax(fmax(rank->began, rank->held_up), 1), before = round(sum);
        const double kept = 1 - rank->held_up / whole, taken = lp->held_up / whole;
        lp->held_up = taken * rank->began;
        sum += kept * lp->began + lp->held_up;
        lp->wasted = round(sum) - before;
        lp->seconds = kept * lp->seconds + taken * rank->seconds;
        lp->event_seconds = rw_ratio(charges[lp->source].seconds, charges[lp->source].executions);
        lp->slowness = charges[lp->source].slowness;
    }
}

bool rw_blame_slow_lps(rw_culprits *lps, const rw_lp_charge *charges, const rw_trace_info *info,
                       rw_error *error) {
    rank_waste *ranks = rw_alloc(info->ranks, sizeof *ranks, error);
    const bool ok = ranks && add_slow_lps(lps, charges, info, error);
    if (ok)
        hand_over(lps, charges, info->lp_rank, ranks);
    free(ranks);
    return ok;
}
