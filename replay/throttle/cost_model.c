/* Ferscha and Luethi's cost model. The rank keeps a map of its latest arrivals: the wall time and
 * the virtual time from each to the next. Every point of the map is taken as one way in which the
 * next message may come, and the rank blocks for the delay whose expected cost is least:
 *   - Where the message is a straggler, waiting for it costs nothing, and each event that runs
 *     before it comes must be undone, with its messages.
 *   - Otherwise the time spent blocked is lost. */
#include "replay/throttle/policy.h"

enum {
    POINTS = 32, /* in the map */
    DELAYS = 8   /* that are tried: an average event, doubled again and again */
};

typedef struct {
    double wall_ns;
    rw_vtime increment;
} point;

typedef struct {
    point map[POINTS]; /* a ring */
    uint64_t arrivals, antimessages;
    rw_wall last_wall;
    rw_vtime last_vtime;
    /* The delay in force, which an execution or an arrival ends. */
    double deadline;
    uint64_t chosen_at;
} cost_model;

static void arrival(rw_throttle *throttle, const rw_rank_view *view, rw_vtime sent,
                    rw_vtime timestamp) {
    (void)sent;
    cost_model *state = throttle->state;
    state->map[state->arrivals++ % POINTS] =
        (point){(double)(view->now - state->last_wall), timestamp - state->last_vtime};
    state->last_wall = view->now;
    state->last_vtime = timestamp;
}

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    (void)view, (void)vtime, (void)undone;
    ((cost_model *)throttle->state)->antimessages += antimessages;
}

static double best_delay(const rw_throttle *throttle, const rw_rank_view *view) {
    const cost_model *state = throttle->state;
    const double event_ns = fmax(view->event_ns, 1);
    const double antimessages = (double)state->antimessages / ((double)throttle->undone + 1);
    const double undoing_per_ns = rw_undoing_ns(view, 1, antimessages) / event_ns;
    double cost[DELAYS + 1] = {0};
    for (const point *at = state->map; at < state->map + POINTS; at++) {
        const double left_ns = at->wall_ns - (double)(view->now - state->last_wall);
        const bool straggles = state->last_vtime + at->increment < view->next;
        for (int i = 0; left_ns > 0 && i <= DELAYS; i++) {
            const double blocked_ns = fmin(event_ns * ((1 << i) >> 1), left_ns);
            cost[i] += straggles ? (left_ns - blocked_ns) * undoing_per_ns : blocked_ns;
        }
    }
    int best = 0;
    for (int i = 1; i <= DELAYS; i++)
        best = cost[i] < cost[best] ? i : best;
    return event_ns * ((1 << best) >> 1);
}

/* Only a poll brings news, so the rank chooses once a batch. */
static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    cost_model *state = throttle->state;
    if (state->arrivals <= POINTS || view->since_poll > 0)
        return RW_RUN;
    if (state->chosen_at != view->executed + state->arrivals) {
        state->chosen_at = view->executed + state->arrivals;
        state->deadline = (double)view->now + best_delay(throttle, view);
    }
    return rw_wait_until(view, state->deadline);
}

const rw_policy_type rw_policy_cost_model = {
    .kind = {"cost-model", "block for the delay that costs least, by a map of the latest arrivals",
             NULL, 0},
    .why_idle = "a rollback was never expected to cost more than waiting",
    .state_size = sizeof(cost_model),
    .decide = decide,
    .arrival = arrival,
    .rollback = rollback};
