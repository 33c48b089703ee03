/* Holds an LP that is about to run past a reply which it has yet to get, while the others run.
 *
 * When an LP sends a request (replies.h) to another rank, the reply's timestamp is forecast from
 * the request's. The LP's later events wait until that reply has come, which takes the time of two
 * messages and not that of a GVT round. A reply that never comes must not hold it for long, so the
 * forecast lapses once GVT is near it, or after a time that grows with the odds of a reply. */
#include "common/keyed.h"
#include "common/memory.h"
#include "replay/throttle/policy.h"
#include "replay/throttle/replies.h"

#include <stdlib.h>
#include <string.h>

static const rw_param params[] = {
    [RW_TRAINED_WINDOW] = {"window", RW_PARAM_REAL, NAN, 0, INFINITY,
                           .help = "hold all events that are so far past GVT; auto: no window"},
    [RW_TRAINED_REACH] = {"reach", RW_PARAM_REAL, 0, 0, INFINITY,
                          .help = "how far past a held event the other LPs may run"},
    [RW_TRAINED_MARGIN] = {"margin", RW_PARAM_REAL, 0, 0, INFINITY,
                           .help = "wait for no reply that is due within this of GVT"},
    [RW_TRAINED_PATIENCE] = {"patience", RW_PARAM_REAL, 1, 0, 1e9,
                             .help = "the longest wait for a reply, in events' times its odds"},
    [RW_TRAINED_ROUNDS] = {"rounds", RW_PARAM_CHOICE, .choices = "interval|early|always",
                           .help = "where GVT does not block, start a round by the interval, also "
                                   "when held or halfway through the window, or at once"}};

enum { BY_INTERVAL, EARLY, ALWAYS };

/* A longer run, or a busier one, is less regular than the recording. */
enum { MOST_ODDS = 100 };

typedef struct {
    rw_vtime sent, timestamp; /* of the request */
    rw_vtime due;
    double odds;
    double deadline; /* 0 until an event waits for it */
} reply;

/* The replies that one LP expects, by `due`. */
typedef struct {
    reply *items;
    size_t count, capacity;
} expected;

typedef struct {
    rw_keyed by_lp; /* of `expected` */
} trained;

static expected *expected_by(const rw_throttle *throttle, uint32_t lp) {
    return rw_keyed_find(&((const trained *)throttle->state)->by_lp, lp);
}

static void forget(expected *list, size_t at, size_t count) {
    list->count -= count;
    memmove(list->items + at, list->items + at + count, (list->count - at) * sizeof *list->items);
}

static void forget_lapsed(const rw_throttle *throttle, const rw_rank_view *view, expected *list) {
    const rw_vtime near = view->gvt + rw_policy_param(throttle, RW_TRAINED_MARGIN);
    size_t count = 0;
    for (; count < list->count; count++) {
        const reply *first = &list->items[count];
        if (first->due > near && (first->deadline == 0 || first->deadline > (double)view->now + 1))
            break;
    }
    if (count)
        forget(list, 0, count);
}

static bool note_send(rw_throttle *throttle, const rw_rank_view *view, const rw_sent *message,
                      rw_error *error) {
    const rw_throttle_setup *setup = &throttle->setup;
    const uint32_t *type = setup->lp_type;
    const rw_request_class *request =
        rw_request_class_of(setup->replies, type ? type[message->from] : 0,
                            type ? type[message->to] : 0, message->timestamp - message->sent);
    if (!request)
        return true;
    rw_keyed *by_lp = &((trained *)throttle->state)->by_lp;
    by_lp->item_size = sizeof(expected);
    expected *list = rw_keyed_at(by_lp, view->lp, error);
    if (!list || !RW_RESERVE(list->items, list->capacity, list->count + 1, error))
        return false;
    forget_lapsed(throttle, view, list);
    const rw_vtime due = message->timestamp + request->reply_delay;
    size_t at = list->count++;
    for (; at > 0 && list->items[at - 1].due > due; at--)
        list->items[at] = list->items[at - 1];
    list->items[at] = (reply){message->sent, message->timestamp, due,
                              .odds = request->risk / fmax(1 - request->risk, 1.0 / MOST_ODDS)};
    return true;
}

/* A reply is known by being sent at the timestamp of its request. */
static void arrival(rw_throttle *throttle, const rw_rank_view *view, rw_vtime sent,
                    rw_vtime timestamp) {
    (void)timestamp;
    expected *list = expected_by(throttle, view->lp);
    for (size_t at = 0; list && at < list->count; at++)
        if (list->items[at].timestamp == sent) {
            forget(list, at, 1);
            return;
        }
}

static void rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                     uint64_t undone, uint64_t antimessages) {
    (void)undone, (void)antimessages;
    expected *list = expected_by(throttle, view->lp);
    if (!list)
        return;
    size_t kept = 0;
    for (size_t at = 0; at < list->count; at++)
        if (list->items[at].sent < vtime)
            list->items[kept++] = list->items[at];
    list->count = kept;
}

static rw_verdict wait_for_reply(const rw_throttle *throttle, const rw_rank_view *view) {
    expected *list = expected_by(throttle, view->lp);
    if (list)
        forget_lapsed(throttle, view, list);
    if (!list || list->count == 0 || list->items[0].due >= view->next)
        return RW_RUN;
    reply *first = list->items;
    if (first->deadline == 0)
        first->deadline =
            (double)view->now + 2 +
            rw_policy_param(throttle, RW_TRAINED_PATIENCE) * first->odds * view->event_ns;
    rw_verdict verdict = rw_wait_until(view, first->deadline);
    verdict.holds_lp = true;
    return verdict;
}

static rw_verdict decide(rw_throttle *throttle, const rw_rank_view *view) {
    const rw_vtime window = rw_policy_param(throttle, RW_TRAINED_WINDOW);
    if (isnan(window) && throttle->setup.replies->count == 0)
        return (rw_verdict){.rests = true};
    if (view->next - view->gvt > window)
        return RW_HOLD_FOR_GVT;
    /* The held LP will send to its neighbours on this rank, which must not be far ahead by then. */
    const bool too_far =
        view->next - view->passed_over > rw_policy_param(throttle, RW_TRAINED_REACH);
    rw_verdict verdict =
        too_far ? (rw_verdict){.wait = RW_FOREVER} : wait_for_reply(throttle, view);
    const int rounds =
        view->barrier_ns > 0 ? BY_INTERVAL : (int)rw_policy_param(throttle, RW_TRAINED_ROUNDS);
    verdict.wants_gvt = rounds == ALWAYS ||
                        (rounds == EARLY && (verdict.wait || view->next - view->gvt > window / 2));
    return verdict;
}

static void close_lists(rw_throttle *throttle) {
    rw_keyed *by_lp = &((trained *)throttle->state)->by_lp;
    for (size_t i = 0; i < by_lp->count; i++)
        free(((expected *)by_lp->items)[i].items);
    rw_keyed_free(by_lp);
}

const rw_policy_type rw_policy_trained = {
    .kind = {"trained", "hold the LPs that await a reply, as 'tune-forecasters -o' has learnt",
             params, RW_LENGTH(params)},
    .why_idle = "its training found nothing that pays",
    .needs = RW_NEEDS_HELD_LPS | RW_NEEDS_TRAINING,
    .state_size = sizeof(trained),
    .decide = decide,
    .arrival = arrival,
    .rollback = rollback,
    .send = note_send,
    .close = close_lists};
