#include "replay/throttle/throttle.h"

#include "common/memory.h"
#include "replay/throttle/policy.h"
#include "replay/throttle/replies.h"

#include <stdlib.h>

static const rw_policy_type *type_of(const rw_spec *policy) {
    return (const rw_policy_type *)policy->kind;
}

bool rw_policy_is_none(const rw_spec *policy) {
    return type_of(policy) == &rw_policy_none;
}

bool rw_policy_forecasts(const rw_spec *policy) {
    return type_of(policy)->watch == RW_WATCHES_FORECASTS;
}

const char *rw_policy_why_idle(const rw_spec *policy) {
    return type_of(policy)->why_idle;
}

rw_horizon_target rw_target_of_params(const rw_spec *policy) {
    const double *value = policy->value;
    return value[RW_TARGET_KIND] == 0
               ? (rw_horizon_target){0}
               : (rw_horizon_target){(uint32_t)value[RW_TARGET_MESSAGES], value[RW_TARGET_BOUND]};
}

rw_horizon_target rw_policy_target(const rw_spec *policy) {
    return type_of(policy)->target ? type_of(policy)->target(policy) : (rw_horizon_target){0};
}

bool rw_policy_reads_send_times(const rw_spec *policy) {
    return type_of(policy)->arrival || rw_policy_target(policy).messages;
}

unsigned rw_policy_needs(const rw_spec *policy) {
    return type_of(policy)->needs;
}

bool rw_policy_needs_future(const rw_spec *policy) {
    return rw_policy_needs(policy) & RW_NEEDS_FUTURE;
}

rw_throttle *rw_throttle_new(const rw_throttle_setup *setup, rw_error *error) {
    /* Apart from the streams that a model seeds with its LPs' numbers. */
    const uint64_t stream = (uint64_t)1 << 48 | setup->rank;
    const rw_policy_type *type = type_of(&setup->policy);
    rw_throttle *throttle = rw_alloc(1, sizeof *throttle + type->state_size, error);
    if (throttle)
        *throttle = (rw_throttle){.type = type,
                                  .state = throttle + 1,
                                  .random = rw_random_seed(setup->seed, stream),
                                  .inputs.target = rw_policy_target(&setup->policy),
                                  .first_gvt = NAN,
                                  .least_delay = NAN,
                                  .setup = *setup};
    static const rw_replies untrained;
    if (throttle && !setup->replies)
        throttle->setup.replies = &untrained;
    return throttle;
}

void rw_throttle_learn_lookahead(rw_throttle *throttle) {
    throttle->least_delay = INFINITY;
}

/* The first few messages may all be slow ones, and a rank that went by them would run ahead. */
static void learn_delay(rw_throttle *throttle, rw_vtime delay) {
    enum { ENOUGH_DELAYS = 256 };
    throttle->least_delay = fmin(throttle->least_delay, delay);
    if (++throttle->delays >= ENOUGH_DELAYS || delay < throttle->setup.lookahead)
        throttle->setup.lookahead = throttle->least_delay;
}

void rw_throttle_free(rw_throttle *throttle) {
    if (throttle && throttle->type->close)
        throttle->type->close(throttle);
    if (throttle)
        rw_channels_free(&throttle->inputs);
    free(throttle);
}

bool rw_throttle_arrival(rw_throttle *throttle, const rw_rank_view *view, uint32_t source_rank,
                         rw_vtime sent, rw_vtime timestamp, rw_error *error) {
    if (throttle->type->arrival)
        throttle->type->arrival(throttle, view, sent, timestamp);
    if (!isnan(throttle->least_delay))
        learn_delay(throttle, timestamp - sent);
    const rw_watch watch = throttle->type->watch;
    return watch == RW_WATCHES_NOTHING ||
           rw_channels_observe(&throttle->inputs,
                               watch == RW_WATCHES_FORECASTS ? &throttle->setup.forecaster : NULL,
                               source_rank, sent, timestamp, view->now, error);
}

void rw_throttle_rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                          uint64_t undone, uint64_t antimessages) {
    throttle->undone += undone;
    if (throttle->type->rollback)
        throttle->type->rollback(throttle, view, vtime, undone, antimessages);
}

rw_agreement rw_throttle_propose(rw_throttle *throttle, const rw_rank_view *view) {
    rw_agreement own = rw_agreement_neutral();
    if (throttle->type->propose)
        throttle->type->propose(throttle, view, &own);
    return own;
}

void rw_throttle_agree(rw_throttle *throttle, const rw_agreement *agreed) {
    throttle->agreed = *agreed;
}

void rw_throttle_gvt(rw_throttle *throttle, const rw_rank_view *view) {
    if (!isfinite(view->gvt))
        return;
    rw_channels_retire(&throttle->inputs, view->gvt);
    if (isnan(throttle->first_gvt))
        throttle->first_gvt = view->gvt;
    const double committed = rw_policy_committed(throttle, view);
    if (committed > 0)
        throttle->spacing = (view->gvt - throttle->first_gvt) / committed;
    if (throttle->type->gvt)
        throttle->type->gvt(throttle, view);
}

rw_cancelback rw_throttle_cancelback(rw_throttle *throttle, const rw_rank_view *view) {
    if (!throttle->type->cancelback || !isfinite(view->gvt))
        return (rw_cancelback){0};
    const rw_cancelback asked = throttle->type->cancelback(throttle, view);
    return (rw_cancelback){fmax(asked.after, view->gvt), asked.most};
}

rw_verdict rw_throttle_decide(rw_throttle *throttle, const rw_rank_view *view) {
    return view->next <= view->gvt ? throttle->type->at_gvt
                                   : throttle->type->decide(throttle, view);
}
