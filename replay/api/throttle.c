/* The public face of replay/throttle/throttle.h. */
#include <rewarp/throttle.h>

#include "common/memory.h"
#include "common/public.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct rewarp_throttle {
    rw_throttle *inner;
    uint32_t ranks;
};

_Static_assert(+REWARP_OFFERS_AGREEMENT == RW_NEEDS_AGREEMENT &&
                   +REWARP_OFFERS_HELD_SENDS == RW_NEEDS_HELD_SENDS &&
                   +REWARP_OFFERS_HELD_LPS == RW_NEEDS_HELD_LPS &&
                   +REWARP_OFFERS_CANCELBACK == RW_NEEDS_CANCELBACK,
               "an offer is the need that it meets");
_Static_assert(+REWARP_AGREED_SUMS >= RW_AGREED_SUMS && +REWARP_AGREED_MINIMA >= RW_AGREED_MINIMA,
               "the public agreement holds the inner one");

static bool check_offers(const rw_spec *policy, unsigned offers, rw_error *error) {
    const char *name = policy->kind->name;
    const unsigned lacking = rw_policy_needs(policy) & ~offers;
    if (rw_policy_needs_future(policy))
        return rw_fail(
            error, "%s needs the future, which only a replay knows; choose another policy", name);
    return !lacking ||
           rw_fail(error,
                   "%s needs a simulator with REWARP_OFFERS_%s; see rewarp_throttle_new_offering",
                   name,
                   lacking & RW_NEEDS_AGREEMENT    ? "AGREEMENT"
                   : lacking & RW_NEEDS_HELD_SENDS ? "HELD_SENDS"
                   : lacking & RW_NEEDS_HELD_LPS   ? "HELD_LPS"
                                                   : "CANCELBACK");
}

const char *rewarp_policy_name(size_t index) {
    return rewarp_policy_name_offering(0, index);
}

const char *rewarp_policy_name_offering(unsigned offers, size_t index) {
    for (size_t i = 0; i < rw_policies.count; i++) {
        const rw_spec policy = rw_spec_default(rw_policies.kinds[i]);
        rw_error ignored;
        if (check_offers(&policy, offers, &ignored) && index-- == 0)
            return policy.kind->name;
    }
    return NULL;
}

static bool make_setup(const rewarp_throttle_options *options, rw_throttle_setup *setup,
                       rw_error *error) {
    if (!options || options->size < sizeof *options || !options->policy || !options->forecaster)
        return rw_fail(error, "start the options from rewarp_new_throttle_options");
    if (options->rank >= options->ranks || !isfinite(options->lookahead) || options->lookahead < 0)
        return rw_fail(error, "a throttle needs rank < ranks, and a finite lookahead of 0 or more");
    *setup = (rw_throttle_setup){.rank = options->rank,
                                 .ranks = options->ranks,
                                 .seed = options->seed,
                                 .lookahead = options->lookahead};
    return rw_spec_parse(&rw_policies, options->policy, &setup->policy, error) &&
           rw_spec_parse(&rw_forecasters, options->forecaster, &setup->forecaster, error);
}

rewarp_throttle *rewarp_throttle_new(const rewarp_throttle_options *options, rewarp_error *error) {
    return rewarp_throttle_new_offering(0, options, error);
}

rewarp_throttle *rewarp_throttle_new_offering(unsigned offers,
                                              const rewarp_throttle_options *options,
                                              rewarp_error *error) {
    rw_error reason;
    rw_throttle_setup setup;
    rewarp_throttle *throttle =
        make_setup(options, &setup, &reason) && check_offers(&setup.policy, offers, &reason)
            ? rw_alloc(1, sizeof *throttle, &reason)
            : NULL;
    if (throttle)
        *throttle = (rewarp_throttle){rw_throttle_new(&setup, &reason), setup.ranks};
    if (throttle && throttle->inner)
        return throttle;
    free(throttle);
    rw_error_publish(&reason, error);
    return NULL;
}

void rewarp_throttle_free(rewarp_throttle *throttle) {
    if (throttle)
        rw_throttle_free(throttle->inner);
    free(throttle);
}

static rw_rank_view inner_view(const rewarp_rank_view *view) {
    rw_rank_view inner = {.now = view->now,
                          .next = view->next,
                          .lvt = view->lvt,
                          .gvt = view->gvt,
                          .executed = view->executed,
                          .uncommitted = view->uncommitted,
                          .since_poll = view->since_poll,
                          .event_ns = view->event_ns,
                          .max_event_ns = view->max_event_ns,
                          .poll_ns = view->poll_ns,
                          .undo_ns = view->undo_ns,
                          .send_ns = view->send_ns,
                          .barrier_ns = view->barrier_ns};
    /* The view of a program from the first release ends here. */
    if (view->size > offsetof(rewarp_rank_view, short_of_memory)) {
        inner.waited_ns = view->waited_ns;
        inner.least_held = view->least_held;
        inner.lp = view->lp;
        inner.short_of_memory = view->short_of_memory;
    }
    return inner;
}

bool rewarp_throttle_arrival(rewarp_throttle *throttle, const rewarp_rank_view *view,
                             uint32_t source_rank, double timestamp, rewarp_error *error) {
    return rewarp_throttle_arrival_sent(throttle, view, source_rank, NAN, timestamp, error);
}

bool rewarp_throttle_arrival_sent(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                  uint32_t source_rank, double sent, double timestamp,
                                  rewarp_error *error) {
    const rw_rank_view inner = inner_view(view);
    rw_error reason;
    const bool ok =
        source_rank < throttle->ranks && isfinite(timestamp)
            ? rw_throttle_arrival(throttle->inner, &inner, source_rank, sent, timestamp, &reason)
            : rw_fail(&reason, "an arrival needs a rank below %u and a finite timestamp",
                      throttle->ranks);
    if (!ok)
        rw_error_publish(&reason, error);
    return ok;
}

void rewarp_throttle_rollback(rewarp_throttle *throttle, const rewarp_rank_view *view, double vtime,
                              uint64_t undone, uint64_t antimessages) {
    const rw_rank_view inner = inner_view(view);
    rw_throttle_rollback(throttle->inner, &inner, vtime, undone, antimessages);
}

void rewarp_throttle_gvt(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    const rw_rank_view inner = inner_view(view);
    rw_throttle_gvt(throttle->inner, &inner);
}

rewarp_verdict rewarp_throttle_decide(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    const rw_rank_view inner = inner_view(view);
    const rw_verdict verdict = rw_throttle_decide(throttle->inner, &inner);
    return (rewarp_verdict){
        verdict.wait,  verdict.poll_every, verdict.wants_gvt,   verdict.polls_first,
        verdict.rests, verdict.holds_lp,   verdict.holds_sends, {0}};
}

rewarp_agreement rewarp_throttle_propose(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    const rw_rank_view inner = inner_view(view);
    const rw_agreement own = rw_throttle_propose(throttle->inner, &inner);
    rewarp_agreement outer = {0};
    memcpy(outer.sum, own.sum, sizeof own.sum);
    memcpy(outer.least, own.least, sizeof own.least);
    return outer;
}

void rewarp_throttle_agree(rewarp_throttle *throttle, const rewarp_agreement *agreed) {
    rw_agreement inner;
    memcpy(inner.sum, agreed->sum, sizeof inner.sum);
    memcpy(inner.least, agreed->least, sizeof inner.least);
    rw_throttle_agree(throttle->inner, &inner);
}

uint64_t rewarp_throttle_cancelback(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                    double *after) {
    const rw_rank_view inner = inner_view(view);
    const rw_cancelback asked = rw_throttle_cancelback(throttle->inner, &inner);
    *after = asked.after;
    return asked.most;
}
