/* Adaptive Time Warp (Ball and Hoyt): after some rollbacks the rank blocks for a window of wall
 * time, whose length seeks the least time lost to blocking and recovery together. */
#include "replay/throttle/climb.h"

enum { ROLLBACKS, PERIOD };

static const rw_param params[] = {{"rollbacks", RW_PARAM_INTEGER, 4, 1, 1e6,
                                   .help = "block after this many rollbacks", .tune_min = 1,
                                   .tune_max = 64},
                                  {"period", RW_PARAM_INTEGER, 512, 1, 1e9,
                                   .help = "adjust the window after this many committed events"}};

typedef struct {
    rw_climb climb;
    double log_window; /* the window is exp(this) average events */
    double blocked_until;
    uint64_t rollbacks;
} atw;

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    (void)vtime, (void)undone, (void)antimessages;
    atw *state = throttle->state;
    if (++state->rollbacks % (uint64_t)rw_policy_param(throttle, ROLLBACKS) == 0)
        state->blocked_until = (double)view->now + exp(state->log_window) * view->event_ns;
}

static void gvt(rw_throttle *throttle, const rw_rank_view *view) {
    const double widest = log(256);
    atw *state = throttle->state;
    const double factor =
        rw_climb_step(&state->climb, throttle, view, rw_policy_param(throttle, PERIOD));
    if (factor != 1)
        state->log_window = fmin(fmax(state->log_window + log(factor), -widest), widest);
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const atw *state = throttle->state;
    return rw_wait_until(view, state->blocked_until);
}

const rw_policy_type rw_policy_atw = {
    .kind = {"atw", "after some rollbacks, block for a window of wall time that adapts", params,
             RW_LENGTH(params)},
    .state_size = sizeof(atw),
    .why_idle = "rollbacks were too rare",
    .decide = decide,
    .rollback = rollback,
    .gvt = gvt};
