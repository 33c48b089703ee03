/* The public face of replay/throttle/pacer.h. */
#include <rewarp/throttle.h>

#include "common/memory.h"
#include "common/public.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/pacer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct rewarp_throttle {
    rw_pacer pacer;
    uint32_t ranks;
};

_Static_assert(+REWARP_OFFERS_AGREEMENT == RW_NEEDS_AGREEMENT &&
                   +REWARP_OFFERS_HELD_SENDS == RW_NEEDS_HELD_SENDS &&
                   +REWARP_OFFERS_HELD_LPS == RW_NEEDS_HELD_LPS &&
                   +REWARP_OFFERS_CANCELBACK == RW_NEEDS_CANCELBACK,
               "an offer is the need that it meets");
_Static_assert(+REWARP_STEP_RUN == RW_STEP_RUN && +REWARP_STEP_PASS_OVER == RW_STEP_PASS_OVER &&
                   +REWARP_STEP_POLL == RW_STEP_POLL && +REWARP_STEP_WAIT == RW_STEP_WAIT,
               "the steps are the pacer's");
_Static_assert(+REWARP_AGREED_SUMS >= RW_AGREED_SUMS && +REWARP_AGREED_MINIMA >= RW_AGREED_MINIMA,
               "the public agreement holds the inner one");

static bool check_offers(const rw_spec *policy, unsigned offers, rw_error *error) {
    const char *name = policy->kind->name;
    const unsigned lacking = rw_policy_needs(policy) & ~offers;
    if (rw_policy_needs_future(policy))
        return rw_fail(
            error, "%s needs the future, which only a replay knows; choose another policy", name);
    if (rw_policy_needs(policy) & RW_NEEDS_TRAINING)
        return rw_fail(
            error, "%s runs only in rewarp-sim and librewarp-ross; choose another policy", name);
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
        *throttle = (rewarp_throttle){{.throttle = rw_throttle_new(&setup, &reason)}, setup.ranks};
    if (throttle && throttle->pacer.throttle)
        return throttle;
    free(throttle);
    rw_error_publish(&reason, error);
    return NULL;
}

void rewarp_throttle_free(rewarp_throttle *throttle) {
    if (throttle)
        rw_throttle_free(throttle->pacer.throttle);
    free(throttle);
}

static rw_pacer *pacer_at(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    throttle->pacer.view = (rw_rank_view){.now = view->now,
                                          .next = view->next,
                                          .lvt = view->lvt,
                                          .gvt = view->gvt,
                                          .executed = view->executed,
                                          .uncommitted = view->uncommitted,
                                          .since_poll = view->since_poll,
                                          .lp = view->lp,
                                          .least_held = view->least_held,
                                          .short_of_memory = view->short_of_memory,
                                          .waited_ns = view->waited_ns,
                                          .event_ns = view->event_ns,
                                          .max_event_ns = view->max_event_ns,
                                          .poll_ns = view->poll_ns,
                                          .undo_ns = view->undo_ns,
                                          .send_ns = view->send_ns,
                                          .barrier_ns = view->barrier_ns};
    return &throttle->pacer;
}

bool rewarp_throttle_arrival(rewarp_throttle *throttle, const rewarp_rank_view *view,
                             uint32_t source_rank, double timestamp, rewarp_error *error) {
    return rewarp_throttle_arrival_sent(throttle, view, source_rank, NAN, timestamp, error);
}

bool rewarp_throttle_arrival_sent(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                  uint32_t source_rank, double sent, double timestamp,
                                  rewarp_error *error) {
    rw_error reason;
    const bool ok =
        source_rank < throttle->ranks && isfinite(timestamp)
            ? rw_pacer_arrival(pacer_at(throttle, view), source_rank, sent, timestamp, &reason)
            : rw_fail(&reason, "an arrival needs a rank below %u and a finite timestamp",
                      throttle->ranks);
    if (!ok)
        rw_error_publish(&reason, error);
    return ok;
}

void rewarp_throttle_antimessage(rewarp_throttle *throttle) {
    rw_pacer_antimessage(&throttle->pacer);
}

void rewarp_throttle_rollback(rewarp_throttle *throttle, const rewarp_rank_view *view, double vtime,
                              uint64_t undone, uint64_t antimessages) {
    rw_pacer_rollback(pacer_at(throttle, view), vtime, view->lp, undone, antimessages);
}

void rewarp_throttle_gvt(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    rw_pacer_gvt(pacer_at(throttle, view), view->gvt, NULL);
}

bool rewarp_throttle_begin_loop(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    return rw_pacer_begin_loop(pacer_at(throttle, view));
}

rewarp_step rewarp_throttle_step(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    return (rewarp_step)rw_pacer_step(pacer_at(throttle, view), view->next, view->lp);
}

bool rewarp_throttle_wants_gvt(const rewarp_throttle *throttle) {
    return throttle->pacer.wants_gvt;
}

bool rewarp_throttle_holds_sends(const rewarp_throttle *throttle) {
    return throttle->pacer.holds_sends;
}

rewarp_verdict rewarp_throttle_decide(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    const rw_verdict verdict =
        rw_throttle_decide(throttle->pacer.throttle, &pacer_at(throttle, view)->view);
    return (rewarp_verdict){
        verdict.wait,  verdict.poll_every, verdict.wants_gvt,   verdict.polls_first,
        verdict.rests, verdict.holds_lp,   verdict.holds_sends, {0}};
}

rewarp_agreement rewarp_throttle_propose(rewarp_throttle *throttle, const rewarp_rank_view *view) {
    const rw_agreement own =
        rw_throttle_propose(throttle->pacer.throttle, &pacer_at(throttle, view)->view);
    rewarp_agreement outer = {0};
    memcpy(outer.sum, own.sum, sizeof own.sum);
    memcpy(outer.least, own.least, sizeof own.least);
    return outer;
}

void rewarp_throttle_agree(rewarp_throttle *throttle, const rewarp_agreement *agreed) {
    rw_agreement inner;
    memcpy(inner.sum, agreed->sum, sizeof inner.sum);
    memcpy(inner.least, agreed->least, sizeof inner.least);
    rw_throttle_agree(throttle->pacer.throttle, &inner);
}

uint64_t rewarp_throttle_cancelback(rewarp_throttle *throttle, const rewarp_rank_view *view,
                                    double *after) {
    const rw_cancelback asked = rw_pacer_cancelback(pacer_at(throttle, view), view->next);
    *after = asked.after;
    return asked.most;
}
