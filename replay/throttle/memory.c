/* Adaptive memory management (Das and Fujimoto): a budget of uncommitted events, which seeks the
 * knee between waiting for GVT and rolling back. */
#include "replay/throttle/climb.h"

enum { START, PERIOD };

static const rw_param params[] = {{"start", RW_PARAM_INTEGER, 256, 1, 1e9,
                                   .help = "the first budget, in uncommitted events", .tune_min = 4,
                                   .tune_max = 8192},
                                  {"period", RW_PARAM_INTEGER, 512, 1, 1e9,
                                   .help = "adjust the budget after this many committed events"}};

typedef struct {
    rw_climb climb;
    double change; /* since the start */
    bool reached;  /* in this period */
} memory;

static double budget(const rw_throttle *throttle) {
    const memory *state = throttle->state;
    return rw_policy_param(throttle, START) + state->change;
}

static void gvt(rw_throttle *throttle, const rw_rank_view *view) {
    memory *state = throttle->state;
    const double factor =
        rw_climb_step(&state->climb, throttle, view, rw_policy_param(throttle, PERIOD));
    if (factor == 1)
        return;
    /* A budget that was never reached has nothing to gain from growing. */
    if (state->reached || factor < 1)
        state->change = fmax(1, budget(throttle) * factor) - rw_policy_param(throttle, START);
    state->reached = false;
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    memory *state = throttle->state;
    if ((double)view->uncommitted < budget(throttle))
        return RW_RUN;
    state->reached = true;
    return RW_HOLD_FOR_GVT;
}

const rw_policy_type rw_policy_memory = {
    .kind = {"memory", "hold events once a self-adjusting budget of uncommitted ones is spent",
             params, RW_LENGTH(params)},
    .state_size = sizeof(memory),
    .why_idle = "the budget of uncommitted events was never spent",
    .decide = decide,
    .gvt = gvt};
