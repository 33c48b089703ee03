#include "replay/throttle/pacer.h"

static rw_step hold(rw_pacer *pacer, rw_wall until, rw_wall poll_every) {
    const bool sooner = pacer->passed_count && pacer->passed_until < until;
    pacer->held = true;
    pacer->polled = false;
    pacer->held_until = sooner ? pacer->passed_until : until;
    pacer->poll_every = poll_every;
    pacer->next_poll = rw_wall_after(pacer->view.now, poll_every);
    return RW_STEP_WAIT;
}

rw_step rw_pacer_no_event(rw_pacer *pacer) {
    pacer->cut_short = true;
    return pacer->view.since_poll ? RW_STEP_POLL : hold(pacer, RW_FOREVER, 0);
}

/* An LP that was held stays so for the batch, or its events would run out of order. */
static bool was_passed_over(const rw_pacer *pacer, uint32_t lp) {
    for (uint32_t i = 0; i < pacer->passed_count; i++)
        if (pacer->passed[i] == lp)
            return true;
    return false;
}

static rw_step pass_over(rw_pacer *pacer, uint32_t lp, rw_wall until) {
    if (pacer->passed_count == 0 || until < pacer->passed_until)
        pacer->passed_until = until;
    if (pacer->passed_count == RW_MOST_PASSED_OVER)
        return rw_pacer_no_event(pacer);
    pacer->passed[pacer->passed_count++] = lp;
    return RW_STEP_PASS_OVER;
}

static rw_step ask(rw_pacer *pacer, rw_vtime vtime, uint32_t lp) {
    rw_rank_view *view = &pacer->view;
    if (rw_pacer_is_held(pacer))
        return RW_STEP_WAIT;
    pacer->held = false;
    if (was_passed_over(pacer, lp))
        return pass_over(pacer, lp, RW_FOREVER);
    view->next = vtime;
    view->lp = lp;
    view->passed_over = pacer->passed_count ? view->passed_over : vtime;
    const rw_verdict verdict = rw_throttle_decide(pacer->throttle, view);
    pacer->wants_gvt |= verdict.wants_gvt;
    pacer->interventions += verdict.wait || verdict.polls_first || verdict.wants_gvt;
    if (verdict.wait > 0) {
        const rw_wall until = rw_wall_after(view->now, verdict.wait);
        return verdict.holds_lp ? pass_over(pacer, lp, until)
                                : hold(pacer, until, verdict.poll_every);
    }
    if (verdict.polls_first && view->since_poll > 0)
        return RW_STEP_POLL;
    /* A rank that rested now would run the later events of the LPs that it has passed over. */
    pacer->rests = verdict.rests && pacer->passed_count == 0;
    pacer->holds_sends = verdict.holds_sends;
    return RW_STEP_RUN;
}

rw_step rw_pacer_step(rw_pacer *pacer, rw_vtime vtime, uint32_t lp) {
    const rw_step step = pacer->rests ? RW_STEP_RUN : ask(pacer, vtime, lp);
    pacer->cut_short = step != RW_STEP_RUN;
    if (step == RW_STEP_RUN) {
        pacer->view.lvt = vtime;
        pacer->view.since_poll++;
    }
    return step;
}

void rw_pacer_rollback(rw_pacer *pacer, rw_vtime vtime, uint32_t lp, uint64_t undone,
                       uint64_t antimessages) {
    pacer->held = false;
    pacer->view.lvt = vtime;
    pacer->view.lp = lp;
    rw_throttle_rollback(pacer->throttle, &pacer->view, vtime, undone, antimessages);
}

void rw_pacer_gvt(rw_pacer *pacer, rw_vtime gvt, const rw_agreement *agreed) {
    pacer->held = pacer->rests = pacer->wants_gvt = pacer->cut_short = false;
    pacer->view.gvt = gvt;
    if (agreed)
        rw_throttle_agree(pacer->throttle, agreed);
    rw_throttle_gvt(pacer->throttle, &pacer->view);
}

rw_cancelback rw_pacer_cancelback(rw_pacer *pacer, rw_vtime next) {
    pacer->view.next = next;
    return rw_throttle_cancelback(pacer->throttle, &pacer->view);
}
