/* Waits only where the expected cost of a rollback exceeds that of waiting.
 *
 * The risk of an event is the forecast chance that the next message is earlier than it, times the
 * measured share of such overtaken events that were really undone. There are two ways to wait:
 *   - For one poll. An execution that is in vain also keeps the rank from the message that would
 *     have stopped it. So a poll is due once it costs less than the work at risk since the last
 *     one, counting only rollbacks that follow their executions too closely for a whole batch.
 *   - For the next straggler. That spares the undoing and the antimessages if the event is in
 *     vain, and wastes the usual time between stragglers if it is not. */
#include "replay/throttle/policy.h"

enum {
    MEMORY = 1024,    /* executions after which the evidence so far counts half */
    SAMPLE_EVERY = 16 /* the forecast distribution is too dear to evaluate for every event */
};

static const rw_param params[] = {RW_TARGET_PARAMS};

/* Sums over the recent past. */
typedef struct {
    double overtaken; /* executions, as forecast */
    double undone, antimessages;
    double fresh;      /* undone executions that ran within a batch of their rollback */
    double stragglers; /* the rollbacks between two executions count as one */
    double elapsed_ns;
} evidence;

typedef struct {
    evidence seen;
    double undone_share; /* of the overtaken: the greatest risk that an event can have */
    double fresh_share, antimessages_per_undone, straggler_gap_ns;

    rw_vtime front; /* the furthest that the rank has come */
    uint32_t batch; /* the longest so far */
    rw_wall sampled_wall;
    double held_until;
    uint64_t sample_at, halve_at, rolled_back_at, hold_ends_at; /* counts of executions */
} hazard;

static void update_rates(hazard *state) {
    const double share = state->seen.undone / (state->seen.overtaken + SAMPLE_EVERY);
    state->undone_share = share < 1 ? share : 1;
    state->straggler_gap_ns = state->seen.elapsed_ns / (state->seen.stragglers + 1);
    state->fresh_share = state->seen.fresh / (state->seen.undone + 1);
    state->antimessages_per_undone = state->seen.antimessages / (state->seen.undone + 1);
}

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    hazard *state = throttle->state;
    const double lead = state->front - vtime, reach = (state->batch + 1) * throttle->spacing;
    state->seen.fresh += (double)undone * (lead > reach && reach > 0 ? reach / lead : 1);
    state->seen.stragglers += view->executed != state->rolled_back_at;
    state->rolled_back_at = view->executed;
    state->seen.undone += (double)undone;
    state->seen.antimessages += (double)antimessages;
    update_rates(state);
}

static double chance_overtaken(const rw_throttle *throttle, const rw_rank_view *view) {
    const rw_channel *channel = rw_channels_earliest(&throttle->inputs);
    return channel ? rw_channel_cdf(channel, view->next) : 1;
}

static void sample(hazard *state, const rw_throttle *throttle, const rw_rank_view *view) {
    state->seen.overtaken += SAMPLE_EVERY * chance_overtaken(throttle, view);
    state->seen.elapsed_ns += view->executed ? (double)(view->now - state->sampled_wall) : 0;
    state->sampled_wall = view->now;
    state->sample_at = view->executed + SAMPLE_EVERY;
    if (view->executed >= state->halve_at) {
        const evidence old = state->seen;
        state->seen = (evidence){old.overtaken / 2, old.undone / 2,     old.antimessages / 2,
                                 old.fresh / 2,     old.stragglers / 2, old.elapsed_ns / 2};
        state->halve_at = view->executed + MEMORY;
    }
    update_rates(state);
}

static bool holding_pays(const hazard *state, const rw_rank_view *view, double risk) {
    const double loss = rw_undoing_ns(view, 1, state->antimessages_per_undone);
    /* Under a blocking GVT, the other ranks wait too. */
    const double wait =
        state->straggler_gap_ns > view->event_ns ? state->straggler_gap_ns : view->event_ns;
    return risk * loss * view->poll_ns > wait * ((1 - risk) * view->poll_ns + view->barrier_ns);
}

static bool polling_pays(const hazard *state, const rw_rank_view *view, double risk) {
    /* Ending a batch also splits a packet, at both its ends. */
    return risk * state->fresh_share * view->event_ns * view->since_poll >
           view->poll_ns + 2 * view->send_ns + view->barrier_ns;
}

/* A straggler that has not come in its usual time may never come. */
static rw_verdict hold(hazard *state, const rw_rank_view *view) {
    if (state->hold_ends_at != view->executed + 1) {
        state->hold_ends_at = view->executed + 1;
        state->held_until = (double)view->now + state->straggler_gap_ns;
    }
    return rw_wait_until(view, state->held_until);
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    hazard *state = throttle->state;
    state->front = view->next > state->front ? view->next : state->front;
    state->batch = view->since_poll > state->batch ? view->since_poll : state->batch;
    if (view->executed >= state->sample_at)
        sample(state, throttle, view);
    if (!polling_pays(state, view, state->undone_share) &&
        !holding_pays(state, view, state->undone_share))
        return RW_RUN;
    const double risk = state->undone_share * chance_overtaken(throttle, view);
    if (holding_pays(state, view, risk))
        return hold(state, view);
    return (rw_verdict){.polls_first = polling_pays(state, view, risk)};
}

const rw_policy_type rw_policy_hazard = {
    .kind = {"hazard", "wait where a rollback is expected to cost more than waiting", params,
             RW_LENGTH(params)},
    .watch = RW_WATCHES_FORECASTS,
    .state_size = sizeof(hazard),
    .target = rw_target_of_params,
    .why_idle = "a rollback was never expected to cost more than waiting",
    .decide = decide,
    .rollback = rollback};
