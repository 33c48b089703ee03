/* The checks drive a throttle through the life of a made-up rank, which runs events, receives
 * messages, rolls back and takes part in GVT rounds at random. */
#include "replay/throttle/conformance.h"

#include "replay/throttle/throttle.h"

enum { STEPS = 20000, RANKS = 4, LPS = 16, STEPS_A_ROUND = 64 };

typedef struct {
    rw_throttle *throttle;
    rw_rank_view view;
    rw_random random;
    uint64_t answers; /* a hash of the verdicts */
    unsigned used;    /* the RW_NEEDS_ bits of the verdicts */
    rw_wall least_wait;
} rank;

static bool start(rank *self, const rw_spec *policy, uint64_t seed, rw_error *error) {
    const rw_throttle_setup setup = {.policy = *policy,
                                     .forecaster = rw_spec_named(&rw_forecasters, "mean"),
                                     .ranks = RANKS,
                                     .seed = seed,
                                     .lookahead = 0.5};
    *self = (rank){rw_throttle_new(&setup, error),
                   {.least_held = INFINITY,
                    .event_ns = 1000,
                    .max_event_ns = 5000,
                    .poll_ns = 100,
                    .undo_ns = 200,
                    .send_ns = 300},
                   .random = rw_random_seed(seed, 0)};
    return self->throttle != NULL;
}

static bool receive(rank *self, rw_error *error) {
    rw_rank_view *view = &self->view;
    const rw_vtime sent = view->gvt + (view->lvt - view->gvt) * rw_random_uniform(&self->random);
    const rw_vtime timestamp = sent + 0.5 + rw_random_exponential(&self->random, 1);
    const uint32_t source = 1 + rw_random_below(&self->random, RANKS - 1);
    if (!rw_throttle_arrival(self->throttle, view, source, sent, timestamp, error))
        return false;
    if (timestamp < view->lvt && view->uncommitted > 0) {
        const uint64_t undone = 1 + view->uncommitted / 4;
        view->uncommitted -= undone;
        view->lvt = timestamp;
        rw_throttle_rollback(self->throttle, view, timestamp, undone, undone / 2);
    }
    return true;
}

static void execute(rank *self) {
    rw_rank_view *view = &self->view;
    view->next = view->lvt + rw_random_exponential(&self->random, 0.1);
    const rw_verdict verdict = rw_throttle_decide(self->throttle, view);
    const bool flags[] = {verdict.wants_gvt, verdict.polls_first, verdict.rests, verdict.holds_lp,
                          verdict.holds_sends};
    self->answers = rw_hash_pair(self->answers, (uint64_t)verdict.wait);
    for (size_t i = 0; i < RW_LENGTH(flags); i++)
        self->answers = rw_hash_pair(self->answers, flags[i]);
    self->used |= (verdict.holds_lp ? RW_NEEDS_HELD_LPS : 0U) |
                  (verdict.holds_sends ? RW_NEEDS_HELD_SENDS : 0U);
    self->least_wait = verdict.wait < self->least_wait ? verdict.wait : self->least_wait;
    if (verdict.wait == 0) {
        view->lvt = view->next;
        view->executed++;
        view->uncommitted++;
    }
}

static void end_round(rank *self) {
    rw_rank_view *view = &self->view;
    const rw_agreement own = rw_throttle_propose(self->throttle, view);
    rw_throttle_agree(self->throttle, &own);
    view->gvt = (view->gvt + view->lvt) / 2 + 0.1;
    view->lvt = fmax(view->lvt, view->gvt);
    view->uncommitted /= 2;
    rw_throttle_gvt(self->throttle, view);
}

static bool take_step(rank *self, uint32_t step, rw_error *error) {
    self->view.now += 1000;
    self->view.since_poll = step % 8;
    self->view.lp = rw_random_below(&self->random, LPS);
    if (step % STEPS_A_ROUND == 0)
        end_round(self);
    execute(self);
    return rw_random_below(&self->random, 8) > 0 || receive(self, error);
}

/* With `beside_another`, a second rank lives another life meanwhile. */
static bool live(rank *own, const rw_spec *policy, bool beside_another, rw_error *error) {
    rank other = {0};
    bool ok = start(own, policy, 1, error) && start(&other, policy, 2, error);
    for (uint32_t step = 0; ok && step < STEPS; step++)
        ok = take_step(own, step, error) && (!beside_another || take_step(&other, step, error));
    rw_throttle_free(own->throttle);
    rw_throttle_free(other.throttle);
    return ok;
}

static bool lets_gvt_advance(const rw_checked *checked, rw_error *error) {
    rank self;
    return (((const rw_policy_type *)checked->spec.kind)->at_gvt.wait == 0 ||
            rw_fail(error, "at_gvt has a wait")) &&
           live(&self, &checked->spec, false, error) &&
           (self.least_wait == 0 || rw_fail(error, "a wait is negative"));
}

static bool states_its_needs(const rw_checked *checked, rw_error *error) {
    static const char *const names[] = {"AGREEMENT", "HELD_SENDS", "HELD_LPS", "CANCELBACK"};
    const rw_policy_type *type = (const rw_policy_type *)checked->spec.kind;
    rank self;
    if (!live(&self, &checked->spec, false, error))
        return false;
    const unsigned used = self.used | (type->propose ? RW_NEEDS_AGREEMENT : 0U) |
                          (type->cancelback ? RW_NEEDS_CANCELBACK : 0U);
    const unsigned unstated = used & ~type->needs;
    return !unstated || rw_fail(error, "`needs` lacks RW_NEEDS_%s", names[__builtin_ctz(unstated)]);
}

static bool repeats(const rw_checked *checked, rw_error *error) {
    rank alone, together;
    return live(&alone, &checked->spec, false, error) &&
           live(&together, &checked->spec, true, error) &&
           (alone.answers == together.answers ||
            rw_fail(error, "they changed beside another rank; use only the throttle's `state` and "
                           "`random`, and the view's `now`"));
}

const rw_check rw_policy_checks[] = {
    {"waits are valid, and spare the event at GVT", lets_gvt_advance},
    {"it states what it needs of a host", states_its_needs},
    {"verdicts depend on their own rank alone", repeats},
    {0},
};
