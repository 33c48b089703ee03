/* The delays of Ferscha and Richter (1997), shared by `threshold` and `padoc`. The paper tosses a
 * coin, delays, and tosses again. Here the number of tosses is drawn at once, and drawn anew when
 * a message changes the odds: the same distribution, without spinning through it. */
#ifndef RW_REPLAY_THROTTLE_DELAY_H
#define RW_REPLAY_THROTTLE_DELAY_H

#include "replay/throttle/policy.h"

/* The first parameters of both policies. */
enum {
    RW_DELAY_KIND = RW_TARGET_PARAM_COUNT,
    RW_DELAY_EVERY,
    RW_DELAY_CONFIDENCE,
    RW_DELAY_PARAM_COUNT
};

/* clang-format off */
#define RW_DELAY_PARAMS                                                                            \
    RW_TARGET_PARAMS,                                                                              \
    {"delay", RW_PARAM_CHOICE, .choices = "implicit|average|maximum", .tune_max = 2,               \
     .help = "one delay lasts a poll, or the average or the longest time of an event"},            \
    {"every", RW_PARAM_INTEGER, 100, 1, 1e9,                                                       \
     .help = "readjust an explicit delay after this many events"},                                 \
    {"confidence", RW_PARAM_REAL, NAN, 0, 1, .tune_max = 1,                                        \
     .help = "a fixed confidence; auto: the forecaster's own, or for a horizon 1 - `bound`"}
/* clang-format on */

/* The policy's state. */
typedef struct {
    double step_ns;
    uint64_t adjust_at;
    /* The draw in force, and the situation for which it was made. */
    bool drawn;
    double deadline;
    uint64_t executed, arrivals;
    rw_vtime next;
} rw_delay;

/* No number of messages makes a forecast certain (Laplace's rule of succession). Without that cap,
 * a stream that repeats one timestamp a few times would hold its rank back until GVT arrives. */
static inline double rw_delay_confidence(const rw_throttle *throttle, const rw_channel *channel) {
    const double fixed = rw_policy_param(throttle, RW_DELAY_CONFIDENCE);
    if (!isnan(fixed))
        return fixed;
    const double own = channel->forecast.confidence, seen = (double)(int64_t)channel->messages;
    return own * (seen + 1) > seen ? seen / (seen + 1) : own;
}

/* The verdict where each toss delays the event with this probability. */
rw_verdict rw_delay_toss(rw_throttle *throttle, const rw_rank_view *view, double probability);

#endif
