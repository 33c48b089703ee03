/* How far an estimate reaches beyond the real runs of its platform, and the ranges that follow.
 * docs/trust.md gives the rules, and docs/accuracy.md how often the ranges hold. */
#ifndef RW_REPLAY_WHATIF_DOUBT_H
#define RW_REPLAY_WHATIF_DOUBT_H

#include "replay/whatif/study.h"

/* Sets the reach of a replayed setting. */
void rw_estimate_reach(rw_estimate *estimate, const rw_platform *platform, uint32_t lps);

/* Takes in by how much the replay of a real run missed its counts and its time, as factors. */
void rw_estimate_missed(rw_estimate *estimate, double count_miss, double seconds_miss);

/* The doublings between two replayed settings; another policy or mapping counts as some. */
double rw_estimate_distance(const rw_estimate *a, const rw_estimate *b);

/* The replications' ranges, widened by the doubt. */
typedef struct {
    rw_range seconds, rolled_back, speedup, rollback_savings;
} rw_ranges;

rw_ranges rw_estimate_ranges(const rw_estimate *estimate);

/* The field `reach`: a sentence on how far these estimates lie from what was measured. */
void rw_findings_reach(rw_output *output, const rw_estimate *estimates, size_t count);

#endif
