/* How a host combines the numbers on which the throttles of all ranks agree. */
#ifndef RW_REPLAY_THROTTLE_AGREEMENT_H
#define RW_REPLAY_THROTTLE_AGREEMENT_H

#include <math.h>
#include <rewarp/plugin/verdict.h>

/* The proposal that changes no other. */
static inline rw_agreement rw_agreement_neutral(void) {
    rw_agreement neutral = {0};
    for (int i = 0; i < RW_AGREED_MINIMA; i++)
        neutral.least[i] = INFINITY;
    return neutral;
}

static inline void rw_agreement_combine(rw_agreement *into, const rw_agreement *other) {
    for (int i = 0; i < RW_AGREED_SUMS; i++)
        into->sum[i] += other->sum[i];
    for (int i = 0; i < RW_AGREED_MINIMA; i++)
        into->least[i] = other->least[i] < into->least[i] ? other->least[i] : into->least[i];
}

#endif
