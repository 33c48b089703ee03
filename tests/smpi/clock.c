/* Each rank's clock, in simulated time. */
#include "record/clock.h"
#include "common/random.h"
#include "tests/smpi/smpi.h"

#include <sched.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>

RW_WRAPPED(clock_gettime);
RW_WRAPPED(rw_clock_start);
RW_WRAPPED(sched_yield);

typedef struct {
    double ahead, yielded_at;
    double pace, redraw_at;
    rw_random random;
    sg_actor_t sleeper; /* while it sleeps */
} rank_clock;

static rank_clock clocks[RW_SMPI_MAX_RANKS];

/* False on the recorder's threads, which keep the machine's clock. */
static _Thread_local bool simulated;

uint32_t rw_smpi_rank(void) {
    return (uint32_t)(sg_actor_self_get_pid() - 1);
}

void rw_smpi_start_clock(void) {
    simulated = true;
    clocks[rw_smpi_rank()].random = rw_random_seed(UINT64_MAX, rw_smpi_rank());
}

double rw_smpi_ahead(void) {
    return clocks[rw_smpi_rank()].ahead;
}

double rw_smpi_now(void) {
    return 1e9 * simgrid_get_clock() + rw_smpi_ahead();
}

/* A jitter without a period changes about once in a GVT interval. */
static void redraw_pace(rank_clock *clock) {
    const double interval =
        rw_smpi_cost(RW_GVT_INTERVAL) * rw_smpi_cost(RW_BATCH) * rw_smpi_cost(RW_EVENT_NS);
    const double period = rw_smpi_cost(RW_JITTER_PERIOD_NS);
    clock->pace = 1 + rw_smpi_cost(RW_JITTER) * (2 * rw_random_uniform(&clock->random) - 1);
    clock->redraw_at =
        rw_smpi_now() + rw_random_exponential(&clock->random, period > 0 ? period : interval);
}

void rw_smpi_charge(double ns) {
    rank_clock *clock = &clocks[rw_smpi_rank()];
    if (rw_smpi_now() >= clock->redraw_at)
        redraw_pace(clock);
    clock->ahead += ns * clock->pace;
}

void rw_smpi_catch_up(void) {
    rank_clock *clock = &clocks[rw_smpi_rank()];
    sg_actor_sleep_for(1e-9 * clock->ahead);
    clock->ahead = 0;
}

int wrapped_clock_gettime(clockid_t id, struct timespec *now) {
    if (!simulated)
        return real_clock_gettime(id, now);
    const rw_wall ns = llround(rw_smpi_now());
    *now = (struct timespec){ns / 1000000000, ns % 1000000000};
    return 0;
}

/* The processor's cycle counter knows nothing of simulated time. */
rw_clock wrapped_rw_clock_start(rw_wall shift) {
    return (rw_clock){.shift = shift};
}

void rw_smpi_wake(int rank) {
    sg_actor_t sleeper = clocks[rank].sleeper;
    clocks[rank].sleeper = NULL;
    if (sleeper)
        sg_actor_resume(sleeper);
}

static bool polls_in_vain(void) {
    return rw_smpi_is_stuck() && !rw_smpi_expects_packet() && rw_smpi_reduction_is_stalled();
}

/* A rank skips the polls that could find nothing. A loop that does nothing but yield must take
 * time, or it would never end. */
int wrapped_sched_yield(void) {
    rank_clock *clock = &clocks[rw_smpi_rank()];
    if (polls_in_vain()) {
        rw_smpi_catch_up();
        if (polls_in_vain()) {
            clock->sleeper = sg_actor_self();
            sg_actor_suspend(clock->sleeper);
        }
    }
    if (clock->yielded_at == rw_smpi_now())
        rw_smpi_charge(rw_smpi_cost(RW_POLL_NS));
    clock->yielded_at = rw_smpi_now();
    return 0;
}
