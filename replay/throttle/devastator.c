/* The window of the simulator Devastator (Bachan and others), which goes by the efficiency of the
 * last 16 GVT rounds: the share of all ranks' executions that were committed. Devastator counts
 * virtual time in whole ticks, and its window starts at one tick and is never less. Here a tick is
 * the mean virtual time between two committed events. */
#include "replay/throttle/policy.h"

enum { ROUNDS = 16 };
enum { EXECUTED, COMMITTED };

static const double QUARTER_BELOW = 0.33, HALVE_BELOW = 0.66, DOUBLE_ABOVE = 0.95, STEP = 1.01;
static const double MOST_TICKS = 0x1p58;

typedef struct {
    double totals[ROUNDS][2]; /* since the start, at the end of each round; a ring */
    uint64_t rounds;
    double committed; /* in the ROUNDS before the last */
    bool narrows;
    rw_vtime window;
} devastator;

static void propose(rw_throttle *throttle, const rw_rank_view *view, rw_agreement *own) {
    own->sum[EXECUTED] = (double)view->executed;
    own->sum[COMMITTED] = rw_policy_committed(throttle, view);
}

static double factor(devastator *state, double executed, double committed) {
    if (committed < HALVE_BELOW * executed) {
        state->narrows = true;
        return committed < QUARTER_BELOW * executed ? 0.25 : 0.5;
    }
    if (committed > DOUBLE_ABOVE * executed) {
        state->narrows = false;
        return 2;
    }
    state->narrows ^= committed < state->committed;
    return state->narrows ? 1 / STEP : STEP;
}

static void gvt(rw_throttle *throttle, const rw_rank_view *view) {
    devastator *state = throttle->state;
    const double *total = throttle->agreed.sum;
    double *oldest = state->totals[state->rounds++ % ROUNDS];
    const double committed = total[COMMITTED] - oldest[COMMITTED];
    state->window *= factor(state, total[EXECUTED] - oldest[EXECUTED], committed);
    state->committed = committed;
    oldest[EXECUTED] = total[EXECUTED];
    oldest[COMMITTED] = total[COMMITTED];
    const rw_vtime tick = (view->gvt - throttle->first_gvt) / (total[COMMITTED] + 1);
    state->window = fmin(fmax(state->window, tick), MOST_TICKS * tick);
}

/* In Devastator one round follows another, which only a GVT that does not block can afford. */
static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    if (view->next - view->gvt > ((const devastator *)throttle->state)->window)
        return RW_HOLD_FOR_GVT;
    return (rw_verdict){.wants_gvt = view->barrier_ns == 0};
}

const rw_policy_type rw_policy_devastator = {
    .kind = {"devastator", "one window for all ranks, halved or doubled by the run's efficiency",
             NULL, 0},
    .needs = RW_NEEDS_AGREEMENT,
    .state_size = sizeof(devastator),
    .decide = decide,
    .propose = propose,
    .gvt = gvt};
