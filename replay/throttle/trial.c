#include "replay/throttle/trial.h"

/* In rounds. */
enum {
    WASTE_MEMORY = 8,
    SETTLING = 2, /* at the start of a stint, which still show the one before */
    SHORTEST_STINT = 12,
    BEFORE_A_TRIAL = 64
};

/* In the time of a round without a window, which may be many times that of one with. */
enum { SPEED_MEMORY = 128, SHORTEST_WINDOW_STINT = 6 };

/* Executions for each one that is kept: below which a window is not worth a trial, beyond which it
 * is believed to pay, and beyond which the first stint or a later one is cut short. */
static const double NEGLIGIBLE = 1.05, BREAK_EVEN = 1.7, THRASHING_AT_FIRST = 2, THRASHING = 2.5;

/* Without a barrier, waste holds up only its own rank, and a window brings rounds that the run
 * would not otherwise need. Chosen on replays of ROSS and CODES on 16 to 128 ranks. */
static const double WEIGHT_WITHOUT_BARRIER = 0.7;

/* In the logarithm of a window's speed-up: the least that it is believed to be, and the standard
 * deviation of the belief. */
static const double LEAST_GAIN = -0.07, PRIOR_SPREAD = 0.15;

/* A stall of the machine may not have come yet, so no round counts as more exact than this. */
static const double LEAST_VARIANCE = 0.4;

/* The share of the run time that trials may lose, and of its own time that a trial of a window is
 * expected to lose at the least. */
static const double BUDGET = 0.006, LEAST_LOSS = 0.1;

static void note_speed(rw_trial *trial, const rw_round *round) {
    const double t = round->ns, g = round->gained;
    const double keep = 1 - fmin(t / trial->round_ns, 1) / SPEED_MEMORY;
    for (rw_speed_sums *s = trial->speed; s < trial->speed + 2; s++)
        *s = (rw_speed_sums){s->t * keep, s->g * keep, s->tt * keep, s->tg * keep, s->gg * keep};
    /* A window that is still being lifted holds ranks too. */
    if (trial->rounds > SETTLING && (trial->throttles || isfinite(round->reach))) {
        rw_speed_sums *s = &trial->speed[trial->throttles];
        *s = (rw_speed_sums){s->t + t, s->g + g, s->tt + t * t, s->tg + t * g, s->gg + g * g};
    }
}

static bool is_first_stint(const rw_trial *trial) {
    return trial->stint_ns[true] == 0 && !trial->throttles;
}

static void note_waste(rw_trial *trial, const rw_round *round) {
    trial->round_ns += (round->ns - trial->round_ns) / fmin(trial->rounds, WASTE_MEMORY);
    trial->executed += round->executed - trial->executed / WASTE_MEMORY;
    trial->undone += round->undone - trial->undone / WASTE_MEMORY;
    /* At the start of a run, half of the last round's executions have yet to meet stragglers. */
    const double judged = trial->executed - (is_first_stint(trial) ? round->executed / 2 : 0);
    trial->executions = judged > 0 ? 1 / fmax(1 - trial->undone / judged, 0.02) : 1;
    if (!round->blocks)
        trial->executions = 1 + (trial->executions - 1) * WEIGHT_WITHOUT_BARRIER;
}

/* Of the logarithm of t / g. */
static double variance(const rw_speed_sums *s) {
    const double cost = s->t / s->g;
    return ((1 + LEAST_VARIANCE) * s->tt - 2 * cost * s->tg + cost * cost * s->gg) / (s->t * s->t);
}

/* The logarithm of the speed-up that a window gives. */
static double window_gain(const rw_trial *trial) {
    const double belief = fmax(log(trial->executions / BREAK_EVEN), LEAST_GAIN);
    const rw_speed_sums *without = &trial->speed[false], *with = &trial->speed[true];
    if (without->g < 1 || with->g < 1)
        return belief;
    const double measured = log(without->t / without->g * with->g / with->t);
    const double weight = PRIOR_SPREAD * PRIOR_SPREAD /
                          (PRIOR_SPREAD * PRIOR_SPREAD + variance(without) + variance(with));
    return belief + weight * (measured - belief);
}

static bool has_had_its_turn(const rw_trial *trial) {
    if (trial->throttles)
        return trial->rounds >= SHORTEST_STINT &&
               trial->stint_ns[true] >= SHORTEST_WINDOW_STINT * trial->round_ns;
    return trial->rounds >= SHORTEST_STINT ||
           trial->executions > (is_first_stint(trial) ? THRASHING_AT_FIRST : THRASHING);
}

static double loss_of_trial_ns(const rw_trial *trial, double lead) {
    const double share = -expm1(-lead);
    if (trial->throttles)
        return fmax(trial->stint_ns[false], SHORTEST_STINT * trial->round_ns) * share;
    return trial->stint_ns[true] * fmax(share, LEAST_LOSS);
}

static bool stint_is_over(const rw_trial *trial) {
    if (!has_had_its_turn(trial))
        return false;
    const double lead = trial->throttles ? window_gain(trial) : -window_gain(trial);
    if (lead < 0)
        return true;
    return trial->rounds >= BEFORE_A_TRIAL &&
           (trial->throttles || trial->executions > NEGLIGIBLE) &&
           loss_of_trial_ns(trial, lead) < BUDGET * trial->stint_ns[trial->throttles];
}

void rw_trial_step(rw_trial *trial, const rw_round *round) {
    trial->rounds++;
    trial->stint_ns[trial->throttles] += round->ns;
    if (!trial->throttles)
        note_waste(trial, round);
    note_speed(trial, round);
    if (!stint_is_over(trial))
        return;
    trial->throttles = !trial->throttles;
    trial->rounds = trial->stint_ns[trial->throttles] = 0;
    if (!trial->throttles)
        trial->executed = trial->undone = 0;
}
