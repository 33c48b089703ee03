/* Whether a window pays at all. The run has stints with a window and stints without. The waste of
 * the stints without gives a first belief of what the window gains, and the measured speeds of both
 * correct it as far as their noise allows. The loser gets a short trial now and then. */
#ifndef RW_REPLAY_THROTTLE_TRIAL_H
#define RW_REPLAY_THROTTLE_TRIAL_H

#include "replay/throttle/round.h"

/* Fading sums over the rounds of one kind of stint, of their time t and gained events g. */
typedef struct {
    double t, g, tt, tg, gg;
} rw_speed_sums;

/* A zeroed value starts without a window. */
typedef struct {
    bool throttles;
    double rounds;      /* of this stint */
    double stint_ns[2]; /* of the latest stints, by `throttles` */
    rw_speed_sums speed[2];
    /* Lately, without a window. */
    double executed, undone, round_ns;
    double executions; /* for each one that is kept, as weighed */
} rw_trial;

/* Takes in a round, and sets `throttles` for the next. */
void rw_trial_step(rw_trial *trial, const rw_round *round);

#endif
