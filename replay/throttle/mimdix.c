/* MIMDIX (Madisetti, Hardaker and Fujimoto): at regular intervals a coin decides whether all ranks
 * resynchronise, by undoing what they have executed beyond a point just after GVT. Every rank
 * tosses the same coin, in place of the original's broadcast. */
#include "replay/throttle/policy.h"

enum { SIZE, EVERY, PROBABILITY };

static const rw_param params[] = {
    [SIZE] = RW_SIZE_PARAM("the lead over GVT that a resynchronisation leaves"),
    [EVERY] = {"every", RW_PARAM_INTEGER, 1, 1, 1e9, .help = "GVT rounds between two tosses"},
    [PROBABILITY] = {"probability", RW_PARAM_REAL, 0.25, 0, 1,
                     .help = "that a toss resynchronises the ranks", .tune_max = 1}};

typedef struct {
    uint64_t rounds;
} mimdix;

static rw_cancelback resynchronise(rw_throttle *throttle, const rw_rank_view *view) {
    mimdix *state = throttle->state;
    if (++state->rounds % (uint64_t)rw_policy_param(throttle, EVERY) != 0)
        return (rw_cancelback){0};
    rw_random coin = rw_random_seed(~throttle->setup.seed, state->rounds);
    const bool heads = rw_random_uniform(&coin) < rw_policy_param(throttle, PROBABILITY);
    return (rw_cancelback){view->gvt + rw_policy_size(throttle), heads ? UINT64_MAX : 0};
}

const rw_policy_type rw_policy_mimdix = {
    .kind = {"mimdix", "at random GVT rounds, roll all ranks back to `size` past GVT", params,
             RW_LENGTH(params)},
    .why_idle = "no rank was further past GVT than it allows when the coin fell",
    .needs = RW_NEEDS_CANCELBACK,
    .state_size = sizeof(mimdix),
    .decide = rw_always_run,
    .cancelback = resynchronise};
