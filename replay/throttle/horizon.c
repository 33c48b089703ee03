/* One window for all ranks, which sizes itself. Every rank takes the same steps from the same
 * agreed numbers (round.h), so all have the same window.
 *   - Forecasts of GVT's advance and of the messages' delays give its first size, and carry it
 *     along when the model changes its pace.
 *   - The measured waste steers it, towards a share that grows with the cost of a GVT round.
 *   - Where no window pays (trial.h), it is lifted. */
#include "replay/throttle/trial.h"

enum {
    FIRST_ROUND_EVENTS = 32, /* after which a rank asks for it, so that thrashing is seen early */
    MEMORY = 8,              /* rounds, of the running means */
    DELAY_MEMORY = 128       /* messages, but two rounds' at the least */
};

/* The waste to aim at is a share of the time, and part of what the round's reductions take. Of
 * those, one that does not block has about three, of which the last is measured. */
static const double WASTE_SHARE = 0.09, REDUCTION_SHARE = 0.4, ASYNCHRONOUS_REDUCTIONS = 3;

/* A step in the window's logarithm is the relative error times a gain, which is small so that noise
 * moves the window little, and grows while the error keeps its sign. */
static const double GAIN = 0.03, PERSISTENT_GAIN = 0.3, LONGEST_STEP = 0.6;

/* A window is lifted by steps, so that a trial ends before it thrashes. */
static const double LIFT_STEP = 1.5, LIFTED = 1000;

typedef struct {
    rw_round_log log;
    rw_trial trial;
    rw_vtime window; /* in force; 0 before the first round */
    rw_vtime size;   /* for when there is to be a window; 0 until there has been one */
    bool binds;      /* it held a rank in the last round */

    double rounds;
    rw_vtime advance;
    double messages, log_delay, followed_log_delay;
    double latency_ns, round_ns, mean_error;
} horizon;

/* The delays of a steady model vary too, so the window follows only beyond a factor of 2. */
static void follow_delays(horizon *state, const rw_round *round) {
    if (round->messages == 0)
        return;
    const bool first = state->messages == 0;
    state->messages =
        fmin(state->messages + round->messages, fmax(DELAY_MEMORY, 2 * round->messages));
    state->log_delay += (round->log_delays - round->messages * state->log_delay) / state->messages;
    const double before = first ? state->log_delay : state->followed_log_delay;
    state->followed_log_delay = fmin(fmax(before, state->log_delay - 1), state->log_delay + 1);
    const double factor = exp2(state->followed_log_delay - before);
    state->size *= factor;
    state->window *= factor;
}

static void forecast(horizon *state, const rw_round *round) {
    state->advance += (round->advance - state->advance) / fmax(1, fmin(state->rounds++, MEMORY));
    follow_delays(state, round);
    /* The least of the recent ones, since a rank that is busy sees the result late. */
    if (isfinite(round->latency_ns))
        state->latency_ns = state->latency_ns > 0 ? fmin(round->latency_ns, 1.1 * state->latency_ns)
                                                  : round->latency_ns;
}

/* The waste that there is room for, less the waste that there was, relative to the target. A long
 * round counts for at most two, since it may be a stall of the machine. */
static double waste_error(horizon *state, const rw_round *round, const rw_rank_view *view) {
    if (state->trial.rounds < 2)
        state->round_ns = round->ns;
    const double counted_ns = fmin(round->ns, 2 * state->round_ns);
    state->round_ns += (counted_ns - state->round_ns) / MEMORY;
    const double reductions = view->barrier_ns > 0 ? 1 : ASYNCHRONOUS_REDUCTIONS;
    const double target =
        WASTE_SHARE + REDUCTION_SHARE * reductions * fmin(state->latency_ns / state->round_ns, 1);
    return ((state->binds ? counted_ns : 0) - round->waste_ns / target) /
           fmax(state->round_ns, round->ns / 2);
}

static void steer(horizon *state, const rw_round *round, const rw_rank_view *view) {
    const double error = waste_error(state, round, view);
    state->mean_error +=
        (fmax(-1, fmin(error, 1)) - state->mean_error) / fmin(state->trial.rounds + 1, MEMORY);
    const double step = (GAIN + PERSISTENT_GAIN * fabs(state->mean_error)) * error;
    /* Far below GVT's advance, all windows admit the same events. One leap over an empty stretch
     * of virtual time must not keep the window from narrowing for long. */
    state->advance = fmin(state->advance, 16 * state->size);
    if (step > 0 || state->size > state->advance / 4)
        state->size *= exp(fmax(-LONGEST_STEP, fmin(step, LONGEST_STEP)));
    if (round->reach > 0)
        state->size = fmin(state->size, 2 * round->reach);
}

/* 0 while there is nothing to go by. */
static rw_vtime first_size(const horizon *state) {
    if (state->advance > 0)
        return 2 * state->advance;
    return state->messages > 0 ? exp2(state->log_delay) : 0;
}

static void gvt(rw_throttle *throttle, const rw_rank_view *view) {
    horizon *state = throttle->state;
    const rw_round round = rw_round_end(&state->log, throttle, view);
    state->binds = isinf(round.reach);
    forecast(state, &round);
    if (state->trial.throttles && state->size > 0)
        steer(state, &round, view);
    rw_trial_step(&state->trial, &round);
    if (!state->trial.throttles) {
        state->window = state->window < LIFTED * state->size ? LIFT_STEP * state->window : INFINITY;
        return;
    }
    if (state->size == 0 || !isfinite(state->size))
        state->size = first_size(state);
    state->window = state->size;
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    horizon *state = throttle->state;
    if (state->rounds == 0) {
        rw_round_start(&state->log, view);
        return (rw_verdict){.wants_gvt = view->executed >= FIRST_ROUND_EVENTS};
    }
    const rw_vtime lead = view->next - view->gvt;
    if (lead > state->window) {
        state->log.reach = INFINITY;
        return RW_HOLD_FOR_GVT;
    }
    state->log.reach = lead > state->log.reach ? lead : state->log.reach;
    /* A round that does not block is started early, so that the window moves on in time. */
    const bool slides = state->binds && view->barrier_ns == 0 && lead > state->window / 2;
    return (rw_verdict){.wants_gvt = slides, .rests = isinf(state->window)};
}

static void arrival(rw_throttle *throttle, const rw_rank_view *view, rw_vtime sent,
                    rw_vtime timestamp) {
    (void)view;
    rw_round_note_arrival(&((horizon *)throttle->state)->log, sent, timestamp);
}

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    (void)vtime;
    rw_round_note_rollback(&((horizon *)throttle->state)->log, view, undone, antimessages);
}

static void propose(rw_throttle *throttle, const rw_rank_view *view, rw_agreement *own) {
    rw_round_propose(&((horizon *)throttle->state)->log, view, own);
}

const rw_policy_type rw_policy_horizon = {
    .kind = {"horizon", "one window for all ranks, sized by forecasts and by the measured waste",
             NULL, 0},
    .why_idle = "too little work was undone for a window to pay",
    .needs = RW_NEEDS_AGREEMENT,
    .state_size = sizeof(horizon),
    .decide = decide,
    .arrival = arrival,
    .rollback = rollback,
    .propose = propose,
    .gvt = gvt};
